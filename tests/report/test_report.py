import os
import shutil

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
    found = page.xpath("//section[starts-with(h2, $heading)]//table", heading=heading)[take]
    return [[cell.text_content() for cell in row] for row in found.xpath("tr[td]")]


@pytest.mark.slow
def test_two_takes_side_by_side(folder):
    page = lxml.html.fromstring((folder / "r.html").read_text("utf-8"))
    assert page.findtext(".//h1") == TITLE
    assert len(page.xpath("//script")) == 1
    assert all(address.startswith("data:") for address in page.xpath("//@src | //link/@href"))
    assert page.xpath("//h2/text()")[:2] == ["What to work on", "Hear it back"]
    assert "You played F♯5 for F5" in page.xpath("string(//button[@class='advice'])")
    assert [head.get("class") for head in page.xpath("//details[@open]//*[@data-start]")][4:7] == [
        "played right",
        "played sharp",
        "played wrong",
    ]
    assert table(page, "Takes") == [
        ["a.wav", "0:06", "12", "100 %", "0", "♩ = 120"],
        [NAME, "0:07", "12", "91 %", "1", "♩ = 100"],
    ]
    assert table(page, "Bars")[0][:4] == ["2", "4", "1", "1"]
    _, _, rate, width = table(page, "Vibrato")[0]
    assert (float(rate.split()[0]), int(width.split()[0])) == (pytest.approx(5.8, abs=0.3), pytest.approx(20, abs=5))
    assert len(page.xpath("//section[h2='Every note']//figure")) == 24


@pytest.mark.slow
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


CLICKS = """
const take = document.querySelector("details[open]"), player = take.querySelector("audio");
const note = take.querySelectorAll(".played")[5];
const wait = async (until) => { while (!until()) await new Promise((done) => setTimeout(done, 10)); };
const click = (target) => target.dispatchEvent(new MouseEvent("click", { bubbles: true }));
(async () => {
  await wait(() => player.readyState > 2);
  take.querySelector("input").click();
  click(note);
  const from = player.currentTime;
  await wait(() => player.currentTime > from + 0.1 && note.classList.contains("now"));
  const advice = document.querySelector(".advice");
  click(advice);
  player.currentTime = Number(advice.dataset.end);
  await wait(() => player.currentTime < Number(advice.dataset.start) + 0.5);
  console.log(`HEARD ${from.toFixed(1)} ${player.playbackRate} ${player.duration.toFixed(0)} ${document.title}`);
})();
"""


@pytest.mark.skipif(not shutil.which("chromium"), reason="chromium is not installed")
def test_in_a_browser_a_note_plays_and_advice_loops(folder, bare_rig):
    page = (folder / "r.html").read_text("utf-8")
    (folder / "clicked.html").write_text(page.replace("</body>", f"<script>{CLICKS}</script></body>"), "utf-8")
    options = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    options += " --disable-component-update --enable-logging=stderr --autoplay-policy=no-user-gesture-required"
    options += " --no-sandbox" * (os.geteuid() == 0)
    browser = bare_rig.run(
        "chromium", *options.split(), f"--user-data-dir={folder / 'browser'}", (folder / "clicked.html").as_uri()
    )
    browser.says("CONSOLE")
    (line,) = [line for line in browser.err if "CONSOLE" in line]
    assert f"HEARD 3.2 0.5 8 {TITLE}" in line
