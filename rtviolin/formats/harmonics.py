"""Makes one note of a harmonic, at its sounding pitch, however many heads it is written with."""

from collections import defaultdict
from dataclasses import replace
from fractions import Fraction

from rtviolin.formats.printed import Head, PrintedNote
from rtviolin_engine.fingering.hands import NODE_SOUNDS
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.pitch import spelling_near

_OPEN_PITCHES = Instrument().open_pitches[::-1]
_FOURTH = 5
_USUAL_TOUCHES = (_FOURTH, 7, 4, 3, 12, 9)


def join_harmonics(notes: list[PrintedNote]) -> list[PrintedNote]:
    """Takes a bar's notes. The heads of one harmonic may stand in any order, and in different voices."""
    if all(note.head is Head.PLAIN and not note.artificial for note in notes):
        return notes
    chords: dict[tuple[Fraction, int], list[PrintedNote]] = defaultdict(list)
    stems = 0
    for printed in notes:
        stems += not printed.in_chord
        chords[printed.offset, stems * printed.note.grace].append(printed)
    return [
        replace(printed, in_chord=order > 0) for chord in chords.values() for order, printed in enumerate(_join(chord))
    ]


def _join(chord: list[PrintedNote]) -> list[PrintedNote]:
    diamonds = [printed for printed in chord if printed.head is Head.TOUCHED]
    others = [printed for printed in chord if printed.head is not Head.TOUCHED]
    if not diamonds:
        shown_twice = any(printed.head is Head.STOPPED for printed in chord)
        return [_alone(printed) for printed in chord if not (shown_twice and printed.head is Head.SOUNDING)]
    harmonics = []
    for diamond in diamonds:
        below = {diamond.note.pitch - other.note.pitch: other for other in others if other.head is not Head.SOUNDING}
        if touch := next((touch for touch in _USUAL_TOUCHES if touch in below), None):
            others.remove(stopped := below[touch])
            marks = {name: getattr(stopped.note, name) or getattr(diamond.note, name) for name in ("string", "trill")}
            harmonics.append(_stopped_and_touched(replace(stopped, note=replace(stopped.note, **marks)), touch))
        else:
            harmonics.append(_touched(diamond, {other.note.pitch for other in others}))
    sounds = {printed.note.pitch for printed in harmonics}
    return harmonics + [other for other in others if other.head is not Head.SOUNDING and other.note.pitch not in sounds]


def _sounding(printed: PrintedNote, pitch: int, fingered_pitch: int, string: int | None) -> PrintedNote:
    note = printed.note
    spelling = spelling_near(pitch, (note.spelling or 0) + 1)
    changed = replace(note, pitch=pitch, harmonic=True, fingered_pitch=fingered_pitch, string=string, spelling=spelling)
    return replace(printed, note=changed) if 0 <= pitch <= 127 else printed


def _stopped_and_touched(stopped: PrintedNote, touch: int) -> PrintedNote:
    base = stopped.note.pitch
    if base == _OPEN_PITCHES[-1] or (base in _OPEN_PITCHES and stopped.note.finger == 0):
        return _sounding(stopped, base + NODE_SOUNDS[touch], base + touch, _OPEN_PITCHES.index(base) + 1)
    return _sounding(stopped, base + NODE_SOUNDS[touch], base, stopped.note.string)


def _touched(diamond: PrintedNote, shown_pitches: set[int]) -> PrintedNote:
    """A diamond with no stopped note under it is a natural harmonic, if some string has a node there."""
    touched, string = diamond.note.pitch, diamond.note.string
    found = [
        (pitch + NODE_SOUNDS[touched - pitch], number)
        for number, pitch in enumerate(_OPEN_PITCHES, 1)
        if string in (None, number) and touched - pitch in NODE_SOUNDS
    ]
    if diamond.artificial:
        return _sounding(diamond, touched - _FOURTH + NODE_SOUNDS[_FOURTH], touched - _FOURTH, string)
    if not found:
        return replace(diamond, note=replace(diamond.note, harmonic=True))
    pitch, string = max(found, key=lambda each: each[0] in shown_pitches)
    return _sounding(diamond, pitch, touched, string)


def _alone(printed: PrintedNote) -> PrintedNote:
    """An artificial harmonic with one head is touched at the fourth."""
    if not printed.artificial:
        return printed
    stop = printed.note.pitch - NODE_SOUNDS[_FOURTH]
    if printed.head is Head.STOPPED or stop <= _OPEN_PITCHES[-1]:
        return _stopped_and_touched(printed, _FOURTH)
    return _sounding(printed, printed.note.pitch, stop, printed.note.string)
