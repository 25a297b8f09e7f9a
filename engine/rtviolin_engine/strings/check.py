"""Checks of taught notes that do not flatter: guessing must score no more than its share."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from rtviolin_engine.instrument import Instrument
from rtviolin_engine.strings.profile import TaughtNote
from rtviolin_engine.strings.settings import ViolinSettings
from rtviolin_engine.strings.violin import StringModel, Violin

_FOLDS = 4
_SURE_LOG_ODDS = 3.0


class Tally(NamedTuple):
    right: int
    asked: int
    guessed: float  # how many guessing would get


def taught_violin(instrument: Instrument, notes: Iterable[TaughtNote]) -> Violin:
    return Violin(instrument, ViolinSettings(), StringModel.shipped(), notes)


def cross_validate(instrument: Instrument, notes: Sequence[TaughtNote]) -> dict[int, Tally]:
    """For each string. Only pitches that were taught on several strings are asked, once on each, since the pitch
    would give the others away; and the pitch and its semitone neighbour are left out of the teaching."""
    by_pitch: dict[int, dict[int, TaughtNote]] = defaultdict(dict)
    for note in notes:
        by_pitch[note.pitch][note.string] = note
    scores: dict[int, Tally] = defaultdict(lambda: Tally(0, 0, 0.0))
    for fold in range(_FOLDS):
        violin = taught_violin(instrument, (note for note in notes if note.pitch // 2 % _FOLDS != fold))
        violin.expect_another_room()
        for pitch, rivals in by_pitch.items():
            if len(rivals) > 1 and pitch // 2 % _FOLDS == fold and set(rivals) <= set(violin.reaching(pitch)):
                for string, note in rivals.items():
                    log_odds, (right, asked, guessed) = violin.judge(pitch, note.colour).log_odds, scores[string]
                    won = all(log_odds[string] > log_odds[other] for other in rivals if other != string)
                    scores[string] = Tally(right + won, asked + 1, guessed + 1 / len(rivals))
    return dict(scores)


def likelier_string(violin: Violin, notes: Sequence[TaughtNote]) -> int | None:
    """Another string, if these notes together surely sound more like it than like the one that they claim."""
    leads: dict[int, float] = defaultdict(float)
    for string, pitch, colour in notes:
        log_odds = violin.judge(pitch, colour).log_odds
        for other in log_odds.keys() - {string} if string in log_odds else ():
            leads[other] += min(log_odds[other] - log_odds[string], 0.6 * _SURE_LOG_ODDS)  # one note is never enough
    return next((other for other in sorted(leads, key=lambda s: -leads[s]) if leads[other] > _SURE_LOG_ODDS), None)
