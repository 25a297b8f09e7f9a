"""Only the violin makes notes, and it makes all of its own."""

import numpy as np
import pytest
from scipy.signal import lfilter, resample_poly

import rtviolin
from rtviolin.formats.config import load_instrument
from rtviolin.settings import Config
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.notes.settings import NoteSettings
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.synthesis import Tone, synthesise
from tests.helpers import SCALE, hear, known_fault, melody, notes_in, pitches_in, sweep
from training import rooms
from training.corpus import read_at_engine_rate, read_mono, rows

ANYTHING = Config(notes=NoteSettings(listen_for="anything"))


def case(corpus, name, **arguments):
    """The notes that were heard, and the labels as (onset, pitch)."""
    path = corpus / "cases" / "sound" / name
    labels = [
        (float(row["onset"]), int(row["pitch"])) for row in rows(path.with_suffix(".csv")) if float(row["offset"]) > 0.1
    ]
    samples, rate_hz = read_mono(path.with_suffix(".flac"))
    end_seconds = len(samples) / rate_hz - 0.15  # a note that the cut runs through has no label
    return [note for note in notes_in(hear(samples, rate_hz, **arguments)) if note.on.time < end_seconds], labels


def missed_and_extra(notes, labels, within_seconds=0.12):
    extra, missed = [(note.on.time, note.on.pitch) for note in notes], []
    for onset, pitch in labels:
        found = next((each for each in extra if each[1] == pitch and abs(each[0] - onset) < within_seconds), None)
        extra.remove(found) if found else missed.append((onset, pitch))
    return missed, extra


@pytest.mark.parametrize(
    "name",
    [
        "speech-makes-notes",
        pytest.param("speech-moves-a4", marks=known_fault("two notes are lost just after speech")),
        "metronome-beep",
        pytest.param("neighbours-in-a-rest", marks=known_fault("two of the neighbours' notes are heard")),
        "bow-touch-is-first-note",
        "false-octave-on-one-note",
        pytest.param("piano-without-score", marks=known_fault("the piano's lower octave makes notes")),
        pytest.param("octaves-paganini24", marks=known_fault("the first octaves lose their upper notes")),
        pytest.param("drone-late", marks=known_fault("the first note starts a semitone high")),
    ],
)
def test_real_cases_give_their_notes(corpus, name):
    assert missed_and_extra(*case(corpus, name)) == ([], [])


def test_a_real_drone_starts_on_time_and_is_one_note(corpus):
    (drone,) = (note for note in case(corpus, "drone-late")[0] if note.on.pitch == 55)
    assert drone.on.time < 0.12
    assert drone.end_seconds > 2.3


@known_fault("three changes of bow make a short extra note")
def test_bow_changes_make_no_blips(corpus):
    notes, labels = case(corpus, "blips-at-bow-changes")
    assert not missed_and_extra(notes, labels)[0]
    assert min(note.end_seconds - note.on.time for note in notes) > 0.06


def test_speech_leaves_the_reference_a_alone(corpus):
    samples, rate_hz = read_mono(corpus / "cases" / "sound" / "speech-moves-a4.flac")
    engine = rtviolin.Engine(rate_hz)
    engine.process(samples[: int(5.4 * rate_hz)])
    assert engine.a4_hz == 440
    engine.process(samples[int(5.4 * rate_hz) :])
    assert 440 <= engine.a4_hz < 444.5


def test_a_touch_of_the_bow_is_not_the_first_note_of_the_score(corpus):
    score = rtviolin.load_score(corpus / "cases" / "sound" / "bow-touch-is-first-note.mxl")
    assert [note.match.verdict for note in case(corpus, "bow-touch-is-first-note", score=score)[0]] == ["right"] * 3


def test_a_sine_between_two_semitones_is_at_most_one_note(corpus):
    notes = notes_in(hear(*read_mono(corpus / "cases" / "sound" / "sine-200hz.flac")))
    assert [(note.on.pitch, round(note.cents / 5) * 5) for note in notes] in ([], [(55, 35)])


@pytest.mark.parametrize("seed", range(4))
def test_a_metronome_makes_no_notes(seed):
    assert hear(0.1 * rooms.beeps(np.random.default_rng(seed), 4 * RATE_HZ)) == []


@pytest.mark.parametrize("partials", [1, 3, 20])
@pytest.mark.parametrize("pitch", [57, 69, 83, 95])
def test_any_steady_tone_is_a_note(partials, pitch):
    assert pitches_in(hear(np.pad(sweep(np.full(RATE_HZ, to_hz(pitch)), partials=partials), 8000))) == [pitch]


def test_a_muted_violin_and_a_viola_make_notes(corpus):
    sound = read_at_engine_rate(corpus / "takes" / "kreutzer4-23.flac")[: 8 * RATE_HZ]
    plain = len(pitches_in(hear(sound)))
    assert len(pitches_in(hear(lfilter([0.15], [1, -0.85], sound)))) == pytest.approx(plain, rel=0.1)
    viola = Config(load_instrument("viola"))
    assert len(pitches_in(hear(resample_poly(sound, 3, 2), config=viola))) == pytest.approx(plain, rel=0.1)


def test_a_scratchy_tone_makes_notes():
    sound = melody(SCALE, 0.4)
    scratch = np.abs(sound) * np.random.default_rng(0).normal(0, 0.6, len(sound))
    assert pitches_in(hear(sound + scratch)) == SCALE


@pytest.mark.parametrize(("kind", "least"), [("singing", 6), ("piano", 20)])
def test_listening_for_anything_keeps_voices_and_other_instruments(corpus, kind, least):
    files = [row["audio"] for row in rows(corpus / "others.csv") if (row["kind"], row["use"]) == (kind, "measure")]
    sound = np.concatenate([read_at_engine_rate(corpus / name) for name in files])[: 12 * RATE_HZ]
    assert len(pitches_in(hear(sound))) < least / 2
    assert len(pitches_in(hear(sound, config=ANYTHING))) >= least


def test_a_held_voice_stays_one_note_while_the_other_moves():
    moving = [Tone(0.2 + 0.25 * step, 0.25, pitch, slurred=step > 0) for step, pitch in enumerate([71, 72, 76, 77] * 3)]
    heard = pitches_in(hear(synthesise([Tone(0.2, 3, 62), *moving], RATE_HZ)))
    assert (heard.count(62), [pitch for pitch in heard if pitch != 62]) == (1, [tone.pitch for tone in moving])


@pytest.mark.parametrize("take", ["kayser34-00", "kreutzer11-19"])
def test_a_sudden_piano_keeps_its_notes(corpus, take):
    sound = read_at_engine_rate(corpus / "takes" / f"{take}.flac")[: 8 * RATE_HZ]

    def notes_after_six_seconds(gain):
        events = hear(np.r_[sound[: 6 * RATE_HZ], gain * sound[6 * RATE_HZ :]])
        return sum(note.on.time > 6 for note in notes_in(events))

    assert notes_after_six_seconds(10 ** (-15 / 20)) >= 0.75 * notes_after_six_seconds(1) > 0
