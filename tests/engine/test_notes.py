"""What a player expects of the note stream, on synthetic sound."""

import numpy as np
import pytest

import rtviolin
from benchmarks.separation import separate
from rtviolin.settings import Config
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.notes.settings import NoteSettings
from rtviolin_engine.notes.spectrum import LONG
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.stages import Stages
from rtviolin_engine.synthesis import Tone, synthesise
from tests.helpers import SCALE, hear, known_fault, melody, notes_in, of_type, pitches_in, spectra, sweep
from training import rooms

SECONDS = np.arange(3 * RATE_HZ) / RATE_HZ


@pytest.mark.parametrize(
    ("pitches", "seconds", "gap_seconds"),
    [
        pytest.param([69] * 6, 0.25, 0.03, id="repeated"),
        pytest.param([74, 76] * 8, 0.08, 0, id="trill"),
        pytest.param(SCALE[4:] + SCALE[-2:3:-1], 1 / 16, 0, id="sixteen a second"),
        pytest.param([96, 100, 103, 105, 108], 0.3, 0.04, id="top of the E string"),
    ],
)
def test_passages(pitches, seconds, gap_seconds):
    assert pitches_in(hear(melody(pitches, seconds, gap_seconds=gap_seconds, slurred=not gap_seconds))) == pitches


def test_a_slur_begins_the_new_note_and_then_ends_the_old_at_the_same_time():
    events = [e for e in hear(melody([71, 74], gap_seconds=0, slurred=True)) if e.type in ("note_on", "note_off")]
    assert [(event.type, event.id) for event in events] == [
        ("note_on", 1),
        ("note_on", 2),
        ("note_off", 1),
        ("note_off", 2),
    ]
    assert events[1].slurred
    assert events[1].time == events[2].time


def test_a_plucked_note_is_one_note():
    assert pitches_in(
        hear(np.r_[np.zeros(3000), sweep(np.full(len(SECONDS), to_hz(64))) * np.exp(-SECONDS / 0.12)])
    ) == [64]


@pytest.mark.parametrize("pitch", [60, 74, 88])
def test_wide_vibrato_is_one_note(pitch):
    assert pitches_in(hear(melody([pitch], 2, vibrato_cents=55))) == [pitch]


@pytest.mark.parametrize("semitones", [9, -5])
def test_a_slide_is_a_bend(semitones):
    events = hear(sweep(to_hz(72 + semitones * np.clip((SECONDS - 0.5) / 2, 0, 1))))
    assert pitches_in(events) == [72]
    assert of_type(events, "expression")[-1].cents == pytest.approx(100 * semitones, abs=5)


@pytest.mark.parametrize("interval", [3, 4, 7, 9, pytest.param(12, marks=known_fault("a pure octave is one note"))])
def test_double_stops(interval):
    notes = notes_in(hear(synthesise([Tone(0.2, 1, 64, 12), Tone(0.2, 1, 64 + interval + 0.04, 8)], RATE_HZ)))
    assert sorted(note.on.pitch for note in notes) == [64, 64 + interval]
    assert abs("GDAE".index(notes[0].fingering.string) - "GDAE".index(notes[1].fingering.string)) == 1


def test_a_rolled_chord():
    chord = [Tone(0.2, 0.2, 55), Tone(0.22, 0.2, 62), Tone(0.36, 0.7, 71, 10), Tone(0.4, 0.66, 79, 10)]
    assert pitches_in(hear(synthesise(chord, RATE_HZ))) == [55, 62, 71, 79]


@known_fault("the ring of an earlier note comes back as a note")
def test_a_room_and_ringing_strings_make_no_notes_and_the_last_note_ends_promptly():
    random = np.random.default_rng(1)
    sound = rooms.through(np.pad(melody([62, 69, 74, 81], 0.4), (0, 2 * RATE_HZ)), rooms.sympathy(random, 0))
    events = hear(rooms.through(sound, rooms.room(random, 1.5, 3)))
    assert pitches_in(events) == [62, 69, 74, 81]
    assert of_type(events, "note_off")[-1].time < 1.76 + 0.15


@pytest.mark.parametrize("noise", [rooms.fan, rooms.hum, rooms.clicks, lambda random, length: np.zeros(length)])
@pytest.mark.parametrize("seed", range(4))
def test_the_noises_of_a_room_make_no_notes(noise, seed):
    assert hear(0.05 * noise(np.random.default_rng(seed), 4 * RATE_HZ)) == []


@pytest.mark.parametrize("gain", [0.001, 8])
def test_gain_does_not_matter(gain):
    assert pitches_in(hear(gain * melody(SCALE))) == SCALE


@pytest.mark.parametrize(("played_hz", "setting"), [(432, "auto"), (448, "auto"), (415, 415.0)])
def test_tunings(played_hz, setting):
    sound = melody(np.array(SCALE) + 12 * np.log2(played_hz / 440))
    notes = notes_in(hear(sound, config=Config(notes=NoteSettings(a4=setting))))
    assert [note.on.pitch for note in notes] == SCALE
    assert abs(notes[-1].cents) < 4


def test_a_note_out_of_tune_does_not_move_the_tuning():
    assert notes_in(hear(melody([*SCALE, 71.3, 71.3])))[-1].cents == pytest.approx(30, abs=3)


def test_less_caution_answers_sooner():
    def first_answer(caution):
        events = rtviolin.Engine(RATE_HZ, config=Config(notes=NoteSettings(caution))).process(melody([71]))
        return of_type(events, "expression")[0].time

    assert first_answer(0) < first_answer(0.5) < first_answer(1)


@pytest.mark.parametrize(
    ("played", "rivals"),
    [([69], [[57], [81], [69, 76]]), ([62, 69], [[62], [69], [50]]), ([64, 72], [[64], [64, 84], [52, 72]])],
)
def test_the_whiteness_test_prefers_the_notes_that_were_played(played, rivals):
    *_, magnitudes = spectra(synthesise([Tone(0, 1, pitch) for pitch in played], RATE_HZ)[: RATE_HZ // 2])
    test = Stages().chord_test()
    assert (
        max([*rivals, played], key=lambda chord: test.likelihood(magnitudes[LONG], [to_hz(p) for p in chord])) == played
    )


def test_moving_templates_separate_vibrato_better_than_fixed_ones():
    ratios_db = separate()
    assert np.mean(ratios_db["moving_templates"]) > np.mean(ratios_db["fixed_templates"])


def test_velocity_follows_the_attack():
    soft, loud = (of_type(hear(gain * melody([71])), "note_on")[0].velocity for gain in (0.1, 1))
    assert loud - soft == pytest.approx(127 * 20 / 48, abs=2)
