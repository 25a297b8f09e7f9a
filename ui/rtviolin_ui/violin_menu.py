"""Which violin is played, and what to do with what is known of it."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QInputDialog, QMenu, QMessageBox, QWidget

from rtviolin.messages.requests import AcceptViolin, Calibrate, ChooseViolin, ForgetViolin, OpenProfile, RestoreProfile
from rtviolin.messages.state import RunState
from rtviolin_ui.menus import Ask, ChoiceMenu


class ViolinMenu(ChoiceMenu):
    def __init__(self, parent: QMenu, toolbar: QWidget, ask: Ask) -> None:
        super().__init__(parent, "Violin", ChooseViolin, ask, {})
        self._toolbar = toolbar
        self._shown = RunState()
        self.addAction("Another violin…", self._name_violin)
        self._same = self.addAction("It is the same violin", partial(ask, AcceptViolin()))
        self._same.setVisible(False)
        self._has_asked = False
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
        self._same.setVisible(state.hears_another_violin)
        is_on_stage = state.preferences.view == "stage"  # where nothing may cover the readout
        if state.hears_another_violin and not (self._has_asked or is_on_stage):
            self._has_asked = True
            self._ask_which_violin()

    def _name_violin(self) -> None:
        name, accepted = QInputDialog.getText(self, "Another violin", "Its name:")
        if accepted and name.strip():
            self._ask(ChooseViolin(name))

    def _open_profile(self) -> None:
        if path := QFileDialog.getOpenFileName(self, "Open a profile", "", "Profiles (*.profile);;All files (*)")[0]:
            self._ask(OpenProfile(path))

    def _question(self, title: str) -> QMessageBox:
        box = QMessageBox(self._toolbar.window())
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.setWindowTitle(title)
        box.setTextFormat(Qt.TextFormat.PlainText)
        return box

    def _ask_which_violin(self) -> None:
        """It waits beside the window, which stays in use."""
        box = self._question("Another violin?")
        box.setText(f'This does not sound like "{self._shown.preferences.violin}". Is it another violin?')
        box.setInformativeText("Until you say, nothing more is learned under that name. A new room can sound so too.")
        roles = QMessageBox.ButtonRole
        box.addButton("Yes, name it…", roles.AcceptRole).clicked.connect(self._name_violin)
        box.addButton("It is the same", roles.ActionRole).clicked.connect(lambda: self._ask(AcceptViolin()))
        box.setDefaultButton(box.addButton("Only a visitor", roles.RejectRole))
        box.setModal(False)
        box.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        box.show()

    def _ask_before_forgetting(self) -> None:
        box = self._question("Forget this violin")
        box.setText(f'Forget the calibration of "{self._shown.preferences.violin}", and all that was learned of it?')
        box.setInformativeText("You can have it back later, under Settings, Violin, Bring back.")
        forget = box.addButton("Forget", QMessageBox.ButtonRole.DestructiveRole)
        forget.clicked.connect(lambda: self._ask(ForgetViolin()))
        box.setDefaultButton(box.addButton("Keep it", QMessageBox.ButtonRole.RejectRole))
        box.open()
