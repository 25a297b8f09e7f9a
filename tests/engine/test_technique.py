import shutil

import numpy as np
import pytest

from benchmarks.round_trip import cents_lost
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.pitch import to_hz
from tests.helpers import SCALE, hear, melody, notes_in, of_type, sweep

SECONDS = np.arange(2 * RATE_HZ) / RATE_HZ


def test_the_first_answer_comes_within_100_ms():
    events = hear(melody(SCALE))
    for note in of_type(events, "note_on"):
        assert next(e.time for e in of_type(events, "technique") if e.id == note.id) - note.time <= 0.1
    assert {(note.technique.technique, note.technique.vibrato) for note in notes_in(events)[1:]} == {("detache", False)}


def test_the_first_note_of_a_plain_scale_is_detache():
    assert notes_in(hear(melody(SCALE)))[0].technique.technique == "detache"


@pytest.mark.parametrize("pitch", [59, 74, 91])
@pytest.mark.parametrize(("hz", "cents"), [(4.5, 40), (5.63, 10), (6.4, 25), (7.8, 35)])
def test_vibrato_rate_and_width(pitch, hz, cents):
    (note,) = notes_in(hear(sweep(to_hz(pitch + cents / 100 * np.sin(2 * np.pi * hz * SECONDS)))))
    assert note.technique.vibrato
    assert note.technique.vibrato_hz == pytest.approx(hz, abs=0.3)
    assert note.technique.vibrato_cents == pytest.approx(cents, abs=5)


def test_tremolo_stops_starting_notes_within_five_strokes():
    notes = notes_in(hear(melody([71] * 26, 1 / 13, gap_seconds=0.025)))
    assert len(notes) <= 5
    assert notes[-1].technique.technique == "tremolo"
    assert notes[-1].end_seconds == pytest.approx(2.2, abs=0.1)


def test_measured_repeated_notes_stay_separate():
    notes = notes_in(hear(melody([71] * 14, 1 / 7)))
    assert len(notes) == 14
    assert "tremolo" not in {note.technique.technique for note in notes}


def test_a_pluck():
    sound = np.r_[np.zeros(3000), sweep(np.full(len(SECONDS), to_hz(64))) * np.exp(-SECONDS / 0.1)]
    assert [note.technique.technique for note in notes_in(hear(sound))] == ["pizzicato"]


@pytest.mark.skipif(not shutil.which("fluidsynth"), reason="fluidsynth is not installed")
@pytest.mark.parametrize("mode", ["strings", "mpe", "single"])
def test_the_pitch_comes_back_from_a_real_synthesiser(mode):
    assert np.median(cents_lost(melody([62.3, 70.75, 78.2], 0.8, vibrato_cents=35), RATE_HZ, mode)) < 10
