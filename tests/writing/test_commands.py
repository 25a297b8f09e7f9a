import re

import mido
import numpy as np
import pytest
import soundfile

from rtviolin import load_score
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.synthesis import Tone, synthesise
from tests.helpers import command, csv_rows, melody, musicxml, write_midi
from tests.writing.playing import check_musicxml

TUNE = [62, 64, 66, 67, 69, 71, 73, 74, 69, 66, 64, 62]


@pytest.fixture
def recording(tmp_path):
    soundfile.write(path := tmp_path / "tune.wav", melody(TUNE, 0.5), RATE_HZ)
    return path


def test_playing_with_no_score_is_written_in_every_format(recording, tmp_path):
    outputs = ["--musicxml", "a.musicxml", "--abc", "a.abc", "--midi-score", "a.mid", "--midi-file", "b.mid"]
    hints = ["--meter", "3/4", "--key", "Bm", "--tempo", 120, "--pdf", "a.pdf", "--paper", "letter"]
    assert command("analyze", recording, *outputs, *hints, cwd=tmp_path).returncode == 0
    check_musicxml((tmp_path / "a.musicxml").read_bytes())
    for name in ("a.musicxml", "a.abc", "a.mid"):
        score = load_score(tmp_path / name)
        assert [note.pitch for note in score.notes] == TUNE
        assert set(np.diff([note.quarter for note in score.notes])) == {1}
        assert (score.bars[-1].beats, score.keys[0].name) == (3, "B minor")
    assert re.search(rb"MediaBox \[0 0 612[.0]* 792", (tmp_path / "a.pdf").read_bytes())
    (track,) = mido.MidiFile(tmp_path / "b.mid").tracks
    programs = {m.channel: m.program for m in track if m.type == "program_change"}
    assert {programs[m.channel] for m in track if m.type == "note_on"} == {40}


def test_with_a_score_the_midi_has_its_bars_and_the_tempo_that_was_played(recording, tmp_path):
    score = write_midi(tmp_path / "score.mid", ("Violin", 40, TUNE), bpm=100)
    assert command("analyze", recording, "--score", score, "--midi-score", tmp_path / "a.mid").returncode == 0
    edited = load_score(tmp_path / "a.mid")
    assert [(note.quarter, note.pitch) for note in edited.notes] == list(enumerate(TUNE))
    assert edited.bpm_at(5) == pytest.approx(120, abs=6)


def test_silence_and_wrong_hints_get_a_message_and_no_file(recording, tmp_path):
    soundfile.write(silence := tmp_path / "silence.wav", np.zeros(RATE_HZ), RATE_HZ)
    for arguments, words in (
        ([silence], "no notes were heard"),
        ([recording, "--meter", "3/5"], "no metre"),
        ([recording, "--key", "H"], "no key"),
    ):
        result = command("analyze", *arguments, "--musicxml", tmp_path / "a.musicxml")
        assert result.returncode and words in result.stderr
        assert not (tmp_path / "a.musicxml").exists()


def test_tablature_and_the_guitars_frets(tmp_path):
    (score := tmp_path / "study.musicxml").write_text(musicxml("G3 B3 E4 F5"))
    assert (
        command("finger", score, "--tablature", "--musicxml", "v.musicxml", "--pdf", "v.pdf", cwd=tmp_path).returncode
        == 0
    )
    tablature = check_musicxml((tmp_path / "v.musicxml").read_bytes()).findall("part")[1]
    assert tablature.findtext(".//staff-lines") == "4"
    stops = zip(tablature.xpath(".//string/text()"), tablature.xpath(".//fret/text()"), strict=True)
    assert [(76, 69, 62, 55)[int(string) - 1] + int(fret) for string, fret in stops] == [55, 59, 64, 77]
    assert command("finger", score, "--instrument", "guitar", "--csv", "g.csv", cwd=tmp_path).returncode == 0
    rows = csv_rows(tmp_path / "g.csv")
    assert list(rows[0])[-1] == "fret" and rows[-1]["fret"] in ("13", "18")


def test_the_lines_of_a_double_stop_come_apart_and_add_up(tmp_path):
    upper = synthesise([Tone(0.2, 0.7, 74, 20), Tone(0.95, 0.7, 76, 20)], 44100)
    lower = synthesise([Tone(0.2, 1.45, 66)], 44100)[: len(upper)]
    upper = upper[: len(lower)]
    soundfile.write(tmp_path / "both.wav", upper + lower, 44100, "FLOAT")
    assert command("analyze", "both.wav", "--voices", "lines", cwd=tmp_path).returncode == 0
    lines = [soundfile.read(tmp_path / "lines" / f"{name}.wav")[0] for name in ("upper", "lower", "rest")]
    assert sum(lines) == pytest.approx(upper + lower, abs=1e-5)
    for line, source in zip(lines, (upper, lower), strict=False):
        assert np.sum((line - source) ** 2) < 0.15 * np.sum(source**2)
