"""What differs on Windows and macOS, as far as Linux can show it."""

import configparser
import os
import re
import shlex
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import soundfile
import verovio

import rtviolin
from rtviolin.devices import audio_driver, midi_driver
from rtviolin.devices.audio_driver import matching
from rtviolin.devices.midi_client import decoded, lasting_names
from rtviolin.devices.ring import Ring
from rtviolin.devices.shortcut import desktop_entry
from rtviolin.formats.files import write_failure
from rtviolin.settings import InputSettings
from rtviolin_engine.errors import Error
from rtviolin_ui.engraver_fonts import by_plain_path
from tests.helpers import command, melody, musicxml

WINDOWS_INPUTS = [
    "Microphone (Scarlett 2i2 USB), MME",
    "Microphone Array (Realtek(R) Au, MME",
    "Microphone (Scarlett 2i2 USB), Windows DirectSound",
    "Microphone (Scarlett 2i2 USB), Windows WASAPI",
    "Microphone Array (Realtek(R) Audio), Windows WASAPI",
]


@pytest.mark.parametrize(
    ("wanted", "found"),
    [("scarlett", [3]), ("Scarlett MME", [0]), ("Realtek(R)", [4]), ("Microphone", [3, 4]), ("Neumann", [])],
)
def test_a_device_under_three_hosts_is_one_device(wanted, found):
    assert matching(WINDOWS_INPUTS, wanted) == [WINDOWS_INPUTS[index] for index in found]


class Wasapi:
    """sounddevice with its own settings class, before a four-channel array that is as strict as shared WASAPI."""

    def __init__(self, allows_raw):
        import sounddevice

        self.WasapiSettings, self.PortAudioError = sounddevice.WasapiSettings, sounddevice.PortAudioError
        self.allows_raw, self.default, self._library = allows_raw, SimpleNamespace(device=[0]), sounddevice._lib

    def query_hostapis(self):
        return [{"name": "Windows WASAPI", "default_input_device": 0}]

    def query_devices(self):
        facts = {"max_input_channels": 4, "default_samplerate": 48000, "default_low_input_latency": 0.003}
        return [{"index": 0, "name": "Array", "hostapi": 0, **facts}]

    def InputStream(self, rate_hz, block, index, channels, *_, extra_settings, callback):
        info = extra_settings._streaminfo
        is_raw, converts = (
            info.streamOption == self._library.eStreamOptionRaw,
            info.flags & self._library.paWinWasapiAutoConvert,
        )
        if (is_raw and not self.allows_raw) or not (converts or (rate_hz, channels) == (48000, 4)):
            raise self.PortAudioError("Invalid sample rate")
        return SimpleNamespace(start=lambda: None, latency=0.02, is_raw=is_raw, callback=callback)


@pytest.mark.parametrize("allows_raw", [True, False])
def test_wasapi_opens_raw_where_it_can_and_at_another_rate(allows_raw):
    stream, device = audio_driver._open(Wasapi(allows_raw), Ring(), InputSettings(), 44100)
    assert (stream.is_raw, device.is_raw, device.rate_hz) == (allows_raw, allows_raw, 44100)


@pytest.mark.parametrize("dropped", [[], [150], [100, 101, 102, 250]])
def test_wasapi_losses_are_counted_with_no_overflow_flag(monkeypatch, dropped):
    stream, _ = audio_driver._open(Wasapi(True), ring := Ring(), InputSettings(), None)
    lateness = np.random.default_rng(0).exponential(0.002, 400)
    for packet in sorted(set(range(400)) - set(dropped)):
        with monkeypatch.context() as patch:
            patch.setattr(time, "perf_counter", lambda packet=packet: 0.01 * packet + lateness[packet])
            stream.callback(np.zeros((480, 4), "f"), 480, None, SimpleNamespace(input_overflow=False))
    assert ring.read(10**6)[0] == pytest.approx(480 * len(dropped), abs=50)


def test_a_winmm_port_keeps_its_name_when_its_index_changes():
    before = lasting_names(["Synth 0", "loopMIDI Port 1"], "winmm")
    after = lasting_names(["Synth 0", "Keys 1", "loopMIDI Port 2", "Keys 3"], "winmm")
    assert after == ["Synth", "Keys 1", "loopMIDI Port", "Keys 3"]
    for wanted in (before[1], "loopmidi", "loopMIDI Port 1"):
        assert midi_driver.port_named(wanted, after, "winmm") == before[1]
    assert lasting_names(["IAC Bus 1"], "core") == ["IAC Bus 1"]


def test_an_alsa_device_is_found_after_plugging_in_another_order():
    ports = [
        "UM-ONE:UM-ONE MIDI 1 28:0",
        "UM-ONE:UM-ONE MIDI 2 28:1",
        "FLUID Synth (977):Synth input port (977:0) 129:0",
    ]
    assert midi_driver.port_named("UM-ONE:UM-ONE MIDI 2 24:1", ports, "alsa") == ports[1]
    assert midi_driver.port_named("FLUID Synth (4321):Synth input port (4321:0) 128:0", ports, "alsa") == ports[2]
    assert midi_driver.port_named("28:0", ports, "alsa") == ports[0]
    with pytest.raises(Error, match="Several"):
        midi_driver.port_named("UM-ONE:UM-ONE MIDI 1 20:0", [*ports, "UM-ONE:UM-ONE MIDI 1 32:0"], "alsa")
    cards = ["HDA: Analog (hw:1,0), ALSA", "Scarlett: Audio (hw:2,0), ALSA", "Scarlett: Audio (hw:2,1), ALSA"]
    assert matching(cards, "Scarlett: Audio (hw:1,0), ALSA") == [cards[1]]
    assert matching(cards, "hw:1,0") == [cards[0]]
    assert matching(cards, "Zoom: Audio (hw:1,0), ALSA") == []


def test_the_loudspeakers_times_never_meet_the_other_clock():
    """On Linux the two are one clock, so no run can show it."""
    sources = {path.name: path.read_text("utf-8") for path in Path(rtviolin.__file__).parent.rglob("*.py")}
    users = {name: text for name, text in sources.items() if re.search(r"\.sounded\b|\bSounded\b", text)}
    assert len(users) > 2
    assert not [name for name, text in users.items() if "time.monotonic" in text], "use time.perf_counter there"


def test_port_names_keep_their_letters():
    assert decoded("IACドライバ バス1".encode()) == "IACドライバ バス1"
    assert decoded("Périphérique".encode("cp1252")).endswith("rique")


def test_windows_is_not_offered_a_virtual_port(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(Error, match=r'Choose one of "Synth"\.'):
        midi_driver.port_named("Moog", ["Synth"], "winmm")


def test_the_engraver_gets_its_fonts_by_a_plain_path(tmp_path):
    (home := tmp_path / "José").symlink_to(os.path.join(os.path.dirname(verovio.__file__), "data"))
    plain, toolkit = by_plain_path(home, tmp_path / "shelter"), verovio.toolkit(False)
    assert str(plain).isascii()
    assert toolkit.setResourcePath(str(plain))
    assert toolkit.loadData(musicxml("A4 B4"))
    assert toolkit.renderToSVG(1).count('class="notehead"') == 2


@pytest.mark.slow
def test_a_pipe_gets_utf_8_and_plain_row_ends_whatever_the_code_page(tmp_path):
    for name in ("соль.wav", "b.wav"):
        soundfile.write(tmp_path / name, melody([69]), 32000)
    as_on_windows = "import sys; sys.stdout.reconfigure(encoding='cp1252', newline='\\r\\n'); "
    arguments = ["analyze", "соль.wav", "b.wav", "--csv", "-"]
    printed = subprocess.run(
        [sys.executable, "-c", as_on_windows + "import rtviolin.cli as cli; cli.main()", *arguments],
        cwd=tmp_path,
        capture_output=True,
    ).stdout
    assert "соль" in printed.decode()
    assert printed.count(b"\r\n") == printed.count(b"\r") == 3


def test_a_file_that_excel_holds_gets_the_right_cure(tmp_path):
    (path := tmp_path / "notes.csv").touch()
    assert "Close it" in str(write_failure(path, PermissionError(13, "Permission denied")))


def test_the_shortcut_starts_this_installation(tmp_path):
    (tmp_path / "Desktop").mkdir()
    environment = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    assert command("shortcut", env=environment | {"HOME": str(tmp_path)}).returncode == 0
    (entry := configparser.ConfigParser(interpolation=None)).read(path := tmp_path / "Desktop" / "rtviolin.desktop")
    assert os.access(path, os.X_OK)
    started = subprocess.run(
        [*shlex.split(entry["Desktop Entry"]["Exec"]), "--version"], capture_output=True, text=True
    )
    assert started.stdout.startswith("rtviolin")
    assert r'Exec="/a b/\\$100%%/start"' in desktop_entry("/a b/$100%/start")
