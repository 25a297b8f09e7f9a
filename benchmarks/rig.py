"""A real JACK server with the dummy driver, `rtviolin live` on it, and real receivers. The tests use it too."""

import json
import os
import pickle
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
import uuid
from contextlib import ExitStack, suppress
from multiprocessing.connection import Client
from pathlib import Path

import mido
import numpy as np
import soundfile
from pythonosc.osc_packet import OscPacket

RATE_HZ = 48000


def wait_until(condition, what, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"gave up waiting for {what() if callable(what) else what}")
        time.sleep(0.02)
    return result


def free_udp_port():
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Program:
    """A child process whose output is gathered as it comes."""

    def __init__(self, command, environment):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        self.process = subprocess.Popen(
            list(map(str, command)), env=environment, text=True, start_new_session=True, **pipes
        )
        self.out, self.err = [], []
        self._readers = [
            threading.Thread(target=lines.extend, args=(stream,), daemon=True)
            for lines, stream in ((self.out, self.process.stdout), (self.err, self.process.stderr))
        ]
        for reader in self._readers:
            reader.start()

    def says(self, words, times=1):
        def said():
            found = sum(words in line for line in self.err) >= times
            if not found and not self._readers[1].is_alive():
                raise AssertionError(f"it ended without saying {words!r}: {self.err}")
            return found

        wait_until(said, lambda: f"{words!r} in {self.err}", 60)

    def children(self):
        tasks = Path(f"/proc/{self.process.pid}/task").iterdir()
        return [int(pid) for task in tasks for pid in (task / "children").read_text().split()]

    def child_with(self, library):
        """The helper process that has loaded a library, or None."""
        return next((pid for pid in self.children() if library in Path(f"/proc/{pid}/maps").read_text()), None)

    def stop(self, how=signal.SIGINT):
        """Signal the whole group, as Ctrl-C does."""
        with suppress(ProcessLookupError):
            os.killpg(self.process.pid, how)
        return self.finish()

    def finish(self):
        try:
            status = self.process.wait(30)
        finally:
            self.process.kill()
        for reader in self._readers:
            reader.join(10)
        return status


class Player(Program):
    def __init__(self, path, midi_source, environment):
        super().__init__([sys.executable, Path(__file__).with_name("jack_player.py"), path, midi_source], environment)
        wait_until(lambda: self.out, lambda: f"the player: {self.err}", 30)

    def start(self):
        print(file=self.process.stdin, flush=True)

    def wait(self, seconds=120):
        """Until the sound has been played. Returns the wall time at which each block went out."""
        line = wait_until(
            lambda: next((line for line in self.out[::-1] if "block_walls" in line), None), "the end", seconds
        )
        return json.loads(line)["block_walls"]

    def stalled_seconds(self, block_samples):
        """How long the server stood still while it played. The sound goes on unbroken, but time has passed."""
        walls = np.trim_zeros(np.array(self.wait()))
        lateness = walls - np.arange(len(walls)) * block_samples / RATE_HZ
        return float(lateness.max() - lateness.min())

    @property
    def stamps(self):
        return [json.loads(line) for line in self.out[:] if "bytes" in line]

    @property
    def messages(self):
        return [mido.Message.from_bytes(stamp["bytes"]) for stamp in self.stamps]

    def leave_when_done(self):
        self.wait()
        self.leave()

    def leave(self):
        self.process.stdin.close()
        self.finish()


class OscReceiver:
    def __init__(self):
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 2**22)
        self.socket.bind(("127.0.0.1", 0))
        self.address = "{}:{}".format(*self.socket.getsockname())
        self.datagrams, self.arrivals = [], []
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        with suppress(OSError):
            while True:
                self.datagrams.append(self.socket.recv(65536))
                self.arrivals.append(time.monotonic())

    def arguments(self, kind):
        address = f"/rtviolin/{kind}"
        packets = [OscPacket(datagram) for datagram in self.datagrams[:] if address.encode() in datagram]
        return [
            timed.message.params for packet in packets for timed in packet.messages if timed.message.address == address
        ]


class Hand:
    """Works the real window, through hand/sitecustomize.py. An order is an expression that uses the tools there."""

    def __init__(self, path):
        self._path = path

    def __call__(self, code, waits=True):
        def answer():
            with suppress(OSError, EOFError), Client(self._path) as connection:
                connection.send((code, waits))
                return connection.recv() if connection.poll(60) else None

        succeeded, result = wait_until(answer, f"the window to answer {code}", 90)
        assert succeeded, result
        return result

    def until(self, code, seconds=40):
        return wait_until(lambda: self(code), lambda: f"{code}; the window says {self('words()')}", seconds)

    def sees(self, words):
        return self.until(f"[word for word in words() if {words!r} in word]")

    def ask(self, *requests):
        """As the window's menus do."""
        if requests:
            self(f"[window._ask(each) for each in __import__('pickle').loads({pickle.dumps(requests)!r})]", waits=False)

    def click(self, words):
        self(f"click({words!r})")

    def choose(self, *path):
        return self(f"menu(*{path!r})")

    def choose_file(self, path, *menu):
        self(f"menu(*{menu!r})", waits=False)
        self.until(f"answer_dialog({str(path)!r})")

    def screenshot(self, path):
        self(f"window.grab().save({str(path)!r})")


class Rig(ExitStack):
    """Leaving it stops every program that it started."""

    def __init__(self, folder, block_samples=256):
        super().__init__()
        self.server = None
        self.folder, self.block_samples, self.name = Path(folder), block_samples, f"rig{uuid.uuid4().hex[:8]}"
        self.environment = {
            name: value for name, value in os.environ.items() if "DISPLAY" not in name and "QT_QPA" not in name
        } | {
            "JACK_DEFAULT_SERVER": self.name,
            "JACK_NO_START_SERVER": "1",
            "JACK_NO_AUDIO_RESERVATION": "1",
            "XDG_CONFIG_HOME": str(self.folder / "config"),
            "XDG_MUSIC_DIR": str(self.folder / "music"),
        }

    def run(self, *command, last_signal=signal.SIGTERM):
        program = Program(command, self.environment)
        self.callback(program.stop, last_signal)
        return program

    def start_server(self):
        options = f"--realtime -S -t 2000 -d dummy -r {RATE_HZ} -p {self.block_samples}"
        self.server = self.run("jackd", "-n", self.name, *options.split())
        wait_until(self.ports, "jackd", 30)
        return self

    def __exit__(self, *error):
        result = super().__exit__(*error)
        # A killed jackd keeps one of the computer's eight places for servers, until one of its name stops cleanly.
        if self.server and self.server.process.args[0] == "jackd" and self.server.process.returncode == -signal.SIGKILL:
            self.start_server().close()
        return result

    def start_screen(self, *options, size="1920x1080"):
        screen = self.run(
            "Xvfb", "-displayfd", 1, "-screen", 0, f"{size}x24", "-nolisten", "tcp", *(options or ["-noreset"])
        )
        self.environment["DISPLAY"] = f":{wait_until(lambda: screen.out, 'Xvfb')[0].strip()}"
        return self

    def hand(self):
        """For the window of any program that is started after this."""
        address = str(Path(self.enter_context(tempfile.TemporaryDirectory()), "hand"))  # a socket's path must be short
        self.add_to_python_path(Path(__file__).with_name("hand"))
        self.environment["RIG_HAND"] = address
        return Hand(address)

    def add_to_python_path(self, folder):
        self.environment["PYTHONPATH"] = os.pathsep.join(
            filter(None, [str(folder), self.environment.get("PYTHONPATH")])
        )

    def start_pulse(self, rate_hz=44100):
        """A PulseAudio server whose only source is the monitor of a null sink."""
        path = self.folder / "pulse.socket"
        self.environment |= {
            "PULSE_SERVER": f"unix:{path}",
            "XDG_RUNTIME_DIR": str(self.folder),
            "HOME": str(self.folder),
        }
        modules = (
            f"module-native-protocol-unix auth-anonymous=1 socket={path}",
            f"module-null-sink rate={rate_hz} norewinds=1",
        )
        self.server = self.run(
            "pulseaudio", "-n", "--exit-idle-time=-1", "--use-pid-file=no", *(f"--load={m}" for m in modules)
        )
        wait_until(
            lambda: not subprocess.run(["pactl", "info"], env=self.environment, capture_output=True).returncode,
            "pulseaudio",
        )
        return self

    def ports(self):
        return subprocess.run(["jack_lsp"], env=self.environment, capture_output=True, text=True).stdout.split()

    def rtviolin(self, *arguments):
        return self.run(sys.executable, "-m", "rtviolin", *arguments)

    def patient_options(self):
        """With these, a computer that is busy for a moment drops no sound."""
        (path := self.folder / "patient.toml").write_text("[input]\nmost_backlog_seconds = 5\nlost_after_seconds = 3")
        return "--config", path

    def live(self, *arguments, patient=True):
        options = self.patient_options() if patient else ()
        program = self.rtviolin("live", "--input", "system JACK", *options, *arguments)
        program.says("Listening")
        return program

    def player(self, samples, midi_source="rtviolin:rtviolin"):
        np.save(path := self.folder / f"{uuid.uuid4().hex}.npy", samples.astype(np.float32))
        player = Player(path, midi_source, self.environment)
        self.callback(player.leave)
        return player

    def loop_back(self):
        """Connect the loudspeaker to the microphone, beside whatever else plays into that."""
        speaker = wait_until(lambda: [port for port in self.ports() if port.endswith(":out_0")], "the loudspeaker")[0]
        wait_until(
            lambda: not subprocess.run(["jack_connect", speaker, "PortAudio:in_0"], env=self.environment).returncode,
            "the loop",
        )
        return speaker

    def tap(self, port, seconds):
        """What comes out of a port from now on."""
        path = self.folder / f"{uuid.uuid4().hex}.wav"
        command = ["jack_rec", "-f", path, "-d", str(seconds), "-b", "24", "-B", "1000000", port]
        subprocess.run(command, env=self.environment, capture_output=True, timeout=90, check=True)
        return soundfile.read(path, dtype="float32")[0]

    def receiver(self):
        receiver = OscReceiver()
        self.callback(receiver.socket.close)
        return receiver
