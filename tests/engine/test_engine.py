import subprocess
import sys
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import rtviolin
from rtviolin import tune
from tests.helpers import SCALE, check_contract, hear, melody, of_type, pitches_in, score_of


@cache
def phrase(rate_hz):
    sound = melody([69, 71, 73, 62], 0.2, rate_hz)
    return sound, hear(sound, rate_hz, score=score_of([69, 71, 73, 62]))


@given(st.sampled_from([8000, 11025, 44100, 48001, 192000]), st.lists(st.floats(0, 1), max_size=60))
def test_events_do_not_depend_on_the_blocks(rate_hz, cuts):
    sound, whole = phrase(rate_hz)
    engine = rtviolin.Engine(rate_hz, score=score_of([69, 71, 73, 62]))
    blocks = np.split(sound, sorted(int(cut * len(sound)) for cut in cuts))
    assert [event for block in blocks for event in engine.process(block)] + engine.flush() == whole


def test_one_sample_at_a_time():
    sound, whole = phrase(8000)
    engine = rtviolin.Engine(8000, score=score_of([69, 71, 73, 62]))
    assert [event for sample in sound[:, None] for event in engine.process(sample)] + engine.flush() == whole


@pytest.mark.parametrize("rate_hz", [8000, 16000, 22050, 44100, 96000, 192000])
def test_every_rate_gives_the_notes_on_time(rate_hz):
    notes = of_type(hear(melody(SCALE, rate_hz=rate_hz), rate_hz), "note_on")
    assert [note.pitch for note in notes] == SCALE
    assert [note.time for note in notes] == pytest.approx(0.2 + 0.3 * np.arange(len(SCALE)), abs=0.04)


def test_the_engine_shows_programs_only_what_the_manual_names():
    names = {name for name in dir(rtviolin.Engine(48000)) if not name.startswith("_")}
    assert names == {"process", "flush", "skip", "go_to_bar", "a4_hz", "score"}


pieces = st.one_of(
    arrays(np.float32, st.integers(0, 3000), elements=st.floats(width=32)),
    st.lists(st.integers(40, 112), min_size=1, max_size=3).map(lambda pitches: melody(pitches, 0.12)[6000:-9000]),
    st.lists(st.integers(50, 100), min_size=2, max_size=6).map(
        lambda chord: sum(melody([p])[6000:14000] for p in chord)
    ),
    st.sampled_from(["flush", "skip"]),
)


@settings(max_examples=60)
@given(st.lists(pieces, max_size=8), st.booleans())
def test_any_samples_keep_the_contract(blocks, with_score):
    engine, events = rtviolin.Engine(32000, score=score_of([*SCALE, 30, (62, 69)]) if with_score else None), []
    for block in blocks:
        if isinstance(block, str):
            events += engine.flush() if block == "flush" else engine.skip(1234 if len(events) % 2 else 23456)
        else:
            events += engine.process(block)
    check_contract(events + engine.flush())


@pytest.mark.parametrize("lost", [1, 300, 44100])
def test_the_clock_stays_true_across_lost_samples(lost):
    engine = rtviolin.Engine(44100)
    engine.process(np.zeros(1000, np.float32))
    engine.skip(lost)
    note = of_type(engine.process(melody([69], rate_hz=44100)), "note_on")[0]
    unbroken = of_type(hear(melody([69], rate_hz=44100), 44100), "note_on")[0]
    assert note.time == pytest.approx((1000 + lost) / 44100 + unbroken.time, abs=0.012)


def test_a_note_carries_on_across_a_short_gap():
    engine, sound = rtviolin.Engine(32000), melody([69], 1.0)
    events = engine.process(sound[:20000]) + engine.skip(640) + engine.process(sound[20000:])
    assert pitches_in(events) == [69]


def test_the_demo_tune_is_heard_whole():
    events = hear(tune.performance(), tune.RATE_HZ)
    written = [tone.pitch for tone in tune.tones()]
    assert pitches_in(events)[:-2] == written[:-2]
    assert sorted(pitches_in(events)[-2:]) == written[-2:]
    assert 80 < len(of_type(events, "expression")) / sum(tone.seconds for tone in tune.tones()) < 140


def test_a_fingering_becomes_final_though_no_note_follows():
    events = rtviolin.Engine(32000).process(np.r_[melody([71]), np.zeros(64000, np.float32)])
    assert [event.final for event in of_type(events, "fingering")].count(True) == 1


@pytest.mark.parametrize(
    "mistake",
    [
        lambda: rtviolin.Engine(100),
        lambda: rtviolin.Engine(48000, score="partita.mid"),
        lambda: rtviolin.Engine(48000, config="daw"),
        lambda: rtviolin.Engine(48000).process(np.zeros((64, 2))),
        lambda: rtviolin.Engine(48000).process("sound"),
    ],
)
def test_bad_arguments_are_refused(mistake):
    with pytest.raises(rtviolin.Error):
        mistake()


def test_a_new_engine_has_every_kernel_ready_and_needs_no_device_library():
    program = """
import gc, sys, numba, rtviolin
from rtviolin import tune
from tests.helpers import score_of
def compiled():
    kernels = [k for k in gc.get_objects() if type(k) is numba.core.registry.CPUDispatcher]
    return {(k.__name__, s) for k in kernels for s in k.signatures}
engine = rtviolin.Engine(tune.RATE_HZ, score=score_of([tone.pitch for tone in tune.tones()]))
before = compiled()
engine.process(tune.performance())
engine.flush()
print(compiled() - before, {"sounddevice", "rtmidi", "PySide6"} & set(sys.modules))
"""
    assert subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stdout == "set() set()\n"
