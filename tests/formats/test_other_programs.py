"""Tune books in ABC, and MuseScore's own files."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

import rtviolin
from rtviolin.formats import musescore
from tests.formats.notation import CASES, case, load, names

BOOK = """%abc-2.1
L:1/4

X:7
T:The First
M:3/4
Q:3/4=40
K:D
A|:(d f) ^g|1 a3-|a3:|2 !3!c3/2B/ A|]

Words between the tunes: GABC.

X:9
T:Sí Bheag
M:2/4
K:Ador
!segno!A B|c f !fine!||e2 !D.S.!|]
"""
MSCX = '<?xml version="1.0"?><museScore version="4.20"><programVersion>4.2.1</programVersion></museScore>'
on_posix = pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for MuseScore is a shell script")


@pytest.mark.parametrize(("encoding", "line_end"), [("utf-8", "\n"), ("cp1252", "\r\n"), ("utf-16", "\r\n")])
def test_a_tune_is_chosen_and_unfolded(tmp_path, caplog, encoding, line_end):
    data = BOOK.replace("\n", line_end).encode(encoding)
    first = load(tmp_path, data, "book.abc")
    assert names(first) == "A4 D5 F#5 G#5 A5 D5 F#5 G#5 C#5 B4 A4"
    assert (first.parts, first.bar_name(0), first.bpm_at(0)) == (("The First", "Sí Bheag"), "pickup", 120)
    assert (first.notes[2].slurred, first.notes[4].length, first.notes[8].finger) == (True, 6, 3)
    assert '"The First", the first of 2' in caplog.text
    for wanted in ("si bheag", 9, "2"):
        second = load(tmp_path, data, "book.txt", wanted)
        assert (names(second), second.key_at(0).tonic) == ("A4 B4 C5 F#5 E5 A4 B4 C5 F#5", 9)
    with pytest.raises(rtviolin.Error, match=r'no tune "jig".*"The First"'):
        load(tmp_path, data, "book.abc", "jig")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("X:1\nT:None", "K: line"),
        ("X:1\nK:C\nA9999999999999|", "cannot be read"),
        ("X:1\nK:C\n" + "A" * 600_000, "over"),
    ],
    ids=range(3),
)
def test_a_bad_tune_is_named(tmp_path, text, words):
    with pytest.raises(rtviolin.Error, match=words):
        load(tmp_path, text, "a.abc")


@pytest.mark.skipif(not shutil.which("musescore3"), reason="Debian's musescore3 is not installed")
def test_a_real_musescore_opens_its_files_and_is_too_old_for_newer_ones(tmp_path):
    command = ["musescore3", "-o", tmp_path / "a.mscz", CASES / "spelling.musicxml"]
    subprocess.run(command, env=os.environ | {"QT_QPA_PLATFORM": "offscreen"}, check=True, capture_output=True)
    score = load(tmp_path, (tmp_path / "a.mscz").read_bytes(), "-o $(touch x); é.mscz")
    assert names(score) == names(case("spelling"))
    with zipfile.ZipFile(tmp_path / "a.mscz") as archive:
        newer = archive.read("a.mscx").replace(b'<museScore version="3.', b'<museScore version="9.')
    with pytest.raises(rtviolin.Error, match=r"too old.*Export > MusicXML"):
        load(tmp_path, newer, "a.mscx")


def test_without_musescore_the_message_says_how_to_export(tmp_path, monkeypatch):
    monkeypatch.setattr(musescore, "installed_programs", list)
    with pytest.raises(rtviolin.Error, match=r"not found.*Export > MusicXML"):
        load(tmp_path, MSCX, "a.mscx")
    with pytest.raises(rtviolin.Error, match="damaged"):
        load(tmp_path, MSCX.replace("<programVersion>", "<a>" * 5000), "a.mscx")


@on_posix
def test_a_musescore_that_hangs_is_stopped(tmp_path, monkeypatch):
    (program := tmp_path / "mscore").write_text(f"#!/bin/sh\necho $$ > {tmp_path}/pid\nexec sleep 60\n")
    program.chmod(0o755)
    monkeypatch.setattr(musescore, "installed_programs", lambda: [program])
    monkeypatch.setattr(musescore, "TIME_LIMIT_SECONDS", 1.0)
    with pytest.raises(rtviolin.Error, match="within 1 s"):
        load(tmp_path, MSCX, "a.mscx")
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


@pytest.mark.parametrize(
    ("platform", "place"),
    [
        ("win32", "MuseScore {0}/bin/MuseScore{0}.exe"),
        ("darwin", "Applications/MuseScore {0}.app/Contents/MacOS/mscore"),
        ("linux", "Applications/MuseScore-{0}.1-x86_64.AppImage"),
    ],
)
def test_musescore_is_found_in_its_usual_places(tmp_path, platform, place):
    for path in (expected := [tmp_path / place.format(version) for version in (4, 3)]):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    found = musescore.installed_programs(platform, {"HOME": str(tmp_path), "ProgramFiles": str(tmp_path), "PATH": "."})
    assert [path for path in found if tmp_path in path.parents] == expected


@on_posix
@pytest.mark.parametrize(
    ("place", "seen"),
    [
        (".local/share/flatpak/exports/bin/org.musescore.MuseScore", ".var/app/org.musescore.MuseScore/cache"),
        ("snap/bin/musescore", "snap/musescore/common"),
    ],
)
def test_a_sandboxed_musescore_gets_its_file_where_it_can_see_it(tmp_path, monkeypatch, place, seen):
    (program := tmp_path / place).parent.mkdir(parents=True)
    converts = f'cp "{CASES}/spelling.musicxml" "$2"'
    program.write_text(f'#!/bin/sh\ncase "$3" in "{tmp_path / seen}"/*) {converts} ;; *) exit 1 ;; esac\n')
    program.chmod(0o755)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(musescore, "installed_programs", lambda: [program])
    assert names(load(tmp_path, f"{MSCX}<!-- {seen} -->", "a.mscx")) == names(case("spelling"))
    assert not list((tmp_path / seen).iterdir())
