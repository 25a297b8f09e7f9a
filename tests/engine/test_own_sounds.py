import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rtviolin
from benchmarks.own_sounds import heard, loudspeaker, readings
from rtviolin_engine.cancelling import OwnSoundRemover
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.own_sounds import DRONE_PARTIALS
from rtviolin_engine.synthesis import Tone, synthesise
from tests.helpers import hear, known_fault, melody, pitches_in
from tests.live.playing import study

ROOM = np.r_[1, np.random.default_rng(0).normal(0, 0.02, 8000) * np.exp(-np.arange(8000) / 1500)]


def test_the_drone_and_the_ticks_make_no_note_and_hide_none_even_in_unison():
    violin = np.pad(melody([62, 69, 74, 71], 0.6, vibrato_cents=10), 2 * RATE_HZ)
    sound = violin + 0.5 * loudspeaker(len(violin), 440.0, 100, ROOM)
    assert heard(sound)[0][0].time < 1
    assert [note.pitch for note in heard(sound, 440.0)[0]] == [62, 69, 74, 71]


@known_fault("a note at the drone's pitch is struck again, and the dropout makes a note")
def test_a_dropout_of_the_loudspeaker_as_the_violin_stops_makes_no_note(tmp_path):
    rate_hz, drone_hz, pitches = 48000, 440 / 1.5, [62, 65, 71, 72]
    violin = np.pad(melody(pitches, 0.5, rate_hz), (2 * rate_hz, rate_hz))
    seconds = np.arange(len(violin)) / rate_hz
    phase = 2 * np.pi * drone_hz * (seconds - 0.016 * (seconds > 4.2))
    drone = sum(size * np.sin(order * phase) for order, size in enumerate(DRONE_PARTIALS, 1))
    (remover := OwnSoundRemover(rate_hz)).expect(drone_hz, False)
    sound = remover.process(violin + drone * np.minimum(1, seconds / 0.4))
    assert pitches_in(hear(sound, rate_hz, score=rtviolin.load_score(study(tmp_path, bars=1)))) == pitches


@given(st.lists(st.integers(0, 9000), max_size=6))
def test_blocks_change_nothing_and_once_it_is_over_the_input_is_untouched(cuts):
    sound, results = (melody([69], 0.3) + loudspeaker(len(melody([69], 0.3)), 440.0, 200)).astype(np.float32), []
    for blocks in ([sound], np.split(sound, sorted(cuts))):
        (remover := OwnSoundRemover(RATE_HZ)).expect(440.0, True)
        results.append(np.concatenate([remover.process(block) for block in blocks]))
    assert np.array_equal(*results)
    remover.expect(None, False)
    remover.process(np.zeros(2 * RATE_HZ, np.float32))
    assert remover.process(sound) is sound


@pytest.mark.parametrize(
    ("pitches", "wanted"),
    [([53], {0: -196}), ([69.05], {2: 5}), ([74], {3: -202}), ([55, 62.1], {0: 4, 1: 12}), ([69, 76], {2: 0, 3: -2})],
)
def test_the_tuner_reads_strings_in_pure_fifths_even_a_tone_flat(pitches, wanted):
    found = readings(synthesise([Tone(0, 1.2, pitch) for pitch in pitches], RATE_HZ)[:RATE_HZ])[-4:]
    assert [{reading.string: reading.cents for reading in each} for each in found] == [pytest.approx(wanted, abs=1)] * 4


def test_the_tuner_reads_nothing_into_noise_or_silence():
    assert not any(readings(np.r_[np.zeros(RATE_HZ), np.random.default_rng(0).normal(0, 0.1, RATE_HZ)]))
