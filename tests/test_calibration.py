import json

import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import lfilter

import rtviolin
from benchmarks.rig import RATE_HZ as RIG_RATE_HZ
from rtviolin.analysis.scales import SCALE_SEMITONES, Lesson
from rtviolin.formats.config import load_instrument
from rtviolin.formats.labels import read_labels
from rtviolin.settings import Config
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.timbre.settings import StringSettings
from rtviolin_engine.timbre.strings import StringListener
from rtviolin_engine.voice import Voice
from tests.helpers import VIOLIN, command, hear, melody, notes_in
from tests.mutation import mutations
from tests.test_stored_formats import VERSION_1


def on_string(string, pitches, seconds=0.8, rate_hz=RATE_HZ):
    """A synthetic violin whose lower strings are duller."""
    pole = {"G": 0.9, "D": 0.75, "A": 0.4, "E": -0.3}[string]
    return lfilter([1 - pole], [1, -pole], melody(pitches, seconds, rate_hz)).astype(np.float32)


def test_it_learns_from_files_and_the_sound_then_overrules_the_easy_fingering(tmp_path):
    for string, lowest in zip("GDAE", VIOLIN.open_pitches, strict=True):
        soundfile.write(tmp_path / f"{string}.wav", on_string(string, range(lowest, lowest + 20, 2)), RATE_HZ)
    (tmp_path / "labels.csv").write_text("audio,string\ngone.wav,G\n" + "".join(f"{s}.wav,{s}\n" for s in "GDAE"))
    result = command("calibrate", "--from", tmp_path / "labels.csv", "--fresh", "--output", tmp_path / "mine.profile")
    assert "Learned 40 notes. Cross-validated accuracy" in result.stdout
    assert "gone.wav" in result.stderr
    profile = rtviolin.load_profile(tmp_path / "mine.profile")
    for string in "GDA":
        notes = notes_in(hear(on_string(string, [70, 72, 74]), profile=profile))
        assert [note.fingering.string for note in notes] == [string] * 3
        assert notes[1].fingering.confidence > 0.9
    (tmp_path / "notes.txt").write_text("my own")
    assert (
        "not a profile"
        in command("calibrate", "--from", tmp_path / "labels.csv", "--output", tmp_path / "notes.txt").stderr
    )


def test_the_lesson_checks_each_note_and_moves_on_after_a_rest():
    lesson = Lesson(RATE_HZ, Config())
    assert lesson.prompt == "Play G3 on the open string (1 of 12)."
    lesson.process(on_string("G", [55, 58]))
    assert lesson.prompt == "That was Bb3. Play A3 on the G string (2 of 12)."
    lesson.process(on_string("G", [57], 0.4))
    assert lesson.prompt.startswith("Hold it longer. Play A3")
    lesson.process(on_string("G", [57, 59, 60, 62]))
    for _ in range(11):
        lesson.process(np.zeros(RATE_HZ, np.float32))
    assert lesson.prompt == "Play D4 on the open string (1 of 12)."
    assert [note.pitch for note in lesson.notes] == [55, 57, 59, 60, 62]


def two_strings(folder):
    (folder / "two.toml").write_text('strings = ["A", "E"]\nopen_pitches = [69, 76]')
    return folder / "two.toml"


def lesson_on_two_strings():
    return np.concatenate(
        [on_string(name, np.add(SCALE_SEMITONES, low), 0.8, RIG_RATE_HZ) for name, low in (("A", 69), ("E", 76))]
    )


def test_guided_calibration_on_a_real_server(rig, tmp_path):
    options = ["--instrument", two_strings(tmp_path), *rig.patient_options()]
    guide = rig.rtviolin("calibrate", "--input", "system JACK", *options, "--output", tmp_path / "mine.profile")
    guide.says("Play A4")
    rig.player(lesson_on_two_strings(), midi_source="").start()
    guide.says("Play B6 on the E string")
    assert guide.finish() == 0
    assert len(rtviolin.load_profile(tmp_path / "mine.profile").notes) == 24


def test_vibrato_rules_out_the_open_string():
    fingers = [notes_in(hear(melody([69], 1.2, vibrato_cents=cents)))[0].fingering.finger for cents in (0, 25)]
    assert fingers[0] == 0 < fingers[1]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    ['audio,string\n"é, 1.wav",D\n', "String;Audio\r\nd;é, 1.wav\r\n;\r\n", "sep=\t\nAUDIO\tSTRING\né, 1.wav\tIII"],
)
def test_labels_read_however_they_were_saved(tmp_path, encoding, text):
    (tmp_path / "labels.csv").write_bytes(text.encode(encoding))
    assert read_labels(tmp_path / "labels.csv", VIOLIN) == [(tmp_path / "é, 1.wav", 1)]


@given(mutations(b"audio,string\na.wav,G\nb.wav,E\n"))
def test_mutated_labels_give_a_result_or_an_error(tmp_path, data):
    (tmp_path / "labels.csv").write_bytes(data)
    try:
        assert read_labels(tmp_path / "labels.csv", VIOLIN)
    except rtviolin.Error as error:
        assert "labels.csv" in str(error)


def test_a_wrong_profile_is_named(tmp_path):
    stored = (VERSION_1 / "violin.profile").read_text()
    for text, words in (
        ("version = 1", "not a profile"),
        (stored[:300], "cut off"),
        (json.dumps(json.loads(stored) | {"version": 2}), "Upgrade"),
    ):
        (tmp_path / "a.profile").write_text(text)
        with pytest.raises(rtviolin.Error, match=words):
            rtviolin.load_profile(tmp_path / "a.profile")
    with pytest.raises(rtviolin.Error, match="tuned otherwise"):
        rtviolin.Engine(
            48000, None, rtviolin.load_profile(VERSION_1 / "violin.profile"), Config(load_instrument("viola"))
        )


@settings(max_examples=100)
@given(st.data())
def test_a_mutated_profile_gives_a_result_or_an_error(tmp_path, data):
    (tmp_path / "a.profile").write_bytes(data.draw(mutations((VERSION_1 / "violin.profile").read_bytes())))
    try:
        assert notes_in(hear(melody([71], 0.4), profile=rtviolin.load_profile(tmp_path / "a.profile")))
    except rtviolin.Error as error:
        assert "profile" in str(error)


def test_a_harmonic_informs_the_fingering():
    listener, voice = StringListener(VIOLIN, None, 15000, StringSettings()), Voice(1, 88, 0.0, 440.0, 88)
    voice.technique = "harmonic"
    assert listener.end(voice).harmonic
