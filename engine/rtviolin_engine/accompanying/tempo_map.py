"""How long each stretch of the score takes, by its tempo marks, words and fermatas, and by earlier takes."""

from bisect import bisect_right

import numpy as np

from rtviolin_engine import tempo_words
from rtviolin_engine.accompanying.rehearsal import Habits
from rtviolin_engine.accompanying.settings import ReadingSettings
from rtviolin_engine.kernels import Array
from rtviolin_engine.score import Score


def seconds_of(
    score: Score, quarters: Array, is_strict: bool, habits: Habits | None, settings: ReadingSettings
) -> Array:
    """When each of the rising `quarters` falls. In strict time nothing slows down, and nothing is held."""
    middles = (quarters[1:] + quarters[:-1]) / 2
    stretches = np.ones(len(middles))
    if not is_strict:
        stretches = _bends(score, middles, settings)
        for start, end in score.fermatas:
            stretches[slice(*np.searchsorted(middles, (start, end)))] = settings.fermata_stretch
    if habits:
        learned = habits.stretches_at(middles)
        stretches = np.where(np.isnan(learned), stretches, learned)
    return np.r_[0.0, np.cumsum(np.diff(score.seconds_at(quarters)) * stretches * _named_tempos(score, middles))]


def _named_tempos(score: Score, quarters: Array) -> Array:
    """A word such as "Andante" holds only in a score that gives no number."""
    stretches = np.ones(len(quarters))
    if not score.states_tempo and len(score.tempos) == 1:
        for quarter, words in score.tempo_words:
            if found := tempo_words.NAMED.search(words):
                beats = tempo_words.BEATS_A_MINUTE.get(found[1].lower(), score.tempos[0][1])
                bpm = beats * min(max(score.bar_at(quarter).beat_quarters, 0.75), 1.25)  # long beats are taken slower
                stretches[np.searchsorted(quarters, quarter) :] = score.tempos[0][1] / bpm
    return stretches


def _bends(score: Score, quarters: Array, settings: ReadingSettings) -> Array:
    """A "rit." or "accel." lasts until the next word or mark. One that the file spells out in marks ends at once."""
    stretches = np.ones(len(quarters))
    changes = sorted({quarter for quarter, _ in (*score.tempo_words, *score.tempos)} | {np.inf})
    for start, words in score.tempo_words:
        direction = bool(tempo_words.SLOWING.search(words)) - bool(tempo_words.QUICKENING.search(words))
        bar = score.bar_at(start)
        end = min(changes[bisect_right(changes, start)], start + settings.slowing_bars * bar.beats * bar.beat_quarters)
        within = slice(*np.searchsorted(quarters, (start, end)))
        stretches[within] = settings.slowing_stretch ** (direction * (quarters[within] - start) / (end - start))
    return stretches
