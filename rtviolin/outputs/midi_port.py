"""MIDI to a live port, which is opened again if it goes away."""

import math
import threading
import time
from collections import deque
from collections.abc import Sequence
from contextlib import suppress

from rtviolin.devices.helper import Helper, Keeper
from rtviolin.devices.midi_clock import TimedBeat
from rtviolin.devices.midi_driver import HEARTBEAT_SECONDS, Parting, StopClock, serve_port
from rtviolin.notices import notify
from rtviolin.outputs import Output
from rtviolin.outputs.midi import MidiTranslator, Timed
from rtviolin.outputs.midi_meter import MidiMeter
from rtviolin.settings import Config
from rtviolin_engine.errors import Error
from rtviolin_engine.events import TECHNIQUES, Beat, Event, Expression, NoteOff, NoteOn, Technique
from rtviolin_engine.pitch import CONCERT_A_HZ
from rtviolin_engine.status import Status

_RETRY_SECONDS = 0.7
_JUST_BACK_SECONDS = 5.0  # the input takes less than this to find a server that the port has found
_MOST_AHEAD_SECONDS = 1.0
_TEST_ID, _TEST_PITCH, _TEST_SECONDS = -2, 69, 0.7


def _layout(config: Config) -> tuple[object, ...]:
    """Which channels and controllers are in use."""
    return config.midi.mode, config.midi.channel, config.midi.string_channels, config.midi.controllers


class MidiPortOutput(Output):
    """`target` is "virtual", or part of a port's name. `port_name` is empty while the port is away."""

    _translator: MidiTranslator

    def __init__(self, target: str, config: Config) -> None:
        super().__init__(target, config)
        self._keeper, self._api, self._stale = Keeper(), config.midi.api, False
        self._now, self._came_back = 0.0, -math.inf
        self._test_ends: float | None = None
        self._sending = threading.Lock()
        self._clock_leads = deque[float](maxlen=20)
        self._open()
        threading.Thread(target=self._watch, daemon=True).start()

    def send(self, events: Sequence[Event]) -> None:
        if self.port_name:
            self._write(self._translator.translate(events))
            for beat in (event for event in events if isinstance(event, Beat)):
                self._post(TimedBeat(self._wall_seconds(beat.time), beat.quarter, beat.bpm))

    def silence(self) -> None:
        if self.port_name:
            self._write(self._translator.silence())
            self._post(StopClock())

    def show(self, status: Status) -> None:
        self._clock_leads.append(status.time - time.perf_counter())
        self._now = status.time
        if self._test_ends is not None and time.monotonic() > self._test_ends:
            self._end_test_note()

    def change(self, config: Config) -> None:
        """If the MIDI settings are new, sounding notes end as they began, on their old channels and keys."""
        before, self.config = self.config, config
        if config.midi == before.midi:
            self._translator.config = config
        elif self.port_name:
            self._test_ends = None
            old, self._translator = self._translator, MidiTranslator(config)
            self._write(old.silence() + (old.leave() if _layout(config) != _layout(before) else []))
            self._start()

    def send_setup(self) -> None:
        """The bend range and the MPE zone, for an instrument that was loaded after the start."""
        if self.port_name:
            self._write(self._translator.start())

    def play_test_note(self) -> None:
        self._end_test_note()
        self._test_ends, strings = time.monotonic() + _TEST_SECONDS, self.config.instrument.strings
        on = NoteOn(self._now, _TEST_ID, _TEST_PITCH, 100, strings[-2:][0], 0, 1)
        level_db = max(self.config.notes.loud_db - 10, self.config.midi.gate_db or -120)
        tone = Expression(self._now, _TEST_ID, CONCERT_A_HZ, 0.0, level_db)
        self.send([on, Technique(self._now, _TEST_ID, TECHNIQUES[0], False, 0.0, 0.0), tone])

    def _end_test_note(self) -> None:
        if self._test_ends is not None:
            self._test_ends = None
            self.send([NoteOff(self._now, _TEST_ID)])

    def reconnect(self) -> None:
        """The audio server is back. python-rtmidi gives no sign when JACK has died under it, so its port is made anew.

        A port that has just come back by itself stays, or what has connected to it would be cut off.
        """
        is_old = time.monotonic() > self._came_back + _JUST_BACK_SECONDS
        self._stale = self._api == "jack" and bool(self.port_name) and is_old

    def close(self) -> None:
        self.silence()
        self._keeper.close(patient=bool(self.port_name))

    def _wall_seconds(self, seconds: float) -> float:
        """When to send what should sound at this time on the engine's clock.

        Samples reach the engine in bursts. Just after one, its clock is least behind.
        """
        now = time.perf_counter()
        if not self._clock_leads:
            return now
        return min(seconds - self.config.accompaniment.lead_seconds - max(self._clock_leads), now + _MOST_AHEAD_SECONDS)

    def _post(self, message: object) -> None:
        with suppress(OSError, TypeError), self._sending:  # the watchdog has closed the pipe, or soon will
            self._helper.connection.send(message)

    def _open(self) -> None:
        self._helper: Helper = self._keeper.start(serve_port, self.target, self._api, self.config.midi.virtual_name)
        name, self._api = self._helper.answer("The MIDI system")
        self._translator = MidiTranslator(self.config)
        self.meter = MidiMeter()
        self._start()
        self.port_name: str = name

    def _start(self) -> None:
        self._post(Parting([message.bytes() for _, message in self._translator.leave()]))
        self._write(self._translator.start())

    def _write(self, messages: list[Timed]) -> None:
        if messages:
            self._post([message.bytes() for _, message in messages])
            self.meter.take((message for _, message in messages), self.config.midi)

    def _watch(self) -> None:
        while True:
            with suppress(Error):
                while not self._stale:
                    self._helper.answer("The MIDI system", 8 * HEARTBEAT_SECONDS, stop_on_failure=False)
            if self._keeper.closed.is_set():
                return
            name, self.port_name, quietly, self._stale = self.port_name, "", self._stale, False
            self._helper.stop(patient=quietly)
            if not quietly:
                notify(
                    f'The MIDI port "{name}" is gone. Everything else carries on, and it is picked up if it returns.'
                )
            while not self.port_name:
                self._came_back = -math.inf if quietly else time.monotonic()
                with suppress(Error):
                    self._open()
                if not self.port_name and self._keeper.closed.wait(_RETRY_SECONDS):
                    return
