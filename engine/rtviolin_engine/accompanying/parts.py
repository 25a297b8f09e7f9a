"""Who plays with the violin: the score's other parts, or else a piano that reads the chord symbols."""

from bisect import bisect_right

from rtviolin_engine.accompanying.settings import AccompanimentSettings
from rtviolin_engine.errors import Error
from rtviolin_engine.score import Score, ScoreNote, ScorePart

NEEDS_A_SCORE = "The accompanist and the clock need a score. Add --score FILE."
COUNT_IN = "Count-in"
VIOLIN_PROGRAM, WOODBLOCK_PROGRAM = 40, 115
_LOWEST_BASS, _LOWEST_CHORD = 40, 52  # so that all of it stays below the tune
_BASS_VELOCITY, _CHORD_VELOCITY = 72, 56
_DOUBLING_SHARE = 0.9


def parts_of(score: Score) -> tuple[ScorePart, ...]:
    if score.accompaniment:
        return score.other_parts or (ScorePart("Accompaniment", 0, score.accompaniment),)
    notes = _from_chords(score) if score.chords else ()
    return (ScorePart("Chords", 0, notes),) if notes else ()


def require_parts(score: Score) -> None:
    if not parts_of(score):
        raise Error(
            f'"{score.title or "This score"}" has nothing to accompany with: no other part, and no chord symbols. '
            "Open an edition that has the piano part, or chord names over the tune."
        )


def require_sensible(settings: AccompanimentSettings, score: Score) -> None:
    if not settings.play:
        return
    if settings.mode != "listen":
        require_parts(score)
    names = [part.name for part in (violin_of(score), *parts_of(score))]
    for name in settings.muted:
        if name.casefold() not in map(str.casefold, names):
            raise Error(f'The score has no part "{name}" to mute. Choose from: {", ".join(names)}.')


def violin_of(score: Score) -> ScorePart:
    return ScorePart(score.part or "Violin", VIOLIN_PROGRAM, score.notes)


def programs_of(score: Score) -> dict[str, int]:
    """For each name that an `accompany` event may carry."""
    return {COUNT_IN: WOODBLOCK_PROGRAM} | {part.name: part.program for part in (violin_of(score), *parts_of(score))}


def doubling_parts(score: Score) -> tuple[str, ...]:
    """Those that only print the solo again for another instrument. None, if that would leave nobody."""
    solo, parts = {(note.quarter, note.pitch % 12) for note in score.notes}, parts_of(score)
    names = tuple(
        part.name
        for part in parts
        if sum((note.quarter, note.pitch % 12) in solo for note in part.notes) > _DOUBLING_SHARE * len(part.notes)
    )
    return names if len(names) < len(parts) else ()


def beats_of(score: Score, end_quarter: float) -> list[float]:
    """The quarters on which beats fall. A pickup may begin between two."""
    beats = []
    for bar, end in zip(score.bars, [*(bar.quarter for bar in score.bars[1:]), end_quarter], strict=True):
        quarter = bar.quarter + round(-bar.first_beat % 1, 6) % 1 * bar.beat_quarters
        while quarter < min(end, end_quarter) - 1e-6:
            beats.append(round(quarter, 6))
            quarter += bar.beat_quarters
    return beats


def _from_chords(score: Score) -> tuple[ScoreNote, ...]:
    """The bass on each strong beat and each change, and the chord on the beats between."""
    end = max(note.quarter + note.length for note in score.notes)
    changes = [chord.quarter for chord in score.chords]
    changing = set(changes)
    starts = sorted(quarter for quarter in changing.union(beats_of(score, end)) if changes[0] <= quarter < end)
    notes = []
    for quarter, following in zip(starts, [*starts[1:], end], strict=False):
        chord, bar = score.chords[bisect_right(changes, quarter) - 1], score.bar_at(quarter)
        beat = score.bar_and_beat(quarter)[1]
        is_strong = quarter in changing or beat == 1 or (bar.beats == 4 and beat == 3)
        if is_strong and chord.tones:
            bass = _LOWEST_BASS + (chord.bass - _LOWEST_BASS) % 12
            notes.append(ScoreNote(quarter, bass, following - quarter, velocity=_BASS_VELOCITY))
        if not is_strong or following in changing or following == end or bar.beats == 1:
            pitches = sorted(_LOWEST_CHORD + (tone - _LOWEST_CHORD) % 12 for tone in chord.tones)
            notes += [ScoreNote(quarter, pitch, following - quarter, velocity=_CHORD_VELOCITY) for pitch in pitches]
    return tuple(notes)
