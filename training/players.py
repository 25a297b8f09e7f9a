"""Turn written notes into sound: by splicing real single notes, or by adding up partials."""

from itertools import pairwise

import numba
import numpy as np

from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.pitch import to_hz
from training import rooms
from training.phrases import Note
from training.rooms import gain, log_uniform, rms
from training.samples import read_sample

_STEP = 32  # samples between the points of a control curve
_STEP_SECONDS = _STEP / RATE_HZ


def _wander(random, count, seconds):
    """Smooth noise of about unit size that changes over `seconds`."""
    spacing = seconds / _STEP_SECONDS
    knots = random.normal(size=int(count / spacing) + 3)
    return np.interp(np.arange(count) / spacing + random.random(), np.arange(len(knots)), knots)


def _ease(x):
    return np.sin(np.pi / 2 * np.clip(x, 0, 1)) ** 2


def _audio_rate(curve):
    return np.interp(np.arange(len(curve) * _STEP) / _STEP, np.arange(len(curve)), curve)


@numba.njit(fastmath=True, cache=True)
def _add_partials(hz, levels, phases, stiffness):
    sound = np.zeros(len(hz) * _STEP, np.float32)
    for k in range(len(levels)):
        ratio = (k + 1) * np.sqrt(1 + stiffness * ((k + 1) ** 2 - 1))
        phasor = np.exp(1j * phases[k])
        for point in range(len(hz) - 1):
            turn = np.exp(2j * np.pi * ratio * hz[point] / RATE_HZ)
            level, slope = levels[k, point], (levels[k, point + 1] - levels[k, point]) / _STEP
            for i in range(_STEP):
                phasor *= turn
                sound[point * _STEP + i] += (level + slope * i) * phasor.imag
    return sound


class Player:
    """One violinist with random habits. With no samples the sound is additive; `bare` makes it a test tone."""

    def __init__(self, random, samples, detune, bare=False, sings=False):
        self.random, self.samples, self.detune, self.bare = random, samples, detune, bare
        self.vibrato_semitones = random.choice(
            [0, random.uniform(0.05, 0.3), random.uniform(0.2, 0.75)], p=[0.25, 0.5, 0.25]
        )
        self.vibrato_hz = random.uniform(4.5, 7.5)
        self.intonation_semitones = random.uniform(0.02, 0.14)
        self.attack_seconds = log_uniform(random, 0.008, 0.06)
        self.scratch = 0 if bare else log_uniform(random, 0.1, 1.2)
        self.pressing = random.choice([0.02, 0.5], p=[0.75, 0.25])  # a heavy bow starts a note flat
        self.untidiness = 0 if bare else random.choice([0.03, 0.45])
        self.slope = random.uniform(0.5, 1.6)
        self.partials = random.choice([1, 1, 3, 6, 10, 40, 40]) if bare else 40
        self.bow_noise = 0 if bare else gain(random.uniform(-40, -12))
        self.unsteadiness_semitones = 0.04
        if sings:
            self.scratch = self.untidiness = 0
            self.unsteadiness_semitones, self.attack_seconds = random.uniform(0.08, 0.25), random.uniform(0.03, 0.1)
            self.vibrato_hz = random.uniform(4.5, 6.3)

    def play(self, notes, seconds):
        sound = np.zeros(int((seconds + 14) * RATE_HZ), np.float32)
        slips = [slip for before, note in pairwise(notes) if (slip := self._slip(before, note))]
        for note in [*notes, *slips, *self._touches(notes)]:
            tone = self._tone(note) * gain(note.level_db)
            first = int(note.start * RATE_HZ)
            sound[first : first + len(tone)] += tone[: len(sound) - first]
        return sound[: int(seconds * RATE_HZ)]

    def _touches(self, notes):
        """The bow is set on the string before a phrase, and sounds it faintly."""
        for index, note in enumerate(notes):
            rest = note.start - max((other.end for other in notes[:index]), default=-0.3)
            if rest > 0.6 and note.attack != "pluck" and self.random.random() < self.untidiness:
                start = note.start - self.random.uniform(0.1, 0.29)
                end, level_db = start + self.random.uniform(0.015, 0.06), note.level_db - self.random.uniform(18, 36)
                yield Note(start, end, note.pitch, level_db=level_db)

    def _slip(self, before, note):
        """Finger and bow do not change together, so something else sounds for a moment. It is not a note."""
        random, length = self.random, min(before.end - before.start, note.end - note.start)
        if note.attack != "bow" or length < 0.15 or note.start < before.end - 0.01 or random.random() > self.untidiness:
            return None
        seconds = random.uniform(0.012, min(0.055, length / 6))
        before.end = min(before.end, note.start - seconds)
        open_string = max([55, *(pitch for pitch in rooms.OPEN_STRINGS if pitch <= note.pitch)])
        pitch = random.choice([before.pitch, open_string, note.pitch + 12, note.pitch + random.uniform(-3, 3)])
        return Note(
            note.start - seconds,
            note.start,
            min(pitch, 108),
            level_db=note.level_db - random.uniform(5, 16),
            slurs_on=True,
        )

    def _tone(self, note):
        random, length = self.random, note.end - note.start
        if note.slurs_on or self.bare:
            release = random.uniform(0.003, 0.015)
        elif note.pitch in rooms.OPEN_STRINGS and random.random() < 0.7:
            release = random.uniform(0.08, 0.4)
        else:
            release = log_uniform(random, 0.012, 0.13)
        seconds = np.arange(0, length + 5 * release + 0.01, _STEP_SECONDS)
        after = np.maximum(seconds - length, 0)
        sample = self._choose_sample(note)
        pitch = self._pitch_curve(note, seconds, vibrato=sample is None or sample.kind == "plain")
        if sample is None:
            return self._additive(note, seconds, pitch, self._envelope(note, seconds), after / release)
        if note.attack == "pluck":
            note.end, note.sure_end = min(note.end, note.start + max(0.08, sample.end - sample.start)), False
        spare = sample.end - sample.start - 0.2 - (1.3 + abs(note.glide[2]) / 8) * length
        if note.attack != "pluck" and spare > 0 and (note.attack == "slur" or random.random() < 0.4):
            start, envelope = sample.start + 0.15 + random.uniform(0, spare), self._envelope(note, seconds)
        else:
            start, envelope = sample.start, _ease(seconds / 0.003) * self._end_of_stroke(note, seconds)
        tone = read_sample(sample, start, _audio_rate(2 ** ((pitch - sample.pitch) / 12)))
        tone /= rms(tone[: int(max(length, 0.08) * RATE_HZ)])
        return tone * _audio_rate(envelope * np.exp(-after / release)) + self._scrape(note, len(tone))

    def _choose_sample(self, note):
        kinds = ("pluck",) if note.attack == "pluck" else ("plain",) if note.paired else ("plain", "vibrato")
        needed = 0 if note.attack == "pluck" else (1.3 + abs(note.glide[2]) / 8) * (note.end - note.start)
        needed += 0.2 * (note.attack == "slur")  # it is cut from the middle
        near = [
            s for s in self.samples if s.kind in kinds and abs(s.pitch - note.pitch) < 3.5 and s.end - s.start > needed
        ]
        return near[self.random.integers(len(near))] if near else None

    def _pitch_curve(self, note, seconds, vibrato):
        random, length = self.random, note.end - note.start
        note.off_semitones = self.detune + self.intonation_semitones * np.clip(random.normal(), -2.2, 2.2)
        note.off_semitones += note.lean_semitones * (not self.bare)
        pitch = note.pitch + note.off_semitones + note.slide_from * (1 - _ease(seconds / note.slide_seconds))
        pitch += note.slide_to * _ease((seconds - length) / note.slide_seconds + 1) + note.glided(seconds)
        if vibrato and note.attack != "pluck" and not note.glide[2] and random.random() < 0.85:
            phase = 2 * np.pi * self.vibrato_hz * random.uniform(0.9, 1.1) * seconds + random.uniform(0, 7)
            phase = 2 * np.pi * self.vibrato_hz * (note.start + seconds) if note.paired else phase
            width = self.vibrato_semitones * random.uniform(0.6, 1.35) * _ease(seconds / random.uniform(0.01, 0.3))
            pitch += width * np.sin(phase)
        if not self.bare:
            pitch += random.normal(0, 0.25) * np.exp(-seconds / random.uniform(0.01, 0.05))
            pitch += self.unsteadiness_semitones * _wander(random, len(seconds), 0.25)
            if note.attack in ("bow", "accent") and length > 0.25 and random.random() < self.pressing:
                pitch -= random.uniform(0.3, 1.6) * np.exp(-seconds / random.uniform(0.015, 0.06))
        return pitch

    def _envelope(self, note, seconds):
        random, length = self.random, note.end - note.start
        if note.attack == "pluck":
            decay = log_uniform(random, 0.035, 0.45 if note.pitch < 72 else 0.22)
            note.end, note.sure_end = min(note.end, note.start + 2.3 * decay), False
            thump = 1 + random.uniform(0, 3) * np.exp(-seconds / random.uniform(0.008, 0.03))
            return 1.4 * _ease(seconds / 0.003) * np.exp(-seconds / decay) * thump
        rise = {"slur": random.uniform(0.004, 0.025), "accent": random.uniform(0.006, 0.03)}.get(note.attack)
        rise = min(rise or self.attack_seconds * random.lognormal(0, 0.5), length / 2)
        envelope = _ease(seconds / rise)
        if self.bare:
            return envelope
        if note.attack == "accent":
            envelope *= 1 + random.uniform(0, 2) * np.exp(-seconds / 0.06)
        elif note.attack == "bow":
            envelope *= 1 - random.uniform(0, 0.75) * np.exp(-seconds / (length * random.uniform(0.05, 0.4)))
            if length > 0.4 and random.random() < 0.25:  # it creeps in
                envelope *= gain(-random.uniform(6, 20) * np.exp(-seconds / random.uniform(0.04, 0.15)))
        return envelope * self._end_of_stroke(note, seconds) * gain(1.8 * _wander(random, len(seconds), 0.22))

    def _end_of_stroke(self, note, seconds):
        """The bow slows before it turns."""
        if note.bow_goes_on or note.attack == "pluck":
            return 1.0
        length = note.end - note.start
        slowing_seconds = min(length / 2, log_uniform(self.random, 0.02, 0.2))
        return 1 - self.random.uniform(0.1, 0.8) * _ease((seconds - length) / slowing_seconds + 1)

    def _scrape(self, note, count):
        """The noise of the bow catching the string."""
        size = min(count, 4000)
        level = self.scratch * self.random.uniform(0, 0.3) * (0.15 if note.attack == "slur" else 1)
        burst = self.random.normal(size=size) * np.exp(-np.arange(size) / self.random.uniform(150, 900))
        return np.pad(level * burst, (0, count - size))

    def _additive(self, note, seconds, pitch, envelope, released):
        random, count = self.random, len(seconds)
        orders = np.arange(1, max(1, min(self.partials, int(9500 / to_hz(note.pitch)))) + 1)[:, None]
        levels = orders ** -(self.slope + random.normal(0, 0.15))
        levels = levels / np.linalg.norm(levels) * envelope * np.exp(-released * orders**0.4)
        if not self.bare:
            levels *= random.lognormal(0, 0.45, orders.shape)
            levels *= gain(1.5 * np.array([_wander(random, count, 0.07) for _ in orders]))
            catching = np.exp(-seconds / log_uniform(random, 0.006, 0.04)) * (note.attack in ("bow", "accent"))
            pitch = pitch + _wander(random, count, 0.003) * (0.03 + self.scratch * random.uniform(0, 1.2) * catching)
            if note.attack == "pluck":
                levels *= np.exp(-seconds * (orders - 1) * random.uniform(0.5, 12))
            elif random.random() < 0.35:  # the string slips twice a period at first, so the odd partials come late
                levels[::2] *= 1 - random.uniform(0.5, 1) * catching
        phases = random.uniform(0, 7, len(orders)) * (not self.bare)
        tone = 1.4 * _add_partials(to_hz(pitch), levels, phases, 0.0)
        bowing = _audio_rate(envelope * np.exp(-3 * released)) * (note.attack != "pluck")
        return tone + self.bow_noise * bowing * random.normal(size=len(tone)) + self._scrape(note, len(tone))


def play_accompaniment(random, notes, seconds, detune, struck=False):
    """Tones like a piano's, or like winds' and other strings'."""
    sound, struck = np.zeros(int((seconds + 14) * RATE_HZ), np.float32), struck or random.random() < 0.15
    formant_hz, slope = log_uniform(random, 400, 2500), random.uniform(0.3, 1.3)
    for note in notes:
        length = note.end - note.start
        times = np.arange(0, length + 0.25, _STEP_SECONDS)
        orders = np.arange(1, max(2, min(28, int(7000 / to_hz(note.pitch)))))[:, None]
        levels = (
            orders**-slope
            * random.lognormal(0, 0.6, orders.shape)
            / (1 + (orders * to_hz(note.pitch) / formant_hz) ** 1.5)
        )
        if not struck and random.random() < 0.3:
            levels[1:4:2] *= 0.1
        levels = levels / np.linalg.norm(levels) * np.exp(-np.maximum(times - length, 0) / random.uniform(0.015, 0.05))
        pitch = np.full(len(times), note.pitch + detune + random.normal(0, 0.02 if struck else 0.09))
        if struck:
            decay = np.exp(-times * random.uniform(1, 8) * orders**0.5) + random.uniform(0, 0.3) * np.exp(-times)
            beating = 1 + random.uniform(0, 0.5) * np.cos(times * orders * random.uniform(0.5, 4))
            levels *= 1.5 * _ease(times / 0.003) * decay * beating
        else:
            levels *= _ease(times / (random.uniform(0.012, 0.06) * orders**0.3)) * gain(
                1.5 * _wander(random, len(times), 0.2)
            )
            pitch += 0.04 * _wander(random, len(times), 0.1) + random.choice([0, 0, 0.12]) * np.sin(33 * times)
        tone = _add_partials(to_hz(pitch), levels, random.uniform(0, 7, len(orders)), 3e-4 * struck)
        if struck:  # the hammer
            tone[:3200] += random.uniform(0, 0.4) * rooms.fan(random, 3200) * np.exp(-np.arange(3200) / 600)
        first = int(max(note.start, 0) * RATE_HZ)
        sound[first : first + len(tone)] += tone[: len(sound) - first] * gain(note.level_db)
    return sound[: int(seconds * RATE_HZ)]
