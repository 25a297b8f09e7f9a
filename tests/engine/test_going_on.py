"""A change of score in the middle of playing."""

import pytest

import rtviolin
from rtviolin.api import SteeredEngine
from rtviolin_engine.framing import RATE_HZ
from tests.helpers import SCALE, check_contract, melody, of_type, pitches_in, score_of

SOUND = melody(SCALE[5:], vibrato_cents=15)


@pytest.mark.parametrize("seconds", [0.05, 0.35, 0.52, 0.95, 1.3])
@pytest.mark.parametrize("before", [None, score_of([60, 62, 64])])
def test_no_note_is_cut_or_struck_again_and_the_new_score_is_followed(seconds, before):
    engine, split = SteeredEngine(RATE_HZ, before), round(seconds * RATE_HZ)
    events = engine.process(SOUND[:split]) + engine.go_on_with(rtviolin.Engine(RATE_HZ, score_of(SCALE[5:], bpm=200)))
    events += engine.process(SOUND[split:]) + engine.flush()
    check_contract(events)
    assert pitches_in(events) == SCALE[5:]
    assert of_type(events, "place")[-1].quarter >= 9
