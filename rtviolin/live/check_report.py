"""What the check found, as text to read and to paste into a bug report."""

import platform
from importlib.metadata import version

from rtviolin.analysis.faults import Finding
from rtviolin.devices.audio_driver import Device
from rtviolin.devices.helper import ask
from rtviolin.devices.midi_client import binding_name
from rtviolin.devices.midi_driver import NEEDS_LOOPMIDI, VIRTUAL, list_ports, offered, port_named
from rtviolin.messages.news import CheckProgress
from rtviolin.notices import listing
from rtviolin.settings import Config, MidiSettings
from rtviolin_engine.errors import Error

_LIBRARIES = ("numpy", "numba", "sounddevice", "PySide6-Essentials")
ALL_IS_WELL = "No fault was found."


def midi_finding(settings: MidiSettings) -> Finding:
    """A pupil needs no MIDI, so its lack is a fault only where a port was asked for."""
    try:
        ports = offered(ask("The MIDI system", list_ports, settings.api))
        if VIRTUAL not in ports and (settings.port or VIRTUAL).lower() == VIRTUAL:
            if not settings.port and any("loop" in port.lower() for port in ports):
                return Finding("MIDI", "good", f"There are {listing(ports)}.")
            raise Error(f"{NEEDS_LOOPMIDI} Ports now: {listing(ports)}.")
        if settings.port:
            ports = [port_named(settings.port, ports, "winmm" * (VIRTUAL not in ports))]
    except Error as error:
        if settings.port:
            return Finding("MIDI", "FAULT", f'"{settings.port}" cannot be reached.', str(error))
        return Finding("MIDI", "cannot tell", "There is no port for a DAW. Practising needs none.", str(error))
    return Finding("MIDI", "good", f"It can send to {listing(ports)}.")


def report(device: Device | None, config: Config, findings: list[Finding]) -> CheckProgress:
    lines = []
    for finding in sorted(findings, key=lambda finding: finding.verdict != "FAULT"):
        lines.append(f"{finding.topic}: {finding.verdict}. {finding.seen}")
        lines += [f"    {finding.cure}"] * bool(finding.cure)
    lines += ["", f"rtviolin {version('rtviolin')}, Python {platform.python_version()}, {platform.platform()}"]
    lines.append(", ".join([*(f"{name} {version(name)}" for name in _LIBRARIES), binding_name()]))
    if device:
        lines.append(
            f'"{device.name}", channel {config.input.channel} of {device.channels}, {device.rate_hz} Hz, '
            f"{1e3 * device.latency_seconds:.0f} ms{', raw' * device.is_raw}"
        )
    faults = [finding.topic for finding in findings if finding.verdict == "FAULT"]
    return CheckProgress(f"To mend: {', '.join(faults)}." if faults else ALL_IS_WELL, "\n".join(lines))
