"""Simulated violin bodies, rooms, microphones and the noises of a practice room."""

import numpy as np
from scipy.fft import irfft, next_fast_len, rfft
from scipy.signal import butter, iirpeak, lfilter, oaconvolve, sosfilt

from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.pitch import to_hz
from training.corpus import read_at_engine_rate, rows

OPEN_STRINGS = (55, 62, 69, 76)


def gain(db):
    return 10 ** (db / 20)


def rms(samples):
    return float(np.sqrt(np.mean(np.square(samples)))) + 1e-12


def log_uniform(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _ring(hz, decay_seconds, length, phase=0.0):
    seconds = np.arange(length, dtype=np.float32) / RATE_HZ
    return np.exp(-seconds / np.float32(decay_seconds)) * np.cos(
        np.float32(2 * np.pi * hz) * seconds + np.float32(phase)
    )


def body(random, strength=1.0):
    """An impulse response: the air and wood modes, then ever denser ones. At strength 0 it changes nothing."""
    response = np.zeros(2048, np.float32)
    modes_hz = np.r_[random.normal([275, 460, 540], 18), np.exp(random.uniform(np.log(650), np.log(8000), 60))]
    for hz in modes_hz:
        decay_seconds = random.uniform(15, 50) / (np.pi * hz)
        peak = random.lognormal(0, 0.5) * (1 + 1.5 * np.exp(-(np.log(hz / 2600) ** 2) / 0.15) + (hz < 600))
        response += random.choice([-2, 2]) * peak / (decay_seconds * RATE_HZ) * _ring(hz, decay_seconds, 2048)
    response *= strength
    response[0] += 1 - 0.75 * strength
    return response


def radiate(random, samples):
    """A body gives out next to nothing below its air mode, and a low note's second partial may lie on a wood mode."""
    thin = butter(random.choice([3, 4, 6]), random.uniform(240, 330), "high", fs=RATE_HZ, output="sos")
    mode = iirpeak(random.uniform(390, 560), random.uniform(3, 12), fs=RATE_HZ)
    samples = sosfilt(thin, samples)
    return (samples + random.uniform(0, 3) * lfilter(*mode, samples)).astype(np.float32)


def sympathy(random, detune_semitones):
    """An impulse response in which the open strings ring along."""
    response = np.zeros(RATE_HZ, np.float32)
    for pitch in OPEN_STRINGS:
        for partial in (1, 2, 3):
            decay_seconds = random.uniform(0.15, 0.45) / partial**0.5
            hz = partial * to_hz(pitch + detune_semitones + random.normal(0, 0.03))
            response += random.uniform(0, 1.6) / (decay_seconds * RATE_HZ) * _ring(hz, decay_seconds, RATE_HZ, 1.5)
    response[0] += 1
    return response


def room(random, reverb_seconds, direct_db):
    """An impulse response whose direct sound is `direct_db` above its reverberation."""
    seconds = np.arange(int(min(reverb_seconds, 1.6) * RATE_HZ)) / RATE_HZ
    noise = random.normal(size=len(seconds))
    low = lfilter([0.3], [1, -0.7], noise)
    tail = low * 1e-3 ** (seconds / reverb_seconds)
    tail += (noise - low) * 1e-3 ** (seconds / (reverb_seconds * random.uniform(0.5, 1)))
    tail *= np.clip((seconds - 0.002) / random.uniform(0.003, 0.04), 0, 1)
    tail /= np.linalg.norm(tail)
    tail[random.integers(60, 1200, 6)] += random.normal(0, 0.2, 6)
    tail *= gain(-direct_db) / np.linalg.norm(tail)
    tail[0] = 1
    return tail.astype(np.float32)


def measured(corpus, use="learn"):
    """The reverberation of the rooms with that use, each of unit energy and with no direct sound."""
    responses = [read_at_engine_rate(corpus / r["audio"]) for r in rows(corpus / "rooms.csv") if r["use"] == use]
    tails = [np.r_[np.zeros(48, np.float32), response[48 : 2 * RATE_HZ]] for response in responses]
    return [tail / np.linalg.norm(tail) for tail in tails]


def any_room(random, measured_tails=()):
    if measured_tails and random.random() < 0.6:
        tail_db = random.uniform(5, 13) if random.random() < 0.2 else random.uniform(-12, 6)
        response = measured_tails[random.integers(len(measured_tails))] * gain(tail_db)
        response[0] = 1
        return response
    reverb_seconds = log_uniform(random, 0.2, 2.4)
    return room(random, reverb_seconds, random.uniform(-6, 14))


def through(samples, response):
    return oaconvolve(samples, response)[: len(samples)].astype(np.float32)


def muffle(samples, corner_hz):
    pole = np.exp(-2 * np.pi * corner_hz / RATE_HZ)
    return lfilter([1 - pole], [1, -pole], samples).astype(np.float32)


def dull(random, samples):
    """A heavy mute, a pickup, or a microphone in a pocket."""
    corner = butter(random.choice([1, 2, 2, 4]), log_uniform(random, 550, 2500), fs=RATE_HZ, output="sos")
    return sosfilt(corner, samples).astype(np.float32)


def cheap_microphone(random, samples):
    """A laptop's or a phone's: thin, peaky and narrow, with hiss, automatic gain and overload."""
    thin = butter(random.choice([1, 2, 4]), log_uniform(random, 200, 900), "high", fs=RATE_HZ, output="sos")
    samples = sosfilt(thin, samples).astype(np.float32)
    samples = samples + fan(random, len(samples)) * rms(samples) * gain(random.uniform(-45, -9))
    samples = equalise(random, samples, random.uniform(3, 8), random.choice([random.uniform(3400, 7600), 7600]))
    if random.random() < 0.3:
        pole = np.exp(-1 / (log_uniform(random, 0.05, 0.6) * RATE_HZ))
        power = lfilter([1 - pole], [1, -pole], samples**2) + 0.02 * rms(samples) ** 2
        samples = samples * power ** -random.uniform(0.1, 0.35)
    if random.random() < 0.25:
        samples = np.tanh(samples / rms(samples) * random.uniform(0.2, 1))
    return (0.05 * samples / rms(samples)).astype(np.float32)


def equalise(random, samples, spread_db=4.0, cutoff_hz=None):
    """A smooth random colouring, as microphones and their placing give."""
    size = next_fast_len(len(samples) + 2048, real=True)
    knots_hz = np.geomspace(100, RATE_HZ / 2, 12)
    knots_db = random.normal(0, spread_db, 12) + random.normal(0, spread_db / 4) * np.arange(12)
    hz = np.arange(size // 2 + 1) * RATE_HZ / size
    curve = gain(np.interp(hz, knots_hz, knots_db))
    if cutoff_hz:
        curve /= np.sqrt(1 + (hz / cutoff_hz) ** 48)
    return irfft(rfft(samples, size) * curve.astype(np.float32), size)[: len(samples)]


def fan(random, length):
    noise = lfilter([1], [1, -random.choice([0, 0.7, 0.9, 0.98, 0.995])], random.normal(size=length))
    noise = equalise(random, noise.astype(np.float32))
    return noise / rms(noise)


def hum(random, length):
    mains_hz = random.choice([50, 60, 100, 120]) * random.uniform(0.995, 1.005)
    slope, even = random.uniform(0.3, 2), random.choice([1, 0.1])
    orders = np.arange(1, random.integers(2, 30))
    levels = random.lognormal(0, 0.6, len(orders)) * np.where(orders % 2, 1, even) / orders**slope
    cycle = levels @ np.sin(
        np.outer(orders, np.arange(4096) * 2 * np.pi / 4096) + random.uniform(0, 7, (len(orders), 1))
    )
    sound = cycle[(np.arange(length) * mains_hz / RATE_HZ * 4096).astype(int) % 4096]
    return sound / rms(sound)


def clicks(random, length):
    """A metronome: a wooden tick, a burst of noise or a short beep. Its peak is 1."""
    kind, size = random.random(), 3200
    if kind < 0.5:
        modes = random.integers(1, 6)
        tick = sum(_ring(log_uniform(random, 500, 5000), random.uniform(0.001, 0.008), size) for _ in range(modes))
    elif kind < 0.8:
        tick = fan(random, size) * _ring(0, random.uniform(0.0005, 0.015), size)
    else:
        tick = _ring(log_uniform(random, 700, 3000), 1, size, np.pi / 2) * (np.arange(size) < random.uniform(100, 700))
    sound = np.zeros(length + size, np.float32)
    for start in np.arange(random.uniform(0, 0.5) * RATE_HZ, length, random.uniform(0.3, 1.2) * RATE_HZ).astype(int):
        sound[start : start + size] += tick
    return sound[:length] / np.abs(tick).max()


def beeps(random, length):
    """An electronic metronome, whose first beat may lie higher. Its peak is about 1."""
    hz, size = log_uniform(random, 420, 3200), int(random.uniform(0.015, 0.085) * RATE_HZ)
    ages, beats = np.arange(size) / RATE_HZ, random.choice([1, 2, 3, 4])
    gate = np.minimum(1, np.minimum(ages, ages[::-1]) / random.uniform(0.0005, 0.006))
    gate *= np.exp(-ages * random.choice([0, 0, random.uniform(0, 60)]))
    orders, accent = random.choice([1, 1, 1, 3, 7]), random.choice([1, 1.26, 1.5, 2])
    sound = np.zeros(length + size, np.float32)
    starts = np.arange(random.choice([0, random.uniform(0, 0.5)]), length / RATE_HZ, log_uniform(random, 0.25, 1.3))
    for beat, start in enumerate((starts * RATE_HZ).astype(int)):
        phases = 2 * np.pi * hz * (1 if beat % beats else accent) * ages
        tone = sum(np.sin(k * phases) / k for k in range(1, orders + 1, 2) if k * hz < 7500)
        sound[start : start + size] += gate * tone
    return sound[:length]


def record(random, samples, level=None):
    """What an unknown microphone in a noisy room would get. `level` is the violin's RMS."""
    level, length = level or rms(samples), len(samples)
    if random.random() < 0.85:
        samples = samples + fan(random, length) * level * gain(random.uniform(-65, -16))
    if random.random() < 0.2:
        samples = samples + hum(random, length) * level * gain(random.uniform(-45, -6))
    if random.random() < 0.06:
        samples = samples + through(clicks(random, length), any_room(random)) * level * gain(random.uniform(-8, 14))
    if random.random() < 0.3:  # small microphones, like violins, give little of the G string's fundamentals
        samples = sosfilt(
            butter(random.choice([2, 4]), random.uniform(180, 420), "high", fs=RATE_HZ, output="sos"), samples
        )
    cutoff_hz = random.uniform(3600, 7000) if random.random() < 0.07 else None
    samples = equalise(random, samples.astype(np.float32), random.uniform(0, 5), cutoff_hz)
    if random.random() < 0.06:
        limit = np.abs(samples).max() * random.uniform(0.15, 0.7)
        samples = np.clip(samples, -limit, limit)
    return (0.05 * samples / rms(samples)).astype(np.float32)
