"""The corpus's single notes, measured and ready to be spliced."""

import re
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.signal import butter, resample_poly, sosfilt

from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.pitch import to_hz
from training.corpus import read_at_engine_rate, rows
from training.rooms import rms

_OVERSAMPLING = 3


@dataclass
class Sample:
    name: str
    sound: np.ndarray  # oversampled, so that reading between samples is clean
    pitch: float
    start: float
    end: float
    kind: str  # "plain", "vibrato", "pluck" or "tremolo"


def named_pitch(name):
    letter, sharp, octave = re.search(r"philharmonia-([A-G])(s?)(\d)", name).groups()
    return 12 * (int(octave) + 1) + "C D EF G A B".index(letter) + bool(sharp)


def measure(name, sound, nominal, kind):
    """Find a note's exact pitch, and where its partials rise and fall."""
    sound = sosfilt(butter(2, 120, "high", fs=RATE_HZ, output="sos"), sound)
    power = uniform_filter1d(np.abs(np.fft.rfft(sound, 2**18)) ** 2, max(3, int(to_hz(nominal) / 12)))
    trials = nominal + np.arange(-0.9, 0.9, 0.02)
    bins = (np.outer(to_hz(trials), [1, 2, 3]) * 2**18 / RATE_HZ).astype(int)
    pitch = trials[np.sqrt(power[np.minimum(bins, 2**17)]).sum(axis=1).argmax()]
    turns = 2j * np.pi * to_hz(pitch) * np.arange(len(sound)) / RATE_HZ
    level = np.sqrt(sum(np.abs(uniform_filter1d(sound * np.exp(k * turns), 240)) ** 2 for k in (1, 2, 3)))
    first = np.argmax(level > 0.1 * level.max())
    start = np.argmax(level > 0.12 * level[: first + RATE_HZ // 5].max()) / RATE_HZ
    steady = level.max() / 3 if kind == "pluck" else np.median(level[level > 0.1 * level.max()])
    end = np.flatnonzero(level > 0.3 * steady)[-1] / RATE_HZ
    sound /= rms(sound[int(start * RATE_HZ) : int(max(end, start + 0.1) * RATE_HZ)])
    return Sample(name, resample_poly(sound, _OVERSAMPLING, 1).astype(np.float32), pitch, start, end, kind)


def _is_octave_lower(sample):
    """Than its label says. Higher notes are not checked: there the body rings louder than a plucked string."""
    power = np.abs(np.fft.rfft(sample.sound[::_OVERSAMPLING], 2**18)) ** 2
    centres = to_hz(sample.pitch) * np.arange(1, 5) / 2 * 2**18 / RATE_HZ
    half, first, between, second = (power[int(0.98 * centre) : int(1.02 * centre)].sum() for centre in centres)
    return sample.pitch < 80 and half + between > (first + second) / 2


def load_samples(corpus, keep=lambda pitch: True):
    """The corpus's single bowed, muted and plucked notes, violas' too, whose pitch passes `keep`."""
    samples = []
    cello = [row | {"technique": ""} for row in rows(corpus / "strings.csv") if "cello" in row["audio"]]
    more = [row | {"technique": "pizzicato" * (row["kind"] == "pluck")} for row in rows(corpus / "more.csv")]
    for row in rows(corpus / "notes.csv") + cello + more:
        name = row["audio"]
        if "_phrase_" in name:
            continue
        nominal = int(row["pitch"] or named_pitch(name))
        plain = "iowa" in name or "cello" in name or "non-vibrato" in name or "natural" in name
        kind = {"pizzicato": "pluck", "tremolo": "tremolo"}.get(row["technique"], "plain" if plain else "vibrato")
        sample = measure(name, read_at_engine_rate(corpus / name), nominal, kind)
        if (
            keep(nominal)
            and abs(sample.pitch - nominal) < (0.8 if row["pitch"] else 0.45)
            and not _is_octave_lower(sample)
        ):
            samples.append(sample)
    return samples


def read_sample(sample, from_seconds, speeds):
    positions = (from_seconds * RATE_HZ + np.cumsum(speeds)) * _OVERSAMPLING
    below = np.clip(positions.astype(int), 0, len(sample.sound) - 2)
    values = sample.sound[below] + (positions - below) * (sample.sound[below + 1] - sample.sound[below])
    return np.where((positions >= 0) & (positions < len(sample.sound) - 2), values, 0)
