"""The real window under Xvfb, fed by the real engine."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

import rtviolin
from benchmarks.display import SameProcess
from benchmarks.rig import Rig
from rtviolin.live.owner import Owner
from rtviolin.settings import Config
from rtviolin_engine.events import Fingering
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.judging.temperaments import offset_cents
from rtviolin_engine.status import Status
from rtviolin_ui import theme
from rtviolin_ui.fingerboard import Fingerboard
from rtviolin_ui.messages import Choice, Choose, Devices, GoToBar, Panic, Piece, RunState
from rtviolin_ui.painting import Painted
from rtviolin_ui.window import Window
from tests.helpers import VIOLIN, melody, musicxml, write_midi

pytestmark = pytest.mark.skipif(not shutil.which("Xvfb"), reason="Xvfb is not installed")
BAR, PITCHES = "D4 F4 B4 C5", [62, 65, 71, 72]


@pytest.fixture(scope="session")
def application(tmp_path_factory):
    # Qt ends the process if its server goes first, so the server leaves by itself after its last client.
    screen = Rig(tmp_path_factory.mktemp("screen")).start_screen("-terminate")
    return QApplication(["test", "-platform", "xcb", "-display", screen.environment["DISPLAY"]])


@pytest.fixture
def window(application):
    window = Window((asked := []).append)
    window.asked, window.owner = asked, Owner(asked.append, RunState(), Piece(None, Config()))
    window.owner.window = SameProcess(window)
    window.show()
    window.activateWindow()
    QTest.qWaitForWindowActive(window)
    yield window
    window.close()


def words(window):
    window.take(window.state.status)
    QApplication.processEvents()
    window.refresh()
    window.grab()
    return [word for view in window.findChildren(Painted) if view.isVisible() for word in view.words]


def colours(widget):
    picture = widget.grab().toImage()
    return {f"#{value & 0xFFFFFF:06x}" for value in np.unique(np.frombuffer(picture.constBits(), np.uint32))}


def perform(window, pitches, score=None, until=None):
    """With `until`, the last note still sounds."""
    window.owner.open(Piece(score, Config()))
    engine = rtviolin.Engine(RATE_HZ, score)
    events = engine.process(melody(pitches, 0.4)[:until]) + ([] if until else engine.flush())
    window.state.status = Status(events[-1].time)
    window.owner.hear(events)
    return events


def study(tmp_path, *bars, **options):
    (tmp_path / "a.xml").write_text(musicxml(*bars, **options), "utf-8")
    return rtviolin.load_score(tmp_path / "a.xml")


def test_the_stage_shows_the_note_that_sounds(window, tmp_path):
    perform(window, [*PITCHES, 62, 65.2], study(tmp_path, BAR, BAR, BAR), -16000)
    assert {"F4", "D", "2", "1", "+20¢", "bar 2   beat 2", "détaché"} <= set(words(window))
    assert [spot[:4] for spot in window.findChild(Fingerboard).showing()[:3]] == [
        ("D", 3, 2, 0),
        ("A", 2, 1, 1),
        ("A", 3, 2, 2),
    ]
    assert theme.string_colour(VIOLIN, "D") in colours(window.stage.children()[1])


def test_an_uncertain_string_looks_uncertain(window):
    perform(window, [72], until=-16000)
    window.owner.hear([Fingering(0.5, 1, "D", 4, 3, 0.5, False)])
    assert "D?" in words(window)


def test_the_strip_turns_into_a_warning(window):
    window.take(Status(1.0, 0.0, True, 31.0, 2, "<b>A & B</b>"))
    assert {"CLIPPING", "delay 31 ms      overruns 2      A = 440.0      MIDI: <b>A & B</b>"} <= set(words(window))
    window.take(Status(1.1, warning="The input is lost."))
    assert "The input is lost." in words(window)
    assert theme.WARNING in colours(window.strip)


@pytest.mark.parametrize("engraved", [True, False])
def test_the_score_gets_a_cursor_and_marks_and_takes_clicks(window, tmp_path, engraved):
    score = (
        study(tmp_path, BAR, BAR, BAR)
        if engraved
        else rtviolin.load_score(write_midi(tmp_path / "a.mid", ("V", 40, PITCHES * 3)))
    )
    window.owner.choose(Choice.VIEW, "practice")
    perform(window, [62, 65.3, 70.7, 72, 62, 66, 71, 72], score)
    assert {"▲", "▼", "✕"} <= set(words(window))
    view = window.score_view
    assert type(view).__name__ == ("Sheet" if engraved else "PianoRoll")
    assert [bar for box, bar in view.bar_boxes if box.contains(view.cursor_box.center())] == [2]
    QTest.mouseClick(view, Qt.MouseButton.LeftButton, pos=view.bar_boxes[2][0].center().toPoint())
    assert window.asked == [GoToBar(3)]
    assert {theme.string_colour(VIOLIN, string) for string in "DA"} <= colours(window.trace)


def test_the_page_turns_before_the_player_needs_it(window, tmp_path):
    score = study(tmp_path, *[BAR] * 60, title="Études <1> & 2")
    window.owner.choose(Choice.VIEW, "practice")
    window.owner.open(Piece(score, Config()))
    engine = rtviolin.Engine(RATE_HZ, score)
    for bar in range(1, 59):
        window.owner.hear(engine.go_to_bar(bar))
        words(window)
        assert {bar, bar + 2} <= {number for _, number in window.score_view.bar_boxes}
    assert window.score_view.first_line > 3
    assert window.windowTitle().startswith("Études <1> & 2")


def test_keys_and_menus_only_ask_and_the_window_shows_the_answer(window):
    for key in "VRPF":
        QTest.keyClick(window, key.lower())
    window.take(Devices(Choice.INPUT, ("Mic & Line",)))
    (action := window.toolbar.settings.menus[Choice.INPUT].actions()[1]).trigger()
    chosen = [Choose(Choice.VIEW, "practice"), Choose(Choice.FULL_SCREEN, "on"), Choose(Choice.INPUT, "Mic & Line")]
    assert window.asked == [chosen[0], GoToBar(), Panic(), *chosen[1:]]
    assert not (window.practice.isVisible() or window.isFullScreen() or action.isChecked())
    for request in chosen:
        window.owner.choose(request.choice, request.value)
    assert window.practice.isVisible() and window.isFullScreen() and action.isChecked()


def test_tunings():
    assert [round(offset_cents(name, "A", 73)) for name in ("Equal", "Pythagorean", "Just")] == [0, 8, -14]
    assert [round(offset_cents("Pythagorean", "D", pitch)) for pitch in VIOLIN.open_pitches] == [-4, -2, 0, 2]
