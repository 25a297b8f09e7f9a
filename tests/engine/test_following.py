import json
from dataclasses import replace

import numpy as np
import pytest
import soundfile

import rtviolin
from rtviolin_engine.following.alignment import warp
from rtviolin_engine.following.hypotheses import EXTRA, RIGHT, WRONG
from rtviolin_engine.following.layout import Layout
from rtviolin_engine.following.referee import Referee
from rtviolin_engine.following.settings import SlipSettings
from rtviolin_engine.frame import PITCHES, Beliefs
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.note import Note
from rtviolin_engine.score import ScoreNote
from rtviolin_engine.synthesis import Tone, synthesise
from tests.helpers import command, csv_rows, hear, melody, musicxml, notes_in, of_type, pitches_in, score_of, write_midi

TUNE = (62 + np.cumsum(np.random.default_rng(3).choice([2, 3, 4, 5, 7, 9], 60)) % 22).tolist()
SCORE = score_of(TUNE, 0.5)


def follow(*passages, score=SCORE, pause_seconds=1.0):
    sound = np.concatenate([np.pad(melody(pitches), (0, int(pause_seconds * RATE_HZ))) for pitches in passages])
    return hear(sound, score=score)


def indices(events):
    """The note of the score at the place that was last told when each note ended."""
    found, quarter = [], -1
    for event in events:
        quarter = event.quarter if event.type == "place" else quarter
        found += [round(2 * quarter)] * (event.type == "note_off")
    return found


def test_it_follows_and_finds_the_tempo():
    events = follow(TUNE)
    assert indices(events) == [note.match.index for note in notes_in(events)] == list(range(60))
    assert of_type(events, "place")[-1].bpm == pytest.approx(100, abs=6)


def test_it_waits_through_a_pause():
    assert indices(follow(TUNE[:12], TUNE[12:20], pause_seconds=6)) == list(range(20))


@pytest.mark.parametrize(("before", "after"), [(0, 31), (30, 8), (10, 42)], ids=["starts anywhere", "back", "ahead"])
def test_it_recovers_within_three_notes(before, after):
    found = indices(follow(*filter(None, [TUNE[:before], TUNE[after : after + 10]])))
    assert found[before + 2 :] == list(range(after + 2, after + 10))


def test_wrong_missing_and_extra_notes_are_told_as_played():
    played = [*TUNE[:8], TUNE[8] + 1, *TUNE[9:14], *TUNE[15:22], 90, *TUNE[22:28]]
    events = follow(played)
    assert pitches_in(events) == played
    slips = [(n.on.pitch, n.match.verdict, n.match.index) for n in notes_in(events) if n.match.verdict != "right"]
    assert slips == [(TUNE[8] + 1, "wrong", 8), (90, "extra", None)]
    assert indices(events)[-1] == 27


def test_other_music_lowers_the_confidence():
    assert of_type(follow(TUNE[:10], [58, 91, 57, 88, 60, 93, 56, 90]), "place")[-1].confidence < 0.3


@pytest.mark.parametrize("times", [1, 2])
def test_a_repeat_may_be_taken_or_not(tmp_path, times):
    (tmp_path / "a.xml").write_text(
        musicxml("A4 C5 E5 D5", 'B4 G4 F4 D4<barline><repeat direction="backward"/></barline>', "E4 G5 A5 F5")
    )
    events = follow(
        [69, 72, 76, 74, 71, 67, 65, 62] * times + [64, 79, 81, 77], score=rtviolin.load_score(tmp_path / "a.xml")
    )
    assert [note.match.index for note in notes_in(events)][-4:] == [16, 17, 18, 19]


def test_the_accompaniment_is_explained_away():
    bass = [55, 59, 57, 60, 55, 62, 57, 59]
    score = replace(
        score_of(TUNE[:16], bpm=110), accompaniment=tuple(ScoreNote(2 * i, p, 2) for i, p in enumerate(bass))
    )
    band = synthesise([Tone(0.2 + i, 0.96, pitch) for i, pitch in enumerate(bass)], RATE_HZ)
    violin = melody(TUNE[:16], 0.5, vibrato_cents=15)
    assert pitches_in(hear(violin + 0.6 * np.resize(band, len(violin)), score=score)) == TUNE[:16]


def test_suggestions_are_for_the_next_notes():
    events = follow(TUNE[:10])
    last = of_type(events, "suggestion")[-4:]
    assert [(s.quarter, s.pitch) for s in last] == [(note.quarter, note.pitch) for note in SCORE.notes[10:14]]
    assert all(s.string and s.finger is not None for s in last)


def test_from_bar_and_alignment(tmp_path):
    write_midi(tmp_path / "a.mid", ("Violin", 40, TUNE[:8] * 2), bpm=180)
    soundfile.write(tmp_path / "half.wav", melody(TUNE[:8]), RATE_HZ)
    soundfile.write(tmp_path / "all.wav", melody(TUNE[:8] * 2), RATE_HZ)
    lines = command("analyze", "half.wav", "--score", "a.mid", "--from-bar", 3, "--events", "-", cwd=tmp_path).stdout
    assert {e["bar"] for e in map(json.loads, lines.splitlines()) if e["type"] == "place"} == {3, 4}
    assert "from 1 to" in command("analyze", "half.wav", "--score", "a.mid", "--from-bar", 99, cwd=tmp_path).stderr
    command("analyze", "all.wav", "--score", "a.mid", "--alignment", "times.csv", cwd=tmp_path)
    seconds = [float(row["seconds"]) for row in csv_rows(tmp_path / "times.csv")]
    assert seconds[1:] == pytest.approx(0.2 + 0.3 * np.arange(1, 16), abs=0.08)


def test_warping_in_a_band_finds_the_path_of_the_whole_table():
    written = np.repeat(np.random.default_rng(0).dirichlet([0.2] * 12, 150), 8, axis=0).astype(np.float32)
    written /= np.linalg.norm(written, axis=1, keepdims=True)
    heard = written[(np.arange(1400) * 0.85).astype(int)]
    assert np.array_equal(warp(heard, written, 200_000), warp(heard, written))


def test_it_stays_on_a_note_with_a_trill_that_is_not_printed():
    score = score_of([71, 72, 71, 72, *TUNE[:8], 71, 60], 0.5)
    trill = melody([71, 72] * 10, 0.09, gap_seconds=0, slurred=True)
    events = hear(np.r_[melody([71, 72, 71, 72, *TUNE[:8]]), trill], score=score)
    assert set(indices(events)[13:]) == {12}


def test_it_moves_on_through_repeated_notes_that_run_together():
    sound = synthesise([*(Tone(0.3 * i, 0.27, TUNE[i]) for i in range(6)), Tone(1.8, 1.15, 60)], RATE_HZ)
    assert indices(hear(sound, score=score_of([*TUNE[:6], 60, 60, 60, 60, 70], 0.5)))[-1] == 9


def verdicts(tones, score):
    return [note.match and note.match.verdict for note in notes_in(hear(synthesise(tones, RATE_HZ), score=score))]


def test_a_grace_note_and_a_second_attack_are_no_slips():
    starts = [(0.2, 0.9, 69), (1.2, 0.11, 74), (1.33, 0.8, 72), (2.2, 0.4, 76), (2.7, 0.4, 76), (3.2, 0.9, 67)]
    assert verdicts([Tone(*tone) for tone in starts], score_of([69, 72, 76, 67], bpm=60)) == ["right"] * 6


def judged(score, story, chord, pitch, seconds, belief=0.9, cents=0.0):
    referee, note = Referee(score, Layout(score), SlipSettings()), Note(1, pitch, 0.0, 440.0)
    referee.begin(note)
    referee.explain(note, story, chord, 1.0)
    events = referee.verdicts(0.03)
    referee.measure(note, cents)
    referee.listen(Beliefs(*np.full((len(Beliefs._fields), PITCHES), belief)))
    referee.end(note, seconds)
    return [(match.verdict, match.index) for match in events + referee.verdicts(seconds)]


def test_what_is_fair_to_call_a_slip():
    score = score_of([69, (55, 62, 71, 79), 78], bpm=60)
    assert judged(score, EXTRA, 1, 55, 0.3) == [("right", 1)]  # the chord is rolled early
    assert judged(score, EXTRA, 1, 60, 0.3) == [("extra", None)]
    assert judged(score, EXTRA, 1, 60, 0.04) == judged(score, EXTRA, 1, 60, 0.3, belief=0.1) == []
    assert judged(score, WRONG, 3, 77, 0.8) == [("wrong", 5)]
    assert judged(score, RIGHT, 3, 78, 0.8, cents=-95) == [("right", 5), ("wrong", 5)]
