"""Beginners, flat strings, dull microphones and plucks are heard, and what is not heard is explained."""

from types import SimpleNamespace

import numpy as np
import pytest
import soundfile

import rtviolin
from benchmarks.conditions import beginner_figures
from benchmarks.feel import follow_curve, vibrato_around
from rtviolin.api import SteeredEngine
from rtviolin.settings import Config
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.notes.settings import NoteSettings
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.stages import Stages
from rtviolin_engine.steering import Steering
from tests.engine.test_stages import beliefs_at
from tests.helpers import (
    SCALE,
    command,
    csv_rows,
    hear,
    known_fault,
    melody,
    notes_in,
    pitches_in,
    score_of,
    sweep,
    write_midi,
)
from training import rooms
from training.corpus import read_mono, rows

TUNE = [62, 64, 66, 67, 69, 69, 71, 69, 67, 66, 64, 62, 66, 69, 74, 73]


def case(corpus, name):
    return read_mono(corpus / "cases" / "sound" / f"{name}.flac")


def steered(samples, rate_hz=RATE_HZ, **arguments):
    """The notes, the remarks and the last A."""
    engine = SteeredEngine(rate_hz, **arguments)
    return notes_in(engine.process(samples) + engine.flush()), engine.take_remarks(), engine.a4_hz


def median_hz(note):
    return np.median([point.hz for point in note.curve])


def test_a_beginner_is_heard_with_her_scale_and_without(corpus):
    for figures in beginner_figures(corpus).values():
        assert figures["heard, %"] >= 96
        assert figures["named rightly, %"] >= 95
        assert figures["notes for 100 played"] <= 115


def test_her_flat_fingers_do_not_move_the_a(corpus):
    for take in rows(corpus / "beginner.csv"):
        opens = [row for row in rows(corpus / take["notes"]) if float(row["written"]) in (55, 62)]
        lowest_hz = 440 * 2 ** (min(float(row["played"]) - float(row["written"]) for row in opens) / 12)
        assert lowest_hz - 1 < steered(*read_mono(corpus / take["audio"]))[2] < 441


def test_an_open_g_between_two_semitones_is_one_note(corpus):
    (note,) = steered(*case(corpus, "open-g-sharp"))[0]
    assert median_hz(note) == pytest.approx(201.9, abs=1)


def test_an_open_g_a_semitone_flat_is_one_note_and_a_hint_to_tune(corpus):
    (note,), (remark,), _ = steered(*case(corpus, "open-g-semitone-flat"))
    assert (note.on.pitch, note.on.string, note.on.finger) == (55, "G", 0)
    assert median_hz(note) == pytest.approx(183.8, abs=1)
    assert "G string is far too low" in remark


def test_a_flat_open_fifth_has_both_its_notes(corpus):
    notes = steered(*case(corpus, "flat-open-fifth"))[0]
    assert sorted((round(note.on.time / 1.5), note.on.pitch) for note in notes) == [(0, 55), (0, 62), (1, 55), (1, 62)]
    assert all(min(abs(note.on.time - 0.15), abs(note.on.time - 1.6)) < 0.12 for note in notes)


@known_fault("a faint ring before the first note becomes an A3")
def test_a_dull_melody(corpus):
    starts = [(0.6, 55), (1.5, 57), (2.0, 58), (2.5, 63), (4.0, 62), (6.3, 55), (7.1, 57), (7.5, 58), (9.5, 57)]
    notes = [n for n in steered(*case(corpus, "dull-melody"))[0] if not (n.on.pitch == 58 and 7.8 < n.on.time < 8.2)]
    assert [note.on.pitch for note in notes] == [pitch for _, pitch in starts]
    assert [note.on.time for note in notes] == pytest.approx([start for start, _ in starts], abs=0.2)


@known_fault("the body's thump adds a C4 to one pluck, and renames a B3")
def test_a_run_of_plucks(corpus):
    notes = steered(*case(corpus, "pizz-run"))[0]
    before, after = [67, 64, 66, 62, 64, 60, 62, 59, 60, 57, 59, 55, 57], [60, 62]
    assert [note.on.pitch for note in notes] in ([*before, 59, *after], [*before, 60, *after])
    assert {note.technique.technique for note in notes} == {"pizzicato"}


def test_a_recording_at_baroque_pitch_is_judged_from_there_and_the_next_is_not(corpus, tmp_path):
    takes = corpus / "cases" / "sound" / "baroque-pitch.flac", corpus / "takes" / "chorale-01.flac"
    result = command("analyze", *takes, "--score", corpus / "takes" / "chorale-01.mid", "--csv", tmp_path / "notes.csv")
    (said,) = (line for line in result.stderr.splitlines() if "a semitone below the score" in line)
    assert "baroque-pitch" in said
    assert np.mean([row["verdict"] == "right" for row in csv_rows(tmp_path / "notes.csv")]) > 0.95


@pytest.mark.parametrize(("semitones", "word"), [(-1, "below"), (1, "above")])
def test_playing_a_semitone_from_the_score_moves_the_a(semitones, word):
    notes, (remark,), a4_hz = steered(melody(np.array(TUNE * 2) + semitones), score=score_of(TUNE * 2, bpm=200))
    assert a4_hz == pytest.approx(to_hz(69 + semitones), abs=1)
    assert f"a semitone {word} the score" in remark
    assert [(note.on.pitch, note.match.verdict) for note in notes[-12:]] == [(pitch, "right") for pitch in TUNE[-12:]]


def test_a_given_a_stays_and_is_questioned():
    given = Config(notes=NoteSettings(a4=440.0))
    _, (remark,), a4_hz = steered(melody(np.array(TUNE) - 1), score=score_of(TUNE, bpm=200), config=given)
    assert a4_hz == 440
    assert "--a4" in remark


def test_one_flat_finger_is_no_transposition():
    played = [pitch - (pitch in (66, 73)) for pitch in TUNE * 2]
    assert steered(melody(played), score=score_of(TUNE * 2, bpm=200))[1:] == ([], pytest.approx(440, abs=0.5))


def test_a_score_of_other_music_silences_nobody():
    assert pitches_in(hear(melody(SCALE), score=score_of([90, 83, 95, 88] * 4))) == SCALE


def test_a_steady_pitch_that_makes_no_notes_is_explained_once(tmp_path):
    soundfile.write(tmp_path / "low.wav", sweep(np.full(8 * RATE_HZ, to_hz(50))), RATE_HZ)
    write_midi(tmp_path / "tune.mid", ("Violin", 40, TUNE))
    said = command("analyze", tmp_path / "low.wav", "--score", tmp_path / "tune.mid").stderr
    assert said.count("below the violin's lowest string") == 1


def test_a_violin_that_the_proposer_does_not_hear_is_explained():
    deaf = SimpleNamespace(process=lambda frame, hints: beliefs_at(69))
    engine = Steering(RATE_HZ, _stages=Stages(proposer=lambda anything: deaf))
    assert engine.process(melody(SCALE[:8], 0.8)) == []
    (remark,) = engine.take_remarks()
    assert "not taken for a violin" in remark


@pytest.mark.parametrize("noise", [rooms.fan, rooms.hum, rooms.beeps])
def test_the_noises_of_a_room_need_no_explaining(noise):
    assert steered(0.05 * noise(np.random.default_rng(0), 6 * RATE_HZ))[1] == []


@pytest.mark.parametrize("pitch", [57, 69, 81])
def test_the_told_pitch_keeps_close_behind_a_vibrato(pitch):
    lag_ms, error_cents = follow_curve(vibrato_around(pitch), rtviolin.Engine)
    assert lag_ms <= 16
    assert error_cents < 4
