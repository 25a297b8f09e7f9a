"""Settles the A of a recording ahead of time, so that its first note is judged like its last."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from statistics import median

from rtviolin_engine.events import Event, Expression, NoteOff, NoteOn, Technique
from rtviolin_engine.notes.tuning import Tuning

SteadyNote = tuple[int, float, float, bool]  # the arguments of Tuning.hear
_ATTACK_FRAMES = 5
_STEADY_CENTS = 70.0  # a note that ends further from its name has slid
_ENOUGH_NOTES = 150


def steady_notes(events: Iterable[Event]) -> Iterator[SteadyNote]:
    sounding: dict[int, tuple[NoteOn, list[Expression]]] = {}
    swinging: set[int] = set()
    for event in events:
        match event:
            case NoteOn():
                sounding[event.id] = event, []
            case Expression():
                sounding[event.id][1].append(event)
            case Technique(vibrato=True):
                swinging.add(event.id)
            case NoteOff():
                on, frames = sounding.pop(event.id)
                if len(frames) >= 2 * _ATTACK_FRAMES and abs(frames[-_ATTACK_FRAMES].cents) < _STEADY_CENTS:
                    hz = median(frame.hz for frame in frames[_ATTACK_FRAMES:])
                    yield on.pitch, hz, event.time - on.time, event.id not in swinging


def settle_a4_hz(
    notes: Iterable[SteadyNote], open_pitches: Sequence[int] = (55, 62, 69, 76), semitones: int = 0
) -> float:
    """The A that holds at the start. It takes no more notes than it needs, so they can be heard as it asks."""
    tuning = Tuning("auto", open_pitches=open_pitches)
    tuning.transpose(semitones)
    for note in islice(notes, _ENOUGH_NOTES):
        before_hz = tuning.a4_hz
        tuning.hear(*note)
        if tuning.retunings:
            return before_hz
    return tuning.a4_hz
