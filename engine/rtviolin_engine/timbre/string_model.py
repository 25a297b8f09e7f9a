"""What each string of one violin sounds like at each pitch, from a few taught notes."""

from functools import lru_cache

import numpy as np

from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array, load_weights
from rtviolin_engine.strings.profile import Profile, TaughtNote
from rtviolin_engine.timbre.settings import SharingSettings

VIOLIN_PITCHES = Instrument().open_pitches


class Voicing:
    """One component of the mixture: a Gaussian for each string and pitch, all with one covariance.

    The means are a Gaussian process over pitch, so that neighbours share strength and untaught pitches get one too.
    """

    def __init__(self, profile: Profile, size: int, settings: SharingSettings) -> None:
        self._open_pitches, self._settings = np.array(profile.open_pitches), settings
        self.size = min(size, *(len(note.colour) for note in profile.notes))
        taught = np.array([note[:2] for note in profile.notes])
        colours = np.array([note.colour[: self.size] for note in profile.notes])
        centred = colours - colours.mean(axis=0)
        weights = np.linalg.solve(self._likeness(taught, taught) + np.eye(len(taught)), centred)
        everywhere = np.indices((len(profile.open_pitches), 128)).reshape(2, -1).T
        means = self._likeness(everywhere, taught) @ weights + colours.mean(axis=0)
        self.means = np.ascontiguousarray(means.reshape(-1, 128, self.size).transpose(1, 0, 2))  # pitch, string
        covariance = centred.T @ weights / len(taught)
        shrinkage = min(1.0, settings.shrinkage_notes / len(taught))
        covariance = (1 - shrinkage) * covariance + np.diag(shrinkage * np.diag(covariance) + settings.least_variance)
        self.whitening = np.linalg.inv(np.linalg.cholesky(covariance))

    def _likeness(self, these: Array, those: Array) -> Array:
        """Between pairs of string and pitch, in units of the variance of one note."""
        settings, apart = self._settings, these[:, None, 1] - those[:, 1]
        nearness = np.exp(-0.5 * (apart / settings.reach_semitones) ** 2)
        stops = [(pairs[:, 1] - self._open_pitches[pairs[:, 0]]) / 10 - 1 for pairs in (these, those)]
        trends = np.outer(these[:, 1] - 75, those[:, 1] - 75) / 20 + np.outer(*stops) + 20
        of_string = settings.string_weight * (these[:, None, 0] == those[:, 0]) * (1 + nearness)
        return trends + settings.body_weight * (nearness + (apart == 0)) + of_string


@lru_cache(16)
def voicings_for(profile: Profile | None, open_pitches: tuple[int, ...], size: int) -> tuple[Voicing, ...]:
    """The built-in model has one for each room that its notes were put in, and knows only the violin."""
    profiles = [profile] if profile else []
    if open_pitches == VIOLIN_PITCHES and not (profile and profile.fresh):
        shipped = load_weights("strings")
        for colours in shipped["colours"].tolist():
            notes = zip(shipped["strings"].tolist(), shipped["pitches"].tolist(), map(tuple, colours), strict=True)
            profiles.append(Profile(open_pitches, tuple(TaughtNote(*note) for note in notes)))
    return tuple(Voicing(each, size, SharingSettings()) for each in profiles)


def cross_validate(profile: Profile, fingerboard_semitones: int, folds: int = 8) -> tuple[int, int]:
    """Of the notes that several strings could play: how many get theirs when their pitch is left out, of how many."""
    right = asked = 0
    for fold in range(folds):
        kept = tuple(note for note in profile.notes if note.pitch % folds != fold)
        if len(kept) < 2:
            continue
        voicing = Voicing(Profile(profile.open_pitches, kept), 99, SharingSettings())
        for note in (note for note in profile.notes if note.pitch % folds == fold):
            strings = [
                s for s, low in enumerate(profile.open_pitches) if 0 <= note.pitch - low <= fingerboard_semitones
            ]
            misses = (note.colour[: voicing.size] - voicing.means[note.pitch, strings]) @ voicing.whitening.T
            asked += len(strings) > 1
            right += len(strings) > 1 and strings[int((misses**2).sum(axis=1).argmin())] == note.string
    return right, asked
