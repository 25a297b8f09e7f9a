import shutil
import subprocess

import lxml.html
import pytest
import soundfile

import rtviolin
from tests.helpers import command, melody, musicxml

TITLE, NAME = "<script>é</script> & co", "b<b>&amp;ü.wav"
WRITTEN = [62, 65, 71, 72, 74, 79, 77, 76, 72, 71, 67, 64]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    (folder / "a.xml").write_text(musicxml("D4 F4 B4 C5", "D5 G5 F5 E5", "C5 B4 G4 E4", title=TITLE), "utf-8")
    soundfile.write(folder / "a.wav", melody(WRITTEN, 0.5, vibrato_cents=20), 32000)
    soundfile.write(folder / NAME, melody([*WRITTEN[:5], 79.3, 78, *WRITTEN[7:]], 0.6), 32000)
    result = command(
        "analyze",
        "a.wav",
        NAME,
        "--score",
        "a.xml",
        "--report",
        "r.html",
        "--musicxml",
        "heard.xml",
        "--every-note",
        cwd=folder,
    )
    assert result.returncode == 0
    return folder


def table(page, heading, take=0):
    found = page.xpath("//section[starts-with(h2, $heading)]//table" if heading else "//table", heading=heading)[take]
    return [[cell.text_content() for cell in row] for row in found.xpath("tr[td]")]


def test_two_takes_side_by_side(folder):
    page = lxml.html.fromstring((folder / "r.html").read_text("utf-8"))
    assert page.findtext(".//h1") == TITLE
    assert not page.xpath("//script | //*[@src] | //link[not(starts-with(@href, 'data:'))]")
    assert table(page, "") == [
        ["a.wav", "0:06", "12", "100 %", "0", "♩ = 120"],
        [NAME, "0:07", "12", "92 %", "1", "♩ = 100"],
    ]
    assert table(page, "Bars", 1)[0][:3] == ["2", "4", "1"]
    _, _, rate, width = table(page, "Vibrato")[0]
    assert (float(rate.split()[0]), int(width.split()[0])) == (pytest.approx(5.8, abs=0.3), pytest.approx(20, abs=5))
    assert len(page.xpath("//section[h2='Every note']//figure")) == 24


def test_the_fingering_heard_is_written_into_the_score(folder):
    assert [(note.string, note.finger) for note in rtviolin.load_score(folder / "heard-a.xml").notes[1:4]] == [
        (3, 2),
        (2, 1),
        (2, 2),
    ]


@pytest.mark.parametrize("sound", [melody(WRITTEN), 0 * melody([60])], ids=["no score", "no notes"])
def test_a_report_needs_neither_a_score_nor_notes(tmp_path, sound):
    soundfile.write(tmp_path / "a.wav", sound, 32000)
    assert command("analyze", "a.wav", "--report", "r.html", cwd=tmp_path).returncode == 0
    assert ("notes a minute" if sound.any() else "No notes were heard") in (tmp_path / "r.html").read_text("utf-8")


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_it_opens_in_a_browser_without_errors(folder):
    options = "--headless --no-sandbox --disable-gpu --disable-background-networking --enable-logging=stderr --dump-dom"
    result = subprocess.run(
        ["chromium", *options.split(), f"--user-data-dir={folder / 'browser'}", (folder / "r.html").as_uri()],
        capture_output=True,
        text=True,
        timeout=120,
    )
    assert "&lt;script&gt;é&lt;/script&gt; &amp; co</h1>" in result.stdout
    assert "CONSOLE" not in result.stderr
