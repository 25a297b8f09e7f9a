import json
import shutil

import numpy as np
import pytest
import soundfile

from rtviolin.formats.takes import ScoreFile, read_events, take_of, takes_in
from rtviolin.live.recorder import TakeDetails, TakeWriter
from rtviolin.messages.audio import BeatTime, Samples, TakeBegins
from rtviolin.messages.news import Heard
from rtviolin_engine.events import Expression, Fingering, NoteOn
from rtviolin_engine.status import Status
from tests.helpers import command, csv_rows, melody, musicxml

RATE_HZ = 32000
HISS = np.random.default_rng(0).normal(0, 1e-3, 3 * RATE_HZ)


def record(folder, sound, events=(), score=None, a4_hz=440.0):
    writer = TakeWriter(TakeDetails(folder, RATE_HZ, score, "Study", "Mine"), TakeBegins(10.0, a4_hz))
    for block in np.array_split(sound.astype(np.float32), 100):
        writer.write(Samples(block.tobytes()))
    writer.write(Heard(tuple(events)))
    writer.close()


@pytest.mark.parametrize(
    ("sound", "is_kept"),
    [
        (HISS[:0], False),
        (0 * HISS, False),
        (HISS, False),
        (HISS * 10, True),
        (HISS * np.repeat([0.05, 0.5, 0.05], RATE_HZ), True),
        (np.r_[0 * HISS, HISS[:500]], True),
    ],
    ids=["nothing", "silence", "faint hiss", "loud hiss", "a faint word", "a last touch"],
)
def test_only_a_take_with_no_sound_is_deleted(tmp_path, sound, is_kept):
    record(tmp_path / "takes", sound)
    assert len(list((tmp_path / "takes").iterdir())) == 3 * is_kept


def test_a_take_has_its_own_clock_and_keeps_what_was_heard(tmp_path):
    fingering = Fingering(11.5, 1, "A", 1, 1, 0.9, True, (0.0, 0.1, 0.9, 0.0))
    record(tmp_path, 0 * HISS, [NoteOn(11.0, 1, 71, 80, "A", 1, 1), fingering])
    (take,) = takes_in(tmp_path)
    on, read = read_events(take.events)
    assert (on.time, read.time, read.heard, soundfile.info(take.audio).duration) == (1, 1.5, fingering.heard, 3)


def test_each_take_is_judged_by_its_own_score_and_a_though_the_scores_have_gone(tmp_path):
    (pieces := tmp_path / "pieces").mkdir()
    for name, bar, pitches, a4_hz in (("a", "D4 F4 B4 C5", [62, 65, 71, 72], 440), ("b", "G4 E5", [66, 75], 415.3)):
        (pieces / name).write_text(musicxml(bar, title=f"Study {name}"))
        record(tmp_path / "takes", melody(pitches, 0.5), [], ScoreFile.read(pieces / name), a4_hz)
    shutil.rmtree(pieces)
    takes = (tmp_path / "takes").rename(tmp_path / "moved")
    assert command("analyze", takes, "--csv", tmp_path / "a.csv", "--report", tmp_path / "a.html").returncode == 0
    assert [(row["note"], row["verdict"]) for row in csv_rows(tmp_path / "a.csv")] == [
        (note, "right") for note in ("D4", "F4", "B4", "C5", "G4", "E5")
    ]
    assert all(f"Study {name}" in (tmp_path / "a.html").read_text("utf-8") for name in "ab")


def test_a_take_that_is_never_closed_has_its_latest_a_and_its_beats(tmp_path):
    writer = TakeWriter(TakeDetails(tmp_path, RATE_HZ), TakeBegins(10.0, 440.0))
    for message in (Status(a4_hz=446.0), BeatTime(10.5), BeatTime(11.0), Samples(melody([69]).tobytes())):
        writer.write(message)
    (take,) = takes_in(tmp_path)
    assert (take.a4_hz, take.beats) == (446, (0.5, 1.0))


def test_a_take_that_an_earlier_release_never_closed_gets_its_a_from_its_events(tmp_path):
    record(tmp_path, HISS, [NoteOn(11.0, 1, 76, 80, "E", 0, 1), Expression(11.1, 1, 446 * 1.5, 1.955, -20.0)])
    (take,) = takes_in(tmp_path)
    stored = json.loads(take.path.read_text())
    del stored["a4_is_latest"]
    take.path.write_text(json.dumps(stored))
    assert take_of(take.audio).a4_hz == 446


def test_a_damaged_take_is_named_and_its_sound_is_still_analysed(tmp_path):
    record(tmp_path, melody([69]))
    (take,) = takes_in(tmp_path)
    take.path.write_text("{,")
    result = command("analyze", tmp_path)
    assert (take.path.name in result.stderr, "A4" in result.stdout, take.path.read_text()) == (True, True, "{,")
