"""What is believed of one violin in one room, and which of its strings a colour sounds like."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array, load_weights
from rtviolin_engine.strings import partials, texture
from rtviolin_engine.strings.belief import Belief, Observation, Surprise, score_along
from rtviolin_engine.strings.colour import Colour
from rtviolin_engine.strings.profile import TaughtNote
from rtviolin_engine.strings.settings import TextureSettings, ViolinSettings

_FRESH_DOUBT = 4.0
_NOTES_IN_A_FADE = 8  # fading touches the whole covariance, and is too slight to need doing for each note
_NONE = np.zeros(0)


@dataclass(frozen=True, eq=False)
class StringModel:
    """What holds for any violin. training/strings.py fits it."""

    laws: Array
    prior_variances: Array
    noise_variances: Array
    texture_trends: Array
    texture_covariance: Array

    @staticmethod
    @lru_cache(1)
    def shipped() -> "StringModel":
        return StringModel(**load_weights("strings"))


class _Fit(NamedTuple):
    seen: Observation
    surprise: Surprise
    direction: Array  # of a harder stroke


class Verdict(NamedTuple):
    """`fits` holds, for each string that reaches the pitch, how the partials and the texture fit it."""

    log_odds: dict[int, float]
    fits: dict[int, list[_Fit]]
    trust: float

    def strokes(self, string: int) -> list[float]:
        """How much brighter and rougher it is than that string's usual note, in standard deviations."""
        return [score_along(f.surprise.factor, f.surprise.whitened, f.direction) for f in self.fits[string]]


def probabilities(log_odds: dict[int, float], strings: int, least: float = 0.0) -> tuple[float, ...]:
    most = max(log_odds.values())
    odds = [max(math.exp(log_odds[s] - most), least) if s in log_odds else 0.0 for s in range(strings)]
    total = sum(odds)
    return tuple(each / total for each in odds)


@lru_cache(4)
def _priors(model: StringModel, strings: int, fresh: bool) -> tuple[list[Belief], list[Belief]]:
    """For partials and texture: the belief about an unknown violin, and the part of its doubt that a room owns."""
    *variances, grain_variance = model.prior_variances
    parts = [part * variance for part, variance in zip(partials.prior_parts(strings), variances, strict=True)]
    response, grain = np.sum(parts[partials.RESPONSE_PARTS], axis=0), np.full(partials.GRAIN_KNOTS, grain_variance)
    parts[0] *= _FRESH_DOUBT if fresh else 1
    spectra = np.sum(parts, axis=0)
    manners_db = ViolinSettings.short_tilt_db, ViolinSettings.loud_tilt_db
    spectra[partials.MANNER_LAWS, partials.MANNER_LAWS] = np.square(manners_db)
    spectra[partials.BOWING, partials.BOWING] = ViolinSettings.bowing_db**2
    overall = TextureSettings.overall * (_FRESH_DOUBT if fresh else 1)
    textures = texture.prior_covariance(strings, model.texture_covariance, TextureSettings(overall))
    of_a_room = TextureSettings(
        overall=2.0, by_pitch=1.0, along_pitch=1.0, by_string=0, by_stop=0, along_string=0, when_open=0, by_manner=0,
        by_loudness=0,
    )  # fmt: skip

    def belief(means: Array, covariance: Array, loose: Array = _NONE) -> Belief:
        return Belief(np.pad(means.ravel(), (0, len(covariance) + len(loose) - means.size)), covariance, loose)

    return [belief(model.laws, spectra, grain), belief(model.texture_trends, textures)], [
        belief(_NONE, response, grain),
        belief(_NONE, texture.prior_covariance(strings, model.texture_covariance, of_a_room)),
    ]


class Violin:
    """Calibration sets what it falls back to. What it learns by listening fades, so an hour is like five minutes."""

    def __init__(
        self,
        instrument: Instrument,
        settings: ViolinSettings,
        model: StringModel,
        taught: Iterable[TaughtNote] = (),
        fresh: bool = False,
    ) -> None:
        self._instrument, self._settings, self._model = instrument, settings, model
        priors, self._rooms = _priors(model, len(instrument.strings), fresh)
        self._beliefs = [prior.copy() for prior in priors]
        self._portrait = self._other_body = priors[0]
        self._doubt, self._doubt_notes = settings.first_doubt, settings.first_doubt_notes
        self._learned_notes = 0
        for note in taught:
            self._take(note.string, self.judge(note.pitch, note.colour))
        self._anchors = [belief.copy() for belief in self._beliefs]
        for anchor, room in zip(self._anchors, self._rooms, strict=True):
            anchor.widen(room, settings.new_room_share)

    def reaching(self, pitch: int) -> list[int]:
        instrument = self._instrument
        return [
            s for s, low in enumerate(instrument.open_pitches) if 0 <= pitch - low <= instrument.fingerboard_semitones
        ]

    def judge(self, pitch: int, colour: Colour) -> Verdict:
        fits = {string: self._fit(pitch, colour, string) for string in self.reaching(pitch)}
        unevenness = (partials.unevenness_db(colour) / self._settings.plain_db) ** 4
        trust = max(0.0, (unevenness - 0.1) / (1 + unevenness))
        weight = trust / max(self._doubt, self._settings.least_doubt)
        return Verdict({s: weight * sum(f.surprise.log_likelihood for f in fits[s]) for s in fits}, fits, trust)

    def learn(self, string: int, verdict: Verdict) -> None:
        """Take a note that was judged since the last was learned, now that its string is known by other means."""
        self._take(string, verdict)
        self._learned_notes += 1
        if self._learned_notes % _NOTES_IN_A_FADE == 0:
            for belief, anchor in zip(self._beliefs, self._anchors, strict=True):
                belief.relax(anchor, _NOTES_IN_A_FADE / self._settings.memory_notes)

    def take_portrait(self) -> None:
        """Remember it as it is known now; and the same playing, on a body that is unknown."""
        self._portrait, self._other_body = self._beliefs[0].copy(), self._beliefs[0].copy()
        self._portrait.widen(self._rooms[0], self._settings.same_body_share)
        self._other_body.widen(self._rooms[0], self._settings.other_body_share)

    def strangeness(self, string: int, verdict: Verdict) -> float:
        """The log odds that a note's partials come from another body than the portrait's."""
        seen, degrees = verdict.fits[string][0].seen, self._settings.tail_degrees
        return self._other_body.weigh(seen, degrees).log_likelihood - self._portrait.weigh(seen, degrees).log_likelihood

    def expect_another_room(self) -> None:
        for belief, room in zip(self._beliefs, self._rooms, strict=True):
            belief.widen(room, self._settings.new_room_share)

    def _fit(self, pitch: int, colour: Colour, string: int) -> list[_Fit]:
        settings, model, stop = self._settings, self._model, pitch - self._instrument.open_pitches[string]
        strings = len(self._instrument.strings)
        seen, tilts = partials.observe(colour, string, strings, stop, model.noise_variances, settings)
        fits = [_Fit(seen, self._beliefs[0].weigh(seen, settings.tail_degrees), tilts)]
        if colour.texture:
            seen = texture.observe(colour, pitch, string, stop, model.texture_covariance, settings)
            rougher = (texture.ROUGHER * np.sqrt(model.texture_covariance.diagonal()))[: len(colour.texture)]
            fits.append(_Fit(seen, self._beliefs[1].weigh(seen, settings.tail_degrees), rougher))
        return fits

    def _take(self, string: int, verdict: Verdict) -> None:
        if string not in verdict.fits:
            return
        if rivals := [other for other in verdict.fits if other != string]:
            self._check_doubt(verdict.fits[string], verdict.fits[min(rivals, key=lambda other: abs(other - string))])
        for belief, fit in zip(self._beliefs, verdict.fits[string], strict=False):
            belief.learn(fit.seen, fit.surprise, self._settings.tail_degrees)
        self._beliefs[0].drift(partials.BOWING, self._settings.bowing_memory, self._settings.bowing_db**2)

    def _check_doubt(self, own: list[_Fit], rival: list[_Fit]) -> None:
        """A player whose notes scatter towards the wrong string more than it predicted is believed that much less."""
        scores = [
            score_along(mine.surprise.factor, mine.surprise.whitened, mine.surprise.misses - other.surprise.misses)
            for mine, other in zip(own, rival, strict=True)
        ]
        self._doubt_notes = min(self._doubt_notes + 1, self._settings.doubt_memory_notes)
        self._doubt += (min(sum(score**2 for score in scores) / len(scores), 16.0) - self._doubt) / self._doubt_notes
