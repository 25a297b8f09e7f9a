"""Finds the faults of a rig in a quiet spell and a long note, and knows their cures."""

import re
import sys
from dataclasses import dataclass
from typing import Literal

import numpy as np

from rtviolin.devices.audio_driver import ALLOW_THE_MICROPHONE, WASAPI, Device
from rtviolin_engine.kernels import Array

FRAME_SECONDS = 0.05
_WIRELESS = re.compile(r"bluetooth|bluez|hands-?free|airpods|buds", re.IGNORECASE)
_NO_NOTE = "No note was played, or none came through."
_STOP_SUPPRESSING = {
    "win32": "In Settings > System > Sound, open the microphone and turn Audio enhancements off.",
    "darwin": "While it listens, click the microphone in the menu bar and set Mic Mode to Standard.",
}.get(sys.platform, "Choose the microphone itself, not an echo-cancelling or noise-suppressing source.")


@dataclass(frozen=True)
class FaultSettings:
    playing_db: float = 12.0  # above the quiet
    least_playing_db: float = -70.0
    least_peak_db: float = -42.0
    most_noise_db: float = -45.0
    least_margin_db: float = 25.0
    opening_seconds: float = 1.5  # a suppressor takes about this long to call a note noise
    suppressed_db: float = 15.0
    tone_db: float = 25.0  # of the note's strongest partial above its neighbourhood, while it still sounds
    narrow_rate_hz: int = 24000
    empty_band_db: float = 45.0
    gap_seconds: float = 0.001


@dataclass(frozen=True)
class Finding:
    topic: str
    verdict: Literal["good", "FAULT", "cannot tell"]
    seen: str
    cure: str = ""


def levels_db(samples: Array, rate_hz: int) -> Array:
    size = round(FRAME_SECONDS * rate_hz)
    return 10 * np.log10(samples[: len(samples) // size * size].reshape(-1, size).var(axis=1, dtype=float) + 1e-14)


def _powers(samples: Array, size: int) -> Array:
    frames = samples[: len(samples) // size * size].reshape(-1, size) * np.hanning(size)
    return (np.abs(np.fft.rfft(frames)) ** 2).mean(axis=0) + 1e-30


class Hearing:
    """`note` runs from the start of the playing, and is empty if there was none."""

    def __init__(self, device: Device, quiet: Array, note: Array, settings: FaultSettings) -> None:
        self._device, self._quiet, self._note, self._settings = device, quiet, note, settings
        self._noise_db, self._note_db = (
            float(np.median(levels_db(quiet, device.rate_hz))),
            levels_db(note, device.rate_hz),
        )
        self._peak = float(np.abs(note).max(initial=0))

    def findings(self, overruns: int, was_quiet: bool) -> list[Finding]:
        if not (self._quiet.any() or self._note.any()):
            cure = f"{ALLOW_THE_MICROPHONE} If that is so already, choose the channel that the violin is on."
            return [Finding("permission", "FAULT", "The input is exactly silent.", cure), self._dropouts(overruns)]
        of_the_note = {"level": self._level, "clipping": self._clipping, "sustained sound": self._suppression}
        return [
            Finding("permission", "good", "Sound comes in."),
            self._noise() if was_quiet else Finding("noise", "cannot tell", "There was playing in the quiet spell."),
            *(
                judge() if len(self._note) else Finding(topic, "cannot tell", _NO_NOTE)
                for topic, judge in of_the_note.items()
            ),
            self._bluetooth(),
            self._dropouts(overruns),
        ]

    def _level(self) -> Finding:
        peak_db = 20 * np.log10(self._peak)
        seen = f"The note peaks at {peak_db:.0f} dB."
        if peak_db < self._settings.least_peak_db:
            return Finding("level", "FAULT", seen, "Turn the input up, or come closer, until it peaks near -12 dB.")
        return Finding("level", "good", seen)

    def _noise(self) -> Finding:
        settings, margin_db = self._settings, self._note_db.max(initial=-np.inf) - self._noise_db
        seen = f"The quiet is at {self._noise_db:.0f} dB" + f", {margin_db:.0f} dB below the note" * (self._peak > 0)
        if margin_db < settings.least_margin_db if self._peak else self._noise_db > settings.most_noise_db:
            cure = "Bring the microphone within a metre of the violin, and switch off fans and whatever hums."
            return Finding("noise", "FAULT", f"{seen}.", cure)
        return Finding("noise", "good", f"{seen}.")

    def _clipping(self) -> Finding:
        """A preamplifier can clip below full scale, so flat tops count at any level."""
        at_top = np.abs(self._note) >= self._peak * (1 - 1e-4)
        if (at_top[2:] & at_top[1:-1] & at_top[:-2]).sum() > 10 or (np.abs(self._note) >= 0.99).sum() > 10:
            cure = "Turn the input down, or step back, until your loudest note peaks near -6 dB."
            return Finding("clipping", "FAULT", "The tops of the waves are cut off.", cure)
        return Finding("clipping", "good", "None.")

    def _suppression(self) -> Finding:
        settings, topic = self._settings, "sustained sound"
        frames, samples = (round(settings.opening_seconds * rate) for rate in (1 / FRAME_SECONDS, self._device.rate_hz))
        late_db = float(np.median(self._note_db[frames:]))
        fall_db = float(np.percentile(self._note_db[:frames], 85)) - late_db
        if fall_db < settings.suppressed_db:
            return Finding(topic, "good", "The long note held its level.")
        peak = int(_powers(self._note[:samples], 2048)[5:].argmax()) + 5
        late = _powers(self._note[2 * samples :], 2048)[max(0, peak - 20) : peak + 21]
        still_sounds = 10 * np.log10(late.max() / np.median(late)) > settings.tone_db
        seen = f"The long note fell by {fall_db:.0f} dB."
        if still_sounds or late_db < self._noise_db - settings.playing_db:
            return Finding(topic, "FAULT", f"{seen} The system takes it for noise.", _STOP_SUPPRESSING)
        return Finding(topic, "cannot tell", seen, f"If you held it evenly, the system cut it out. {_STOP_SUPPRESSING}")

    def _bluetooth(self) -> Finding:
        device, settings = self._device, self._settings
        cure = (
            "Use the built-in microphone or one with a cable. Bluetooth is late, and drops the violin's upper partials."
        )
        if _WIRELESS.search(device.name):
            return Finding("Bluetooth", "FAULT", "By its name, the microphone is a Bluetooth one.", cure)
        powers = _powers(np.concatenate([self._quiet, self._note]), 2048)
        hz = np.fft.rfftfreq(2048, 1 / device.rate_hz)
        if device.rate_hz <= settings.narrow_rate_hz or (
            10 * np.log10(powers[(hz > 2000) & (hz < 6000)].mean() / powers[(hz > 8500) & (hz < 12000)].mean())
            > settings.empty_band_db
        ):
            return Finding("Bluetooth", "FAULT", "The sound has no treble, as through a headset.", cure)
        is_processed = device.name.endswith(WASAPI) and not device.is_raw
        return Finding("Bluetooth", "good", "No sign of it." + " Windows would not give the raw sound." * is_processed)

    def _dropouts(self, overruns: int) -> Finding:
        """Some drivers fill what they have lost with zeros, and say nothing."""
        least, note = round(self._settings.gap_seconds * self._device.rate_hz), self._note
        edges = np.flatnonzero(np.diff(np.r_[False, note == 0, False])).reshape(-1, 2)
        gaps = sum(
            min(np.abs(note[start - least : start]).max(), np.abs(note[end : end + least]).max()) > self._peak / 20
            for start, end in edges[edges[:, 1] - edges[:, 0] >= least]
            if start >= least and end < len(note)
        )
        if overruns or gaps:
            cure = "Close other programs, plug the computer in, and connect the interface without a USB hub."
            return Finding("dropouts", "FAULT", f"Sound was lost in {max(overruns, gaps)} places.", cure)
        return Finding("dropouts", "good", "None.")
