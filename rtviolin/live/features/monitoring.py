"""Passes on what the audio loop hears and how it is doing, to the window and the terminal."""

from rtviolin.live.audio_loop import SILENT_INPUT
from rtviolin.live.commands import SetStatusFields
from rtviolin.live.controller import handles
from rtviolin.live.osc_control import ControlListener
from rtviolin.live.run import Run, RunFeature
from rtviolin.live.saying import notify_terminal
from rtviolin.messages.audio import InputIsBack, InputLost, Overrun
from rtviolin.messages.news import Heard, Notice
from rtviolin.notices import notify
from rtviolin_engine.status import Status


class Monitoring(RunFeature):
    def __init__(self, run: Run, control: ControlListener | None) -> None:
        super().__init__(run)
        self._control = control
        self._fields: SetStatusFields | None = None
        self._has_told_of_silence = False

    def tick(self) -> None:
        self.run.outputs.tell_of_failures()
        ignored_messages = self._control.ignored if self._control else 0
        fields = SetStatusFields(self.run.outputs.midi_port, ignored_messages, self.presenter.restarts)
        if fields != self._fields:
            self._fields = fields
            self.run.loop.send(fields)

    @handles
    def show_events(self, heard: Heard) -> None:
        self.presenter.hear(heard.events)

    @handles
    def show_notice(self, notice: Notice) -> None:
        notify(notice.text)

    @handles
    def show_status(self, status: Status) -> None:
        self.presenter.tell(status)
        if status.warning == SILENT_INPUT and not self._has_told_of_silence:
            self._has_told_of_silence = True
            notify_terminal(SILENT_INPUT)

    @handles
    def tell_of_overrun(self, overrun: Overrun) -> None:
        dropped = f"{overrun.dropped_seconds:.2f} s of sound was dropped"
        notify_terminal(f"Overrun {overrun.number}: {dropped}. Close other programs if it recurs.")

    @handles
    def tell_of_lost_input(self, lost: InputLost) -> None:
        cure = "Connect it or start its server again, and it will be picked up."
        notify_terminal(f'The input "{lost.name}" is lost. {cure}')

    @handles
    def tell_of_returned_input(self, back: InputIsBack) -> None:
        notify_terminal(f'The input "{back.name}" is back.')
