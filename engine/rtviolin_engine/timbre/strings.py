"""What the sound of a note says about its string and its finger."""

import math

import numpy as np

from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.note import Evidence
from rtviolin_engine.notes.spectrum import SYMMETRIC
from rtviolin_engine.timbre.colour import add_colour, measurable
from rtviolin_engine.timbre.settings import StringSettings
from rtviolin_engine.timbre.string_model import Profile, voicings_for
from rtviolin_engine.voice import Voice

_STILL_FRAMES = 50


class StringListener:
    """A sound unlike every string that it was taught says little, and leaves the choice to the fingering's costs."""

    def __init__(
        self, instrument: Instrument, profile: Profile | None, bandwidth_hz: float, settings: StringSettings
    ) -> None:
        self._instrument, self._settings, self._size = instrument, settings, measurable(bandwidth_hz)
        voicings = voicings_for(profile, instrument.open_pitches, self._size)
        self._means = np.zeros((128, len(voicings), len(instrument.strings), self._size))
        self._whitenings = np.zeros((len(voicings), self._size, self._size))
        self._sizes = np.array([voicing.size for voicing in voicings], np.int64)
        for index, voicing in enumerate(voicings):
            self._means[:, index, :, : voicing.size] = voicing.means
            self._whitenings[index, : voicing.size, : voicing.size] = voicing.whitening
        stops = np.arange(128)[:, None] - instrument.open_pitches
        self._reaches = (stops >= 0) & (stops <= instrument.fingerboard_semitones)
        self._offsets = np.zeros((len(voicings), self._size))
        self.reset()

    def reset(self) -> None:
        self._offsets[:] = self._heard_notes = 0.0

    def process(self, voice: Voice, magnitudes: Array, alone: bool) -> Evidence | None:
        """Now and then, a cost for each of the note's hands."""
        settings, age = self._settings, voice.frames - self._settings.settling_frames
        if age < 0 or age % settings.frames_in_a_step or voice.frames > settings.listening_frames:
            return None
        if alone and voice.level_db > voice.peak_db - settings.faded_db and voice.home_pitch == voice.pitch:
            if voice.colour_sum is None:
                voice.colour_sum = np.zeros(self._size)
            add_colour(magnitudes[SYMMETRIC], voice.harmonics.hz, voice.harmonics.strengths, voice.colour_sum)
            voice.colour_steps += 1
        return None if (age // settings.frames_in_a_step + 1) % settings.steps_in_a_verdict else self._verdict(voice)

    def end(self, voice: Voice) -> Evidence:
        """The last word. The note then moves the mean normalisation towards this violin and room."""
        verdict, settings = self._verdict(voice), self._settings
        if settings.adapt and voice.colour_sum is not None and voice.colour_steps > 1:
            likeliest = np.flatnonzero(self._reaches[voice.pitch])[-1]  # as in first position, mostly
            self._heard_notes = min(self._heard_notes + 1, settings.adaptation_memory_notes)
            misses = voice.colour_sum / voice.colour_steps - self._means[voice.pitch, :, likeliest] - self._offsets
            self._offsets += misses / (self._heard_notes + settings.adaptation_doubt_notes)
        return verdict

    def string_costs(self, voice: Voice) -> Array:
        settings, costs = self._settings, np.zeros(len(self._instrument.strings))
        if voice.colour_sum is not None and len(self._sizes):
            weight = settings.evidence_weight * voice.colour_steps / (voice.colour_steps + settings.half_trust_steps)
            _weigh(
                voice.colour_sum / voice.colour_steps, self._means[voice.pitch], self._offsets, self._whitenings,
                self._sizes, self._reaches[voice.pitch], settings.tail_degrees, settings.familiar_distance,
                settings.adapted_trust * settings.adapt, weight, settings.most_cost, costs,
            )  # fmt: skip
        return costs

    def _verdict(self, voice: Voice) -> Evidence:
        settings, costs = self._settings, self.string_costs(voice)
        if voice.pitch in self._instrument.open_pitches:
            is_open = np.array(self._instrument.open_pitches) == voice.pitch
            if voice.vibrato.is_present or voice.home_pitch != voice.pitch:
                costs += settings.moving_open_cost * is_open
            elif voice.frames > _STILL_FRAMES:
                costs += settings.still_stopped_cost * ~is_open
        odds = np.exp(-costs) * self._reaches[voice.pitch]
        return Evidence(tuple((odds / odds.sum()).round(4).tolist()), voice.technique == "harmonic")


@kernel
def _weigh(
    colour: Array, means: Array, offsets: Array, whitenings: Array, sizes: Array, reaches: Array, degrees: float,
    familiar: float, adapted_trust: float, weight: float, most: float, costs: Array,
) -> None:  # fmt: skip
    """A cost for each string: the mixture's log likelihood, with mean normalisation only if that fits far better."""
    most_trust = -1.0
    for adapted in range(2):
        odds, nearest = np.full(len(costs), 1e-300), np.inf
        for voicing in range(len(sizes)):
            size = sizes[voicing]
            for string in np.flatnonzero(reaches):
                distance = 0.0
                for i in range(size):
                    miss = 0.0
                    for j in range(i + 1):
                        miss += whitenings[voicing, i, j] * (
                            colour[j] - means[voicing, string, j] - adapted * offsets[voicing, j]
                        )
                    distance += miss * miss / size
                odds[string] += (1 + distance * len(colour) / degrees) ** (-(degrees + len(colour)) / 2)
                nearest = min(nearest, distance)
        trust = weight / (1 + (nearest / familiar) ** 6) * (adapted_trust if adapted else 1.0)
        if trust > most_trust:
            most_trust = trust
            for index in range(len(costs)):
                costs[index] = min(most, trust * math.log(odds.max() / odds[index]))
