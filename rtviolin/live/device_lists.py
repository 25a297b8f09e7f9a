"""What the window's menus of devices offer."""

from rtviolin.devices.audio_driver import list_inputs
from rtviolin.devices.helper import ask
from rtviolin.devices.midi_driver import list_ports, offered
from rtviolin.devices.speaker_driver import list_outputs
from rtviolin.settings import Config
from rtviolin_ui.messages import Choice, Devices


def devices_for(choice: Choice, config: Config) -> Devices:
    if choice == Choice.MIDI:
        return Devices(choice, tuple(offered(ask("The MIDI system", list_ports, config.midi.api))))
    if choice == Choice.SPEAKER:
        return Devices(choice, tuple(ask("The audio system", list_outputs)))
    return Devices(choice, tuple(device.name for device in ask("The audio system", list_inputs)))
