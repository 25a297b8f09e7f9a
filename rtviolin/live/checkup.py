"""The check of a user's rig: a quiet spell, a long note and a test sound, taken from an input that is running."""

import threading
import time
from contextlib import suppress

import numpy as np

from rtviolin.analysis.faults import FRAME_SECONDS, FaultSettings, Finding, Hearing, levels_db
from rtviolin.analysis.round_trip import NEEDS_A_LOOP, delay_finding
from rtviolin.api import Engine
from rtviolin.devices.capture import Capture
from rtviolin.devices.helper import ask
from rtviolin.devices.probe import Probed, play_probe
from rtviolin.live.check_report import midi_finding, report
from rtviolin.messages.news import CheckProgress
from rtviolin.settings import Config
from rtviolin_engine.errors import Error
from rtviolin_engine.events import NoteOn
from rtviolin_engine.kernels import Array

_QUIET_SECONDS, _WAITING_SECONDS, _NOTE_SECONDS, _ECHO_SECONDS = 3.0, 10.0, 4.5, 0.4
_QUIET, _WAITING, _NOTE, _PROBE, _OVER = _PROMPTS = (
    "Stay quiet for three seconds.",
    "Now play one loud, even note for five seconds. Change bow if you need to.",
    "Keep playing.",
    "Stop, and stay quiet. A test sound comes from the loudspeaker.",
    "Working it out.",
)


class Checkup:
    """Give it each block until it `is_over`. `conclude` is slow, and may run on another thread."""

    def __init__(self, capture: Capture, config: Config, speaker: str) -> None:
        self._capture, self._device, self._config, self._speaker = capture, capture.device, config, speaker
        self.prompt, self._settings = _QUIET, FaultSettings()
        self._blocks: dict[str, list[Array]] = {prompt: [np.zeros(0, np.float32)] for prompt in _PROMPTS}
        self._samples = self._end = 0
        self._overruns, self._was_lost, self._playing_db = -capture.losses, False, 0.0
        self._latest: Array = np.zeros(0, np.float32)
        self._probed: Probed | Error | None = None

    @property
    def is_over(self) -> bool:
        return self.prompt == _OVER

    def hear(self, block: Array, ring_position: int) -> None:
        """`ring_position` is that of the block's end."""
        rate_hz, settings = self._device.rate_hz, self._settings
        self._blocks[self.prompt].append(block := np.nan_to_num(block, posinf=1, neginf=-1))
        self._samples, self._end = self._samples + len(block), ring_position
        seconds, self._was_lost = self._samples / rate_hz, self._capture.is_lost
        if self._was_lost:
            self._go_on(_OVER)
        elif self.prompt == _QUIET and seconds >= _QUIET_SECONDS:
            quiet_db = float(np.median(levels_db(self._sound(_QUIET), rate_hz)))
            self._playing_db = max(quiet_db + settings.playing_db, settings.least_playing_db)
            self._go_on(_WAITING)
        elif self.prompt == _WAITING:
            # A quarter of a second, so that a knock does not count as the note.
            self._latest = np.concatenate([self._latest, block])[-5 * round(FRAME_SECONDS * rate_hz) :]
            if (levels_db(self._latest, rate_hz) > self._playing_db).sum() == 5:
                self._blocks[_NOTE].append(self._latest)
                self._go_on(_NOTE)
            elif seconds >= _WAITING_SECONDS:
                self._go_on(_PROBE)
        elif self.prompt == _NOTE and seconds >= _NOTE_SECONDS:
            self._go_on(_PROBE)
        elif self.prompt == _PROBE and self._probed:
            self._go_on(_OVER)

    def conclude(self) -> CheckProgress:
        return report(self._device, self._config, [*self._input_findings(), midi_finding(self._config.midi)])

    def _input_findings(self) -> list[Finding]:
        if self._was_lost:
            return [Finding("input", "FAULT", "It stopped during the check.", "Connect it firmly, or choose another.")]
        quiet, note = self._sound(_QUIET), self._sound(_NOTE)
        was_quiet = not self._notes_in(quiet)
        note = note if len(note) or was_quiet else self._sound(_WAITING)  # the playing began too soon
        findings = Hearing(self._device, quiet, note, self._settings).findings(self._overruns, was_quiet)
        if names := self._notes_in(note):
            findings.append(Finding("notes", "good", f"It heard {', '.join(list(dict.fromkeys(names))[:8])}."))
        elif len(note):
            cure = "Mend the faults above, and bow an open string. Speech and other instruments make no notes."
            findings.append(Finding("notes", "FAULT", "It heard a sound, but no note of a violin.", cure))
        return [*findings, self._delay()]

    def _notes_in(self, samples: Array) -> list[str]:
        return [event.name for event in self._engine().process(samples) if isinstance(event, NoteOn)]

    def _delay(self) -> Finding:
        if not isinstance(probed := self._probed, Probed):
            return Finding("delay", "cannot tell", "The test sound could not be played.", NEEDS_A_LOOP)
        heard, device = self._sound(_PROBE)[probed.input_samples - self._end :], self._device
        return delay_finding(heard, device.rate_hz, probed.latency_seconds, device.latency_seconds, self._engine())

    def _engine(self) -> Engine:
        return Engine(self._device.rate_hz, config=self._config)

    def _sound(self, prompt: str) -> Array:
        return np.concatenate(self._blocks[prompt])

    def _go_on(self, prompt: str) -> None:
        self.prompt, self._samples = prompt, 0
        if prompt == _PROBE:  # opening the loudspeaker may upset the input, so dropouts count up to here
            self._overruns += self._capture.losses
            threading.Thread(target=self._probe, name="probe", daemon=True).start()

    def _probe(self) -> None:
        probed: Probed | Error = Error()
        with suppress(Error):
            probed = ask("The loudspeaker", play_probe, self._capture.ring, self._speaker)
        time.sleep(_ECHO_SECONDS)
        self._probed = probed
