"""Calibration: from files, and guided."""

from functools import cache

import numpy as np
import soundfile

import rtviolin
from rtviolin.analysis.lessons import colours_in, profile_of, summary
from rtviolin.analysis.scales import FIRST_STOPS, Lesson, Target
from rtviolin.settings import Config
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.strings.profile import TaughtNote
from tests.engine.violins import on_string
from tests.helpers import VIOLIN, command, hear, notes_in

STRINGS = list(zip("GDAE", VIOLIN.open_pitches, strict=True))


@cache
def scale(string, lowest):
    return on_string(string, range(lowest, lowest + 20), 0.5)


def test_it_learns_from_files_and_the_sound_then_overrules_the_easy_fingering(tmp_path):
    for string, lowest in STRINGS:  # in 16 bits, the rounding errors before the first note would be a faint tone
        soundfile.write(tmp_path / f"{string}.wav", scale(string, lowest), RATE_HZ, "FLOAT")
    (tmp_path / "labels.csv").write_text("audio,string\ngone.wav,G\n" + "".join(f"{s}.wav,{s}\n" for s in "GDAE"))
    result = command("calibrate", "--from", tmp_path / "labels.csv", "--fresh", "--output", tmp_path / "mine.profile")
    assert "Learned 80 notes. It tells your strings apart well" in result.stdout
    assert "gone.wav" in result.stderr
    profile = rtviolin.load_profile(tmp_path / "mine.profile")
    for string in "GDA":
        notes = notes_in(hear(on_string(string, [70, 72, 74]), profile=profile))
        assert [note.fingering.string for note in notes] == [string] * 3
        assert notes[1].fingering.confidence > 0.8
    (tmp_path / "notes.txt").write_text("my own")
    refused = command("calibrate", "--from", tmp_path / "labels.csv", "--output", tmp_path / "notes.txt")
    assert "not a profile" in refused.stderr


def alike(lowest):
    """Whatever its string is called, it is played on the G string."""
    return on_string("G", range(lowest, lowest + 20), 0.5)


def test_the_verdict_does_not_flatter_strings_that_sound_alike():
    notes = [
        TaughtNote(string, *note)
        for string, (_, lowest) in enumerate(STRINGS)
        for note in colours_in([alike(lowest)], RATE_HZ, Config())
    ]
    verdict = summary(profile_of(notes, VIOLIN, False), VIOLIN)
    assert "It cannot yet tell your strings apart" in verdict
    assert "To improve it" in verdict


def after_first_position():
    lesson = Lesson(RATE_HZ, Config())
    for string, lowest in STRINGS:
        lesson.process(on_string(string, np.add(FIRST_STOPS, lowest)))
    return lesson


def test_the_lesson_checks_each_note():
    lesson = Lesson(RATE_HZ, Config())
    assert lesson.prompt == "Play G3 on the open G string."
    lesson.process(on_string("G", [55, 58]))
    assert lesson.prompt == "That was Bb3. Play A3 on the G string, with finger 1."
    lesson.process(on_string("G", [57], 0.4))
    assert lesson.prompt.startswith("Hold it longer. Play A3")
    lesson.process(on_string("D", [64]))
    assert lesson.prompt.startswith("That was E4, on the D string.")
    assert (lesson.target, [note.pitch for note in lesson.notes]) == (Target(0, 2, 1), [55])


def test_a_pupil_who_knows_only_first_position_can_finish():
    lesson = after_first_position()
    for index, (string, lowest) in enumerate(STRINGS):
        assert lesson.target == Target(index, 7, 4)
        lesson.process(on_string(string, [lowest + 7]))
        if index:
            lesson.next_string()
        for _ in range(0 if index else 10):
            lesson.process(np.zeros(RATE_HZ, np.float32))
    assert lesson.is_over
    assert "Learned 20 notes. That is a start, but too few" in summary(profile_of(lesson.notes, VIOLIN, False), VIOLIN)


def test_a_scale_that_crosses_to_the_next_string_is_noticed():
    lesson = after_first_position()
    lesson.next_string()
    lesson.process(on_string("A", [69, 71]))
    assert lesson.prompt == "That sounded like the A string. Stay on D. Play A4 on the D string, with finger 4."
    lesson.process(on_string("D", [69, 71, 73]))
    assert [note[:2] for note in lesson.notes[16:]] == [(1, 69), (1, 71), (1, 73)]
