"""The real window under Xvfb, fed by the real engine."""

import shutil

import numpy as np
import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QPushButton

import rtviolin
from benchmarks.display import SameProcess
from benchmarks.rig import Rig
from rtviolin.live.presenter import Presenter
from rtviolin.messages.news import DeviceList, FingeredPiece, TunerReadings
from rtviolin.messages.requests import (
    ChooseInput,
    GoToBar,
    LoopBars,
    NextString,
    Panic,
    SetFinger,
    SetFullScreen,
    ShowView,
    SoundNote,
)
from rtviolin.messages.state import CalibrationPrompt, RunState
from rtviolin.report.pages import piece_of
from rtviolin.settings import Config
from rtviolin_engine.events import Fingering, NoteOn
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.judging.bars import Bars
from rtviolin_engine.judging.temperaments import offset_cents
from rtviolin_engine.status import Status
from rtviolin_engine.tuner import StringReading
from rtviolin_ui import theme
from rtviolin_ui.fingerboard import Fingerboard
from rtviolin_ui.notation import SVG, Notation
from rtviolin_ui.painting import Painted
from rtviolin_ui.window import MainWindow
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
    window = MainWindow((asked := []).append)
    window.asked, window.presenter = asked, Presenter(asked.append, RunState(), FingeredPiece(None, Config()))
    window.presenter.window = SameProcess(window)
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
    window.presenter.open(piece_of(score, Config()))
    engine = rtviolin.Engine(RATE_HZ, score)
    events = engine.process(melody(pitches, 0.4)[:until]) + ([] if until else engine.flush())
    window.state.status = Status(events[-1].time)
    window.presenter.hear(events)
    return events


def study(tmp_path, *bars, **options):
    (tmp_path / "a.xml").write_text(musicxml(*bars, **options), "utf-8")
    return rtviolin.load_score(tmp_path / "a.xml")


def test_the_stage_shows_the_note_that_sounds(window, tmp_path):
    perform(window, [*PITCHES, 62, 65.2], study(tmp_path, BAR, BAR, BAR), -16000)
    assert {"F4", "D", "2", "1", "+20¢", "bar 2   beat 2", "détaché"} <= set(words(window))
    assert [spot[:4] for spot in window.stage.findChild(Fingerboard).showing()[:3]] == [
        ("D", 3, 2, 0),
        ("A", 2, 1, 1),
        ("A", 3, 2, 2),
    ]
    assert theme.string_colour(VIOLIN, "D") in colours(window.stage.children()[1])


def test_a_heard_string_and_an_assumed_one_look_different(window):
    perform(window, [72], until=-16000)
    board = window.stage.findChild(Fingerboard)
    for heard, label, is_filled in (
        ((0.3, 0.4, 0.3, 0), "string assumed", False),
        ((0, 0.9, 0.1, 0), "string heard", True),
    ):
        window.presenter.hear([Fingering(0.5, 1, "D", 4, 3, 0.95, False, heard)])
        assert label in words(window)
        assert [spot.sure for spot in board.showing()] == [is_filled]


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
    window.presenter.prefer(view="practice")
    perform(window, [62, 65.3, 70.7, 72, 62, 66, 71, 72], score)
    assert {"▲", "▼", "✕"} <= set(words(window))
    view = window.practice.score_view
    assert type(view).__name__ == "Sheet"
    assert [bar.number for box, bar in view.bar_boxes if box.contains(view.cursor_box.center())] == [2]
    QTest.mouseClick(view, Qt.MouseButton.LeftButton, pos=view.bar_boxes[2][0].adjusted(9, 3, 0, 0).topLeft().toPoint())
    assert window.asked == [GoToBar(3, 1)]
    QTest.mouseClick(
        view, Qt.MouseButton.LeftButton, pos=next(b for b, i in view.note_boxes if i == 9).center().toPoint()
    )
    assert window.asked[1:] == [GoToBar(3, 1), SoundNote(9)]
    assert theme.RIGHT in colours(view) or "✓" in view.words
    assert theme.DIM in colours(window.practice.trace)
    window.open(window.state.piece, None)  # as when the engraver has failed
    assert type(roll := window.practice.score_view).__name__ == "PianoRoll"
    assert roll.grab() and roll.note_boxes


def test_the_page_turns_before_the_player_needs_it(window, tmp_path):
    score = study(tmp_path, *[BAR] * 60, title="Études <1> & 2")
    window.presenter.prefer(view="practice")
    window.presenter.open(piece_of(score, Config()))
    engine = rtviolin.Engine(RATE_HZ, score)
    for bar in range(1, 59):
        window.presenter.hear(engine.go_to_bar(bar))
        words(window)
        assert {bar, bar + 2} <= {each.number for _, each in window.practice.score_view.bar_boxes}
    assert window.practice.score_view.first_line > 3
    assert window.windowTitle().startswith("Études <1> & 2")


def test_keys_and_menus_only_ask_and_the_window_shows_the_answer(window):
    for key in "VRPF":
        QTest.keyClick(window, key.lower())
    window.take(DeviceList("input", ("Mic & Line",)))
    (action := window.toolbar.settings.menus["input"].actions()[1]).trigger()
    chosen = [ShowView("practice"), SetFullScreen(True), ChooseInput("Mic & Line")]
    assert window.asked == [chosen[0], GoToBar(), Panic(), *chosen[1:]]
    assert not (window.practice.isVisible() or window.isFullScreen() or action.isChecked())
    window.presenter.prefer(view="practice", input="Mic & Line")
    window.presenter.show(is_full_screen=True)
    assert window.practice.isVisible() and window.isFullScreen() and action.isChecked()


def test_tunings():
    assert [round(offset_cents(name, "A", 73)) for name in ("Equal", "Pythagorean", "Just")] == [0, 8, -14]
    assert [round(offset_cents("Pythagorean", "D", pitch)) for pitch in VIOLIN.open_pitches] == [-4, -2, 0, 2]


def test_a_pickup_a_printed_sharp_and_a_slur_are_named_as_a_player_would(window, tmp_path):
    sharp = "<note><pitch><step>d</step><alter>1</alter><octave>5</octave></pitch><duration>1</duration></note>"
    text = (
        musicxml(sharp, BAR)
        .replace(">d<", ">D<")
        .replace('number="1"', 'number="0"')
        .replace('number="2"', 'number="1"')
    )
    (tmp_path / "a.xml").write_text(text)
    perform(window, [75], rtviolin.load_score(tmp_path / "a.xml"), -16000)
    assert "D♯5" in words(window)
    assert any(word.startswith("pickup") for word in words(window))
    window.presenter.hear([NoteOn(1.0, 2, 62, 80, "D", 0, 1, slurred=True)])
    assert "slurred" in words(window)


def test_the_page_zooms_takes_a_selection_and_offers_fingers(window, tmp_path):
    window.presenter.prefer(view="practice")
    window.presenter.open(piece_of(study(tmp_path, *[BAR] * 60), Config()))
    view, counts = window.practice.score_view, []
    for zoom in (160, 100):
        window.presenter.prefer(zoom=zoom)
        words(window)
        counts.append(len(view.bar_boxes))
    assert counts[0] < 0.6 * counts[1]
    QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=view.bar_boxes[3][0].center().toPoint())
    QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=view.bar_boxes[1][0].center().toPoint())
    actions = window.practice.finger_menu(2).actions()
    assert next(action.text() for action in actions if action.isChecked()).startswith("Finger 1 on the A string")
    next(action for action in actions if action.text().startswith("Finger 3 on the D string")).trigger()
    assert window.asked == [LoopBars(Bars(1, 2, 4)), SetFinger(2, 3, 3)]


def test_the_tuner_says_which_way_to_turn(window):
    window.presenter.prefer(view="tune")
    window.take(TunerReadings(442.0, (StringReading(0, -200.0), StringReading(1, 1.0))))
    assert {"tune up", "−200 cents: use the peg", "in tune"} <= set(words(window))


def test_calibration_shows_where_the_note_lies(window):
    window.presenter.show(prompt=CalibrationPrompt("Play E4", "", (1, 2, 1)))
    assert [spot[:3] for spot in window.calibration.findChild(Fingerboard).showing()] == [("D", 2, 1)]
    (button,) = [each for each in window.findChildren(QPushButton) if each.text() == "Next string" and each.isVisible()]
    button.click()
    assert window.asked == [NextString()]


def test_a_tied_head_belongs_to_the_note_that_it_lengthens(window, tmp_path):
    text = musicxml("B4 B4 C5 D5")
    for kind in ("start", "stop"):
        text = text.replace("</duration><type>", f'</duration><tie type="{kind}"/><type>', 1)
    (tmp_path / "a.xml").write_text(text)
    window.presenter.prefer(view="practice")
    perform(window, [71, 72], rtviolin.load_score(tmp_path / "a.xml"))
    words(window)
    assert sorted(index for _, index in window.practice.score_view.note_boxes) == [0, 0, 1, 2]


def test_a_metronome_mark_is_as_large_as_words():
    mark = "<metronome><beat-unit>quarter</beat-unit><beat-unit-dot/><per-minute>110</per-minute></metronome>"
    svg = Notation(musicxml(f"<direction><direction-type>{mark}</direction-type></direction>{BAR}")).svg(0)
    (text,) = [text for text in svg.iter(f"{SVG}text") if "110" in (text.text or "")]
    assert text.text.replace("\xa0", " ").split() == ["♩.", "=", "110"]
    assert 350 < int(text.get("font-size").removesuffix("px")) < 450


def test_ctrl_p_prints_the_piece(window, tmp_path):
    def print_to_file():
        dialog = QApplication.activeModalWidget()
        dialog.findChild(QLineEdit, "filename").setText(str(tmp_path / "printed.pdf"))
        dialog.accept()

    perform(window, PITCHES, study(tmp_path, BAR))
    QTimer.singleShot(0, print_to_file)
    QTest.keyClick(window, Qt.Key.Key_P, Qt.KeyboardModifier.ControlModifier)
    assert (tmp_path / "printed.pdf").read_bytes().startswith(b"%PDF")
    assert window.asked == []
