"""Measures the way from our loudspeaker to the microphone: its delay, its echoes, and the drift between two clocks."""

from dataclasses import dataclass

import numpy as np

from rtviolin_engine.kernels import Array

PERIOD_SECONDS = 1.8  # the probe is the same glide twice, so far apart
LEADING_SAMPLES = 64  # of the response, before the direct sound
_GLIDE_SECONDS, _LOWEST_HZ, _HIGHEST_HZ, _LEVEL = 0.7, 45.0, 14000.0, 0.12
_RESPONSE_SECONDS, _LONGEST_DELAY_SECONDS = 1.2, 0.5
_LEAST_PEAK = 12.0  # over the usual size of a response, for the loudspeaker to count as heard
_MOST_DRIFT = 1e-3
_MOST_NOISE_SHARE = 0.03


@dataclass(frozen=True, eq=False)
class Room:
    response: Array
    delay_samples: int  # of its first sample
    drift: float  # the share by which the loudspeaker's clock runs fast
    noise_share: float  # of the response's power, by how far the two glides disagree

    @property
    def is_clear(self) -> bool:
        return self.noise_share < _MOST_NOISE_SHARE


def probe(rate_hz: int) -> Array:
    seconds = np.arange(round(_GLIDE_SECONDS * rate_hz)) / rate_hz
    growth = np.log(min(_HIGHEST_HZ, 0.45 * rate_hz) / _LOWEST_HZ) / _GLIDE_SECONDS
    fades = np.minimum(1, np.minimum(seconds / 0.03, seconds[::-1] / 0.01))
    glide = _LEVEL * fades * np.sin(2 * np.pi * _LOWEST_HZ * np.expm1(growth * seconds) / growth)
    return np.r_[glide, np.zeros(round(PERIOD_SECONDS * rate_hz) - len(glide)), glide].astype(np.float32)


def measure_room(sent: Array, heard: Array, rate_hz: int) -> Room | None:
    """Both are at `rate_hz`, and two periods long from the probe's start. None if the microphone did not hear it."""
    period = len(sent) // 2
    size = 2 ** (2 * period).bit_length()
    outs, ins = (np.fft.rfft(np.nan_to_num(each[: 2 * period]).reshape(2, period), size) for each in (sent, heard))
    powers = np.abs(outs) ** 2
    spectra = ins * outs.conj() / (powers + 1e-4 * powers.max() + 1e-20)
    early = np.abs(np.roll(np.fft.irfft(spectra), LEADING_SAMPLES, 1)[:, : round(_LONGEST_DELAY_SECONDS * rate_hz)])
    if (early.max(axis=1) <= _LEAST_PEAK * np.median(early, axis=1) / 0.6745).any():
        return None
    angles = 2 * np.pi * np.arange(spectra.shape[1]) / size
    lag = _lag_samples(spectra, angles, round(_MOST_DRIFT * period))
    # Each frequency was sent at its own moment. Both responses are moved to how things stand at the probe's end.
    sent_at = np.log(np.maximum(angles * rate_hz / (2 * np.pi * _LOWEST_HZ), 1))
    sent_at *= _GLIDE_SECONDS / PERIOD_SECONDS / np.log(min(_HIGHEST_HZ, 0.45 * rate_hz) / _LOWEST_HZ)
    spectra *= np.exp(-1j * angles * lag * (np.array([[2], [1]]) - sent_at))
    responses = np.roll(np.fft.irfft(spectra), 2 * LEADING_SAMPLES, 1)
    sizes = np.abs(responses.mean(axis=0))[: round(_LONGEST_DELAY_SECONDS * rate_hz)]
    start = max(0, int(np.argmax(sizes > 0.4 * sizes.max())) - LEADING_SAMPLES)
    first, second = responses[:, start : start + round(_RESPONSE_SECONDS * rate_hz)]
    noise_share = np.sum((first - second) ** 2) / np.sum((first + second) ** 2)
    return Room((first + second) / 2, start - 2 * LEADING_SAMPLES, -lag / period, float(noise_share))


def _lag_samples(spectra: Array, angles: Array, most: int) -> float:
    """By which the second response comes later than the first."""
    cross = spectra[1] * spectra[0].conj()
    whole = int(np.roll(np.fft.irfft(cross), most)[: 2 * most + 1].argmax()) - most
    lag = float(whole)
    for _ in range(3):  # Newton's method, towards the peak of the correlation
        turned = cross * np.exp(1j * angles * lag)
        lag -= np.sum(angles * turned.imag) / max(np.sum(angles**2 * turned.real), 1e-20)
    return float(np.clip(lag, whole - 1, whole + 1))
