"""A hand inside the real window's process, for the rig: it clicks real widgets, and reads what they have painted.

Python loads this file in every process that has its folder on the path. It acts only in the one that opens the window.
"""

import os
import queue
import sys
import threading
import time
import traceback
from contextlib import suppress
from multiprocessing.connection import Listener
from pathlib import Path


def tools(window):
    from PySide6.QtCore import QPointF, Qt
    from PySide6.QtTest import QTest
    from PySide6.QtWidgets import QAbstractButton, QApplication, QFileDialog, QLabel, QLineEdit, QMenu

    from rtviolin_ui.painting import Painted

    def find(things, words):
        found = [thing for thing in things if thing.text().startswith(words) and thing.isVisible()]
        assert found, f"no {words!r} among {[thing.text() for thing in things if thing.isVisible()]}"
        return found[0]

    def click(words):
        QTest.mouseClick(find(window.findChildren(QAbstractButton), words), Qt.MouseButton.LeftButton)

    def has_menu(button):
        return hasattr(button, "menu") and button.menu()

    def entry(title, *path):
        menus = [button.menu() for button in window.findChildren(QAbstractButton) if has_menu(button)]
        action = next(menu for menu in menus if menu.title() == title).menuAction()
        for words in path:
            action = find(QMenu.menuInAction(action).actions(), words)
        return action

    def show_menu(*path):
        QMenu.menuInAction(entry(*path)).aboutToShow.emit()

    def menu(*path):
        """Triggers an entry, or lists a menu."""
        inner = QMenu.menuInAction(action := entry(*path))
        return [each.text() for each in inner.actions() if each.isVisible()] if inner else action.trigger()

    def answer_dialog(path):
        dialog = QApplication.activeModalWidget()
        if isinstance(dialog, QFileDialog):
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            dialog.accept()
        return isinstance(dialog, QFileDialog)

    def click_at(widget, point):
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, pos=point.toPoint())

    def click_note(view, index):
        view.grab()
        click_at(view, next(box for box, each in view.note_boxes if each == index).center())

    def drag_over(view, first, last):
        view.grab()
        boxes = {bar.number: box for box, bar in view.bar_boxes}
        QTest.mousePress(view, Qt.MouseButton.LeftButton, pos=(boxes[first].center() - QPointF(20, 0)).toPoint())
        QTest.mouseRelease(view, Qt.MouseButton.LeftButton, pos=(boxes[last].center() + QPointF(20, 0)).toPoint())

    def words():
        window.grab()
        painted = [word for view in window.findChildren(Painted) if view.isVisible() for word in view.words]
        others = [*window.findChildren(QLabel), *window.findChildren(QAbstractButton)]
        return painted + [each.text() for each in others if each.isVisible()]

    return {**locals(), "QPointF": QPointF}


def serve(path):
    while not hasattr(sys.modules.get("rtviolin_ui.window"), "MainWindow"):
        time.sleep(0.1)
    kind, orders = sys.modules["rtviolin_ui.window"].MainWindow, queue.SimpleQueue()
    refresh = kind.refresh

    def refresh_and_obey(window):
        from PySide6.QtCore import QTimer

        refresh(window)
        if not orders.empty():
            connection, code, waits = orders.get()
            if not waits:
                connection.send((True, None))
                return QTimer.singleShot(0, lambda: eval(code, tools(window)))
            try:
                connection.send((True, eval(code, tools(window))))
            except Exception:
                connection.send((False, traceback.format_exc()))

    kind.refresh = refresh_and_obey
    Path(path).unlink(missing_ok=True)
    with Listener(path) as listener:
        while True:
            with suppress(EOFError, OSError):
                connection = listener.accept()
                orders.put((connection, *connection.recv()))


if os.environ.get("RIG_HAND") and "--multiprocessing-fork" in sys.orig_argv:
    threading.Thread(target=serve, args=(os.environ["RIG_HAND"],), daemon=True).start()
