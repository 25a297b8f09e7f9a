"""The MIDI port, and how the violin plays the instrument behind it."""

from typing import Any

from rtviolin.live.announcements import EngineChanged
from rtviolin.live.background import in_background
from rtviolin.live.commands import SilenceOutputs
from rtviolin.live.controller import handles
from rtviolin.live.run import RunFeature
from rtviolin.messages import requests
from rtviolin.messages.audio import InputIsBack
from rtviolin.outputs import open_output
from rtviolin_engine.status import Status


class Midi(RunFeature):
    @handles
    async def choose_port(self, request: requests.ChooseMidiPort) -> None:
        """The old port closes first, as a system may allow it one user only."""
        outputs = self.run.outputs
        await in_background(outputs.remove, "midi")
        self.presenter.prefer(midi="")
        if request.name:
            config = self.run.engines.config(midi=request.name)
            outputs.add("midi", await in_background(open_output, "midi", request.name, config))
            self.presenter.prefer(midi=request.name)

    @handles
    def set_mode(self, request: requests.SetMidiMode) -> None:
        self._change_port_settings(midi_mode=request.mode)

    @handles
    def set_bend_range(self, request: requests.SetBendRange) -> None:
        self._change_port_settings(bend_semitones=request.semitones)

    @handles
    def set_snap(self, request: requests.SetSnap) -> None:
        self._change_port_settings(snap=request.is_on)

    @handles
    def set_gate(self, request: requests.SetGate) -> None:
        self._change_port_settings(gate_db=request.level_db)

    @handles
    def set_transposition(self, request: requests.SetTransposition) -> None:
        self._change_port_settings(transpose_semitones=request.semitones)

    @handles
    async def set_caution(self, request: requests.SetCaution) -> None:
        await self.run.engines.update(caution=request.caution)

    @handles
    async def set_sensitivity(self, request: requests.SetSensitivity) -> None:
        await self.run.engines.update(sensitivity_db=request.gain_db)

    @handles
    def pass_to_the_port(self, message: requests.PlayTestNote | requests.SendMidiSetup | InputIsBack) -> None:
        self.run.outputs.post(message)

    @handles
    def end_all_notes(self, _: requests.Panic) -> None:
        self.run.loop.send(SilenceOutputs())

    @handles
    def follow_the_engine(self, _: EngineChanged) -> None:
        self.run.outputs.post(self.run.engines.config())

    @handles
    def show_what_was_sent(self, status: Status) -> None:
        if status.midi_port:
            self.presenter.tell(self.run.outputs.midi_sent)

    def _change_port_settings(self, **chosen: Any) -> None:
        self.run.outputs.post(self.run.engines.config(**chosen))
        self.presenter.prefer(**chosen)
