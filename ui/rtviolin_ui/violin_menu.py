"""Which violin is played, and what to do with what is known of it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMenu, QMessageBox, QWidget

from rtviolin.messages.requests import Calibrate, ChooseViolin, ForgetViolin, OpenProfile, RestoreProfile
from rtviolin.messages.state import RunState
from rtviolin_ui.menus import Ask, ChoiceMenu


class ViolinMenu(ChoiceMenu):
    def __init__(self, parent: QMenu, toolbar: QWidget, ask: Ask) -> None:
        super().__init__(parent, "Violin", ChooseViolin, ask, {})
        self._toolbar = toolbar
        self._shown = RunState()
        self.addAction("Another violin…", self._name_violin)
        self.addAction("Calibrate", partial(ask, Calibrate(True)))
        self.addAction("Open a profile…", self._open_profile)
        self.addSeparator()
        self._earlier = self.addMenu("Bring back")
        self._earlier.setEnabled(False)
        self.addAction("Forget what was learned…", self._ask_before_forgetting)

    def show_state(self, state: RunState) -> None:
        before, self._shown = self._shown, state
        if state.violins != before.violins:
            self.offer({name: name for name in state.violins})
        if state.earlier_profiles != before.earlier_profiles:
            self._earlier.clear()
            for profile_id, label in state.earlier_profiles:
                self._earlier.addAction(label, partial(self._ask, RestoreProfile(profile_id)))
            self._earlier.setEnabled(bool(state.earlier_profiles))
        self.show_chosen(state.preferences.violin)

    def _name_violin(self) -> None:
        name, accepted = QInputDialog.getText(self, "Another violin", "Its name:")
        if accepted and name.strip():
            self._ask(ChooseViolin(name))

    def _open_profile(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Open a profile", "", "Profiles (*.profile);;All files (*)")[0]:
            self._ask(OpenProfile(path))

    def _ask_before_forgetting(self) -> None:
        box = QMessageBox(self._toolbar.window())
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.setWindowTitle("Forget this violin")
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setText(f'Forget the calibration of "{self._shown.preferences.violin}", and all that was learned of it?')
        box.setInformativeText("You can have it back later, under Settings, Violin, Bring back.")
        forget = box.addButton("Forget", QMessageBox.ButtonRole.DestructiveRole)
        forget.clicked.connect(lambda: self._ask(ForgetViolin()))
        box.setDefaultButton(box.addButton("Keep it", QMessageBox.ButtonRole.RejectRole))
        box.open()
