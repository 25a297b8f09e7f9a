"""MIDI to edit: one track and channel, with bars, a key and a tempo map, and no controllers."""

import io
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import mido
import numpy as np

from rtviolin.writing.edition import Edition
from rtviolin.writing.metre import QUARTER, WHOLE, Metre
from rtviolin.writing.musicxml import program_of
from rtviolin.writing.part import Measure, Part
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array
from rtviolin_engine.pitch import letter_name
from rtviolin_engine.played import PlayedNote

_FINE = 10  # the file's ticks in one of ours
_VELOCITY = 80
_GRACE_TICKS = 4
_SLOWEST_MICROSECONDS = 2**24 - 1
_FASTEST_TICK_SECONDS = 0.002
_TEMPO_SLACK_SECONDS = 0.04
_SAME_NOTE_SECONDS = 0.15


class _Note(NamedTuple):
    tick: float
    end: float
    pitch: int
    velocity: int


class _Clock(NamedTuple):
    """When some ticks were played. Both rise."""

    ticks: Array
    seconds: Array


def track_name(instrument: Instrument) -> str:
    return instrument.name.capitalize().encode("latin-1", "replace").decode("latin-1")


def to_midi(edition: Edition, played: Sequence[PlayedNote] = ()) -> bytes:
    """The notes as they are written. If they were played, the tempo map puts each beat where it was."""
    part, velocities = edition.part, {note.on.id: note.on.velocity for note in played}
    notes = []
    for chord in part.chords:
        for count, head in enumerate(reversed(chord.graces), 1):
            start = max(chord.tick - count * _GRACE_TICKS, part.measures[0].tick)
            notes.append(_Note(start, start + _GRACE_TICKS, head.pitch, velocities.get(head.id, _VELOCITY)))
        notes += [_Note(chord.tick, chord.end, head.pitch, velocities.get(head.id, _VELOCITY)) for head in chord.heads]
    if edition.played:
        return _file(
            part, notes, _clock(part, {chord.tick: chord.seconds for chord in part.chords}), edition.instrument
        )
    quarters = np.array([*(quarter for quarter, _ in edition.score.tempos), part.measures[-1].end / QUARTER + 1])
    clock = _Clock(np.unique(quarters) * QUARTER, edition.score.seconds_at(np.unique(quarters)))
    return _file(part, notes, clock, edition.instrument)


def aligned_midi(edition: Edition, played: Sequence[PlayedNote], times: Sequence[float | None]) -> bytes:
    """What was played, in the score's bars. `times` has the alignment's seconds for each of the score's notes.

    A note that the alignment confirms takes its printed place and value. Any other stays where it was played.
    """
    part, by_pitch = edition.part, dict[int, list[tuple[float, int, int]]]()
    seconds: dict[int, float] = {}
    for chord in part.chords:
        for head in chord.heads:
            if (time := times[head.id]) is not None:
                seconds.setdefault(chord.tick, time)
                by_pitch.setdefault(head.pitch, []).append((time, chord.tick, chord.end))
    tables, confirmed = {pitch: np.array(rows) for pitch, rows in by_pitch.items()}, dict[tuple[int, int], _Note]()
    others = []
    for note in played:
        on, row = note.on, None
        if (table := tables.get(on.pitch)) is not None:
            near = table[max((at := int(np.searchsorted(table[:, 0], on.time))) - 1, 0) : at + 1]
            row = near[abs(near[:, 0] - on.time).argmin()]
        if row is not None and abs(row[0] - on.time) < _SAME_NOTE_SECONDS and (int(row[1]), on.pitch) not in confirmed:
            confirmed[int(row[1]), on.pitch] = _Note(row[1], row[2], on.pitch, on.velocity)
            seconds[int(row[1])] = on.time
        else:
            others.append(note)
    clock = _clock(part, seconds or {part.measures[0].tick: 0.0})
    spans = np.interp([(note.on.time, note.on.time + note.seconds) for note in others], clock.seconds, clock.ticks)
    notes = [_Note(span[0], span[1], note.on.pitch, note.on.velocity) for note, span in zip(others, spans, strict=True)]
    return _file(part, [*confirmed.values(), *notes], clock, edition.instrument)


def _clock(part: Part, seconds: Mapping[int, float]) -> _Clock:
    """Its points are on pulses. It begins at the recording's start, or within half a pulse of it."""
    ticks, times = np.array(sorted(seconds.items())).T
    times = np.maximum.accumulate(times - _FASTEST_TICK_SECONDS * ticks) + _FASTEST_TICK_SECONDS * ticks
    pulse = part.measures[0].metre.pulse
    pace = (times[-1] - times[0]) / (ticks[-1] - ticks[0]) if len(ticks) > 1 else 60 / part.quarters_a_minute / QUARTER
    origin = part.measures[0].origin
    first = origin + min(round((ticks[0] - origin - times[0] / pace) / pulse), (ticks[0] - origin) // pulse) * pulse
    pulses = [tick for each in part.measures for tick in range(each.origin, each.end, each.metre.pulse)]
    points = np.unique(
        [tick for tick in (ticks[0], *pulses, ticks[-1]) if first < tick and ticks[0] <= tick <= ticks[-1]]
    )
    at_points, far = np.interp(points, ticks, times), 1e6
    return _thinned(_Clock(np.r_[first, points, ticks[-1] + far], np.r_[0.0, at_points, times[-1] + far * pace]))


def _thinned(clock: _Clock) -> _Clock:
    """A tempo holds while it keeps each point near its time, as a notation program prints every change."""
    kept = [0]
    for index in range(2, len(clock.ticks)):
        ticks, seconds = (each[kept[-1] : index + 1] for each in clock)
        if abs(np.interp(ticks, ticks[[0, -1]], seconds[[0, -1]]) - seconds).max() > _TEMPO_SLACK_SECONDS:
            kept.append(index - 1)
    return _Clock(clock.ticks[[*kept, -1]], clock.seconds[[*kept, -1]])


def _file(part: Part, notes: list[_Note], clock: _Clock, instrument: Instrument) -> bytes:
    start, end = int(clock.ticks[0]), max((note.end for note in notes), default=0)
    timed: list[tuple[float, mido.Message]] = [
        (start, mido.MetaMessage("track_name", name=track_name(instrument))),
        (start, mido.Message("program_change", program=program_of(instrument))),
        *_signatures([each for each in part.measures if each.end > start], start, end),
    ]
    for (tick, time), (next_tick, next_time) in pairwise(zip(*clock, strict=True)):
        microseconds = round(1e6 * (next_time - time) / (next_tick - tick) * QUARTER)
        timed.append((tick, mido.MetaMessage("set_tempo", tempo=min(max(microseconds, 1), _SLOWEST_MICROSECONDS))))
    next_struck: dict[int, float] = {}
    sounded = []
    for note in sorted(notes, reverse=True):
        tick = round(note.tick * _FINE) / _FINE
        if (stop := min(max(note.end, tick + 1), next_struck.get(note.pitch, np.inf))) > tick:
            next_struck[note.pitch] = tick
            sounded.append((stop, mido.Message("note_off", note=note.pitch)))
            sounded.append((tick, mido.Message("note_on", note=note.pitch, velocity=note.velocity)))
    track, now = mido.MidiTrack(), 0
    for tick, message in sorted([*timed, *reversed(sounded)], key=lambda each: round(each[0] * _FINE)):
        message.time = max(round((tick - start) * _FINE) - now, 0)
        now += message.time
        track.append(message)
    mido.MidiFile(type=0, ticks_per_beat=QUARTER * _FINE, tracks=[track]).save(file=(data := io.BytesIO()))
    return data.getvalue()


def _signatures(measures: list[Measure], start: int, end: float) -> Iterable[tuple[float, mido.MetaMessage]]:
    """MIDI has no pickups, so a short bar gets a metre of its own. Silence before the first bar is barred too."""
    first = measures[0]
    lead = first.end - start
    spans = [(start, lead % first.metre.bar, first), (start + lead % first.metre.bar, first.metre.bar, first)]
    spans = [span for span in spans if span[1] and span[0] < first.end]
    stated: tuple[Metre | None, int | None] = (None, None)
    for tick, length, measure in [
        *spans,
        *((each.tick, each.length, each) for each in measures[1:] if each.tick < end),
    ]:
        unit = next((u for u in (2, 4, 8, 16, 32) if u >= measure.metre.unit and length * u % WHOLE == 0), 64)
        metre, key = Metre(min(max(length * unit // WHOLE, 1), 255), unit), measure.key
        if metre != stated[0]:
            yield tick, mido.MetaMessage("time_signature", numerator=metre.count, denominator=metre.unit)
        if key.sharps != stated[1] and abs(key.sharps) <= 7:
            yield tick, mido.MetaMessage("key_signature", key=letter_name(key.sharps + 3 * key.minor) + "m" * key.minor)
        stated = (metre, key.sharps)
