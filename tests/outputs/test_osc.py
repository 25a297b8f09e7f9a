import pytest
from hypothesis import given
from hypothesis import strategies as st

import rtviolin
from rtviolin.devices.osc_input import parse
from rtviolin.outputs.osc import arguments_of, decode, osc_message
from rtviolin.settings import override
from rtviolin_engine.events import EVENT_TYPES
from tests.helpers import hear, melody, score_of


def test_every_event_comes_back_as_it_was_sent():
    config = override(rtviolin.load_config("accompanist"), "accompaniment", clock=True)
    events = hear(melody([74], 0.8), score=score_of([74, 48], accompaniment=score_of([50]).notes), config=config)
    assert {event.type for event in events} == set(EVENT_TYPES)
    for event in events:
        ((_, values),) = parse(osc_message("/a", arguments_of(event)).dgram)
        decoded = decode(event.type, values, 4)
        assert type(decoded) is type(event)
        assert arguments_of(decoded) == pytest.approx(arguments_of(event), abs=1e-3)


def test_what_is_malformed_is_refused_and_an_older_engine_is_understood():
    assert decode("note_on", ["x"], 4) is decode("place", [1.0], 4) is decode("note_off", [float("nan"), 1], 4) is None
    assert decode("fingering", [1.0, 1, "A", 1, 1, 0.5, 1], 4).heard == ()


@given(
    st.sampled_from([*EVENT_TYPES, "status", "other"]),
    st.lists(st.integers(-2, 200) | st.floats() | st.text(max_size=2) | st.none() | st.binary(max_size=2), max_size=12),
)
def test_any_arguments_give_an_event_or_nothing(name, values):
    decoded = decode(name, values, 4)
    assert decoded is None or abs(decoded.time) < 1e9
