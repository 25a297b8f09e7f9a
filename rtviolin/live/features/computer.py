"""What the window asks of the computer: which devices it has, and a shortcut on its desktop."""

from rtviolin.devices.audio_driver import list_inputs
from rtviolin.devices.helper import ask
from rtviolin.devices.midi_driver import list_ports, offered
from rtviolin.devices.shortcut import make_shortcut
from rtviolin.devices.speaker_driver import list_outputs
from rtviolin.live.background import in_background
from rtviolin.live.controller import handles
from rtviolin.live.run import RunFeature
from rtviolin.messages.news import DeviceList, Notice
from rtviolin.messages.preferences import DeviceKind
from rtviolin.messages.requests import ListDevices, MakeShortcut


class Computer(RunFeature):
    @handles
    def list_devices(self, request: ListDevices) -> None:
        self.run.controller.alongside(self._list_devices(request.kind))

    @handles
    async def make_shortcut(self, _: MakeShortcut) -> None:
        self.presenter.tell(Notice(f"Made {await in_background(make_shortcut)}"))

    async def _list_devices(self, kind: DeviceKind) -> None:
        names = await in_background(_device_names, kind, self.run.engines.current.config.midi.api)
        self.presenter.tell(DeviceList(kind, tuple(names)))


def _device_names(kind: DeviceKind, midi_api: str | None) -> list[str]:
    if kind == "midi":
        return offered(ask("The MIDI system", list_ports, midi_api))
    if kind == "speaker":
        return ask("The audio system", list_outputs)
    return [device.name for device in ask("The audio system", list_inputs)]
