"""Standard MIDI files as scores. This reads the bytes itself because mido refuses RIFF and unknown chunks."""

import struct
from collections import defaultdict, deque
from collections.abc import Iterator

from rtviolin.formats.files import decode_text
from rtviolin.formats.parts import MOST_BARS, MOST_NOTES, Part, Piece, too_long
from rtviolin.formats.performance import Pedal, Placed, pedal_spans
from rtviolin_engine.errors import Error
from rtviolin_engine.score import Bar, ScoreNote
from rtviolin_engine.tempo_words import is_about_tempo

_META, _NAME, _INSTRUMENT, _END, _TEMPO, _METRE, _KEY = 0xFF, 0x03, 0x04, 0x2F, 0x51, 0x58, 0x59
_NOTE_OFF, _NOTE_ON, _PROGRAM, _PRESSURE = 0x80, 0x90, 0xC0, 0xD0
_TEXT, _MARKER = 0x01, 0x06
_CONTROL, _DAMPER = 0xB0, 64
_DRUM_CHANNEL = 9
_MIDI_BPM = 120.0
_DAMAGED = "the MIDI data is damaged or cut off. Export it again."


def is_midi(data: bytes) -> bool:
    return data.startswith(b"MThd") or (data.startswith(b"RIFF") and data[8:12] == b"RMID")


def read_midi(data: bytes) -> Piece:
    try:
        return _read(data[data.index(b"MThd") :])
    except (ValueError, IndexError, struct.error):
        raise Error(_DAMAGED) from None


def _tracks(data: bytes, promised: int) -> Iterator[bytes]:
    at = found = 0
    while at + 8 <= len(data) and found < promised:
        kind, size = struct.unpack_from(">4sI", data, at)
        if kind == b"MTrk":
            if at + 8 + size > len(data) and not data.endswith((b"\xff\x2f", b"\xff\x2f\x00")):
                raise Error(_DAMAGED)
            found += 1
            yield data[at + 8 : at + 8 + size]
        at += 8 + size


def _number(track: bytes, at: int) -> tuple[int, int]:
    value = 0
    for index in range(at, at + 4):
        value = value << 7 | track[index] & 0x7F
        if track[index] < 0x80:
            return value, index + 1
    raise Error(_DAMAGED)


def _messages(track: bytes) -> Iterator[tuple[int, int, bytes]]:
    """Tick, status and data. A meta event's data starts with its type."""
    at = tick = running = 0
    while at < len(track):
        delta, at = _number(track, at)
        tick += delta
        status, at = (track[at], at + 1) if track[at] >= 0x80 else (running, at)
        if status == _META:
            kind = track[at]
            if kind == _END:
                yield tick, status, bytes([kind])
                return
            size, at = _number(track, at + 1)
            yield tick, status, bytes([kind]) + track[at : at + size]
        elif status in (0xF0, 0xF7):
            size, at = _number(track, at)
        elif _NOTE_OFF <= status < 0xF0:
            running, size = status, 1 if status & 0xF0 in (_PROGRAM, _PRESSURE) else 2
            yield tick, status, track[at : at + size]
        else:
            raise Error(_DAMAGED)
        at += size


def _ticks_per_quarter(division: int) -> float:
    if division >= 0x8000:  # SMPTE time counts seconds, so it is read at a steady 120 to the minute
        frames = 256 - (division >> 8)
        division_per_second = (29.97 if frames == 29 else frames) * (division & 0xFF)
        return division_per_second * 60 / _MIDI_BPM
    return division


def _read(data: bytes) -> Piece:
    kind, promised, division = struct.unpack_from(">HHH", data, 8)
    if not (ticks := _ticks_per_quarter(division)):
        raise Error(_DAMAGED)
    parts: dict[tuple[int, int], Part] = {}
    tempos, metres, programs = {0.0: _MIDI_BPM}, {0.0: (4, 4)}, dict[tuple[int, int], int]()
    signatures: dict[float, tuple[int | None, str]] = {}
    pedals: dict[int, Placed] = defaultdict(list)  # by channel
    words: dict[float, str] = {}
    offset = last_tick = count = 0
    for number, track in enumerate(_tracks(data, promised)):
        held: dict[tuple[int, int], deque[tuple[int, int]]] = defaultdict(deque)  # ticks and velocities
        spans, name, tick = [], "", offset
        for own_tick, status, body in _messages(track):
            tick, command, channel = offset + own_tick, status & 0xF0, status & 0x0F
            if status == _META:
                if body[0] in (_NAME, _INSTRUMENT) and len(body) > 2:
                    name = name or " ".join(decode_text(body[1:].strip(b"\0") or b" ").split())
                elif body[0] in (_TEXT, _MARKER) and is_about_tempo(text := body[1:60].decode("latin-1")):
                    words[tick / ticks] = text
                elif body[0] == _TEMPO and division < 0x8000 and any(body[1:4]):
                    tempos[tick / ticks] = 6e7 / int.from_bytes(body[1:4])
                elif body[0] == _METRE and body[1] and body[2] < 8:
                    metres[tick / ticks] = (body[1], 2 ** body[2])
                elif body[0] == _KEY and len(body) > 2 and abs(sharps := int.from_bytes(body[1:2], signed=True)) <= 7:
                    # Sequencers write C major when they were told nothing.
                    signatures[tick / ticks] = (sharps, "minor") if body[2] else (sharps or None, "")
            elif command == _PROGRAM:
                programs.setdefault((number, channel), body[0])
            elif command == _CONTROL and body[0] == _DAMPER:
                if (pedal := Pedal(body[1] >= 64)) != (pedals[channel] or [(0.0, Pedal(False))])[-1][1]:
                    pedals[channel].append((tick / ticks, pedal))
            elif command == _NOTE_ON and body[1]:
                held[channel, body[0] & 0x7F].append((tick, min(body[1], 127)))
                if (count := count + 1) > MOST_NOTES:
                    raise too_long()
            elif command in (_NOTE_ON, _NOTE_OFF) and held[channel, body[0]]:
                spans.append((channel, body[0], *held[channel, body[0]].popleft(), tick))
        spans += [(*key, *start, tick) for key, starts in held.items() for start in starts]
        for channel, pitch, start, velocity, end in sorted(spans):
            # A type 2 file's tracks follow each other, so a channel is one part through all of them.
            key = (0 if kind == 2 else number, channel)
            if key not in parts:
                label = name or f"Track {number + 1}, channel {channel + 1}"
                parts[key] = Part(label, [], programs.get((number, channel)), channel == _DRUM_CHANNEL)
            parts[key].notes.append(ScoreNote(start / ticks, pitch, (end - start) / ticks, velocity=velocity))
            last_tick = max(last_tick, end)
        offset = tick if kind == 2 else 0
    for (_, channel), part in parts.items():
        part.pedal = pedal_spans(pedals[channel])
    bars = _bars(metres, last_tick / ticks)
    return Piece(list(parts.values()), bars, tempos, signatures=signatures, tempo_words=words)


def beat_quarters(beats: int, beat_type: int) -> float:
    """The beat that a player counts: dotted in compound time."""
    return 4 / beat_type * (3 if beats % 3 == 0 and beats > 3 and beat_type >= 8 else 1)


def _bars(metres: dict[float, tuple[int, int]], end: float) -> list[Bar]:
    bars: list[Bar] = []
    starts = sorted(start for start in metres if start <= end)
    for start, stop in zip(starts, [*starts[1:], end + 1e-3], strict=True):
        beats, beat_type = metres[start]
        quarter = start
        while quarter < stop - 1e-6 and (quarter < end or not bars):
            beat = beat_quarters(beats, beat_type)
            bars.append(Bar(quarter, len(bars) + 1, beat, beats=round(beats * 4 / beat_type / beat)))
            quarter += beats * 4 / beat_type
            if len(bars) > MOST_BARS:
                raise too_long()
    return bars
