from rtviolin.cli.options import MidiApi
from rtviolin_engine.errors import Error


def devices(midi_api: MidiApi = None) -> None:
    """List audio inputs and MIDI outputs, and say what is missing."""
    from rtviolin.devices.audio_driver import NO_INPUT, list_inputs
    from rtviolin.devices.helper import ask
    from rtviolin.devices.midi_driver import NEEDS_LOOPMIDI, VIRTUAL, list_ports, offered

    try:
        inputs = [
            f'"{device.name}"  {device.channels} channels, {device.rate_hz} Hz{", the default" * device.is_default}'
            for device in ask("The audio system", list_inputs)
        ] or [NO_INPUT]
    except Error as error:
        inputs = [str(error)]
    try:
        ports = [
            f'"{VIRTUAL}"  a new port for your DAW' if VIRTUAL in offered([]) else NEEDS_LOOPMIDI,
            *(f'"{port}"' for port in ask("The MIDI system", list_ports, midi_api)),
        ]
    except Error as error:
        ports = [str(error)]
    print("Audio inputs (--input):", *inputs, sep="\n  ")
    print("MIDI outputs (--midi):", *ports, sep="\n  ")
