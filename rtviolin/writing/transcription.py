"""Heard notes as a part: its rhythm and key, and then the player's corrections."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rtviolin.messages.corrections import Corrections
from rtviolin.writing.attacks import Attack, Sound, attacks_of
from rtviolin.writing.metre import EIGHTH, QUARTER, SIXTEENTH, Metre
from rtviolin.writing.part import Chord, Head, Measure, Part
from rtviolin.writing.rhythm import Rhythm, find_rhythm
from rtviolin.writing.tonality import find_key, parse_key, spell
from rtviolin_engine.errors import Error
from rtviolin_engine.score import Key

NOTHING_HEARD = "no notes were heard, so there is nothing to write down. Check the recording."
_FERMATA_STRETCH = 1.6
_SHORTEST_REST_SECONDS = 0.3
_MOST_GRACES = 3
_MOST_SLURRED_SECONDS = 6.0  # a bow is not endless
_TECHNIQUE_NEIGHBOURS = 2


@dataclass(frozen=True)
class Draft:
    """The playing as it was decoded, before any correction."""

    metre: Metre
    chords: tuple[Chord, ...]
    quarters_a_minute: float


def draft_of(
    sounds: Iterable[Sound],
    metre: Metre | None = None,
    beats_a_minute: float | None = None,
    beats: Sequence[float] = (),
) -> Draft:
    if not (attacks := attacks_of(sounds)):
        raise Error(NOTHING_HEARD)
    rhythm = find_rhythm(attacks, metre, beats_a_minute, beats)
    return Draft(rhythm.metre, tuple(_chords(rhythm)), 60 / float(np.median(rhythm.periods)))


def _chords(rhythm: Rhythm) -> list[Chord]:
    chords, techniques, bow_began = list[Chord](), _techniques(rhythm.attacks), 0.0
    for index, attack in enumerate(rhythm.attacks):
        tick, tick_seconds = int(rhythm.ticks[index]), float(rhythm.periods[index]) / QUARTER
        length = _length(rhythm, index)
        is_slurred = (
            attack.is_slurred
            and bool(chords)
            and chords[-1].end == tick
            and chords[-1].heads[-1].pitch != attack.top.pitch
            and not (techniques[index] or techniques[index - 1])
            and attack.start - bow_began < _MOST_SLURRED_SECONDS
        )
        bow_began = bow_began if is_slurred else attack.start
        chords.append(
            Chord(
                tick,
                length,
                tuple(Head(sound.id, sound.pitch) for sound in attack.sounds),
                tuple(Head(sound.id, sound.pitch) for sound in attack.graces[-_MOST_GRACES:]),
                is_slurred,
                attack.has_trill,
                length >= QUARTER and float(attack.end - attack.start) > _FERMATA_STRETCH * length * tick_seconds,
                techniques[index],
                min(sound.start for sound in attack.sounds),
            )
        )
    return chords


def _length(rhythm: Rhythm, index: int) -> int:
    """Up to the next note, unless a silence is long enough to be meant. A rest then begins on a pulse."""
    attack, tick, pulse = rhythm.attacks[index], int(rhythm.ticks[index]), rhythm.metre.pulse
    tick_seconds = float(rhythm.periods[index]) / QUARTER
    sounded = (attack.end - attack.start) / tick_seconds
    if index + 1 == len(rhythm.attacks):
        to_bar_line = rhythm.metre.bar - tick % rhythm.metre.bar
        sounded = min(sounded, to_bar_line) if sounded < to_bar_line + 2 * pulse else sounded
        return int(max(np.ceil((tick + sounded) / pulse - 0.3), tick // pulse + 1) * pulse - tick)
    room, silence = int(rhythm.ticks[index + 1]) - tick, rhythm.attacks[index + 1].start - attack.end
    length = int(max(np.ceil((tick + sounded) / pulse - 0.15), tick // pulse + 1) * pulse - tick)
    is_meant = room - length >= EIGHTH and silence > max(_SHORTEST_REST_SECONDS, 0.7 * (room - length) * tick_seconds)
    return length if is_meant else room


def _techniques(attacks: list[Attack]) -> list[str]:
    """A lone pluck among bowed notes is likelier a mishearing."""
    plucked = [attack.top.technique == "pizzicato" for attack in attacks]
    techniques = []
    for index, attack in enumerate(attacks):
        near = plucked[max(index - _TECHNIQUE_NEIGHBOURS, 0) : index + _TECHNIQUE_NEIGHBOURS + 1]
        is_tremolo = attack.top.technique == "tremolo" and not attack.has_trill
        techniques.append("pizzicato" if 2 * sum(near) > len(near) else "tremolo" * is_tremolo)
    return techniques


def corrected(draft: Draft, corrections: Corrections, title: str) -> Part:
    """The corrections' metre is not looked at here, as the draft was decoded in it."""
    metre, scale = draft.metre, 2.0**corrections.doublings
    if any(each * scale % 2 for chord in draft.chords for each in (chord.tick, chord.length)):
        raise Error("The shortest notes cannot be halved again. Choose a metre with a longer bar instead.")
    chords = [replace(c, tick=round(c.tick * scale), length=round(c.length * scale)) for c in draft.chords]
    first_bar_line = -(-draft.chords[0].tick // metre.bar) * metre.bar * scale
    chords = _with_lengths(chords, dict(corrections.lengths))
    bar_line = next((c.tick for c in chords if corrections.downbeat in [h.id for h in c.heads]), round(first_bar_line))
    chords = _with_pitches(chords, dict(corrections.pitches))
    if not chords:
        raise Error("That is the last note, and a piece needs one. Record another take instead.")
    shift = (chords[0].tick - bar_line) % metre.bar - chords[0].tick
    chords = [replace(chord, tick=chord.tick + shift) for chord in chords]
    pitches, lengths = np.array([(head.pitch, chord.length) for chord in chords for head in chord.heads]).T
    key = parse_key(corrections.key) if corrections.key else find_key(pitches, lengths)
    return Part(title, _spelled(chords, key), _measures(chords, metre, key), draft.quarters_a_minute * scale)


def _with_lengths(chords: list[Chord], lengths: dict[int, int]) -> list[Chord]:
    """All that follows a changed value moves with it."""
    changed, shift = [], 0
    for chord in chords:
        length = next((lengths[head.id] for head in chord.heads if head.id in lengths), chord.length)
        changed.append(replace(chord, tick=chord.tick + shift, length=length))
        shift += length - chord.length
    return changed


def _with_pitches(chords: list[Chord], pitches: dict[int, int | None]) -> list[Chord]:
    """The note before takes a deleted note's time, so that the bar lines stay."""

    def mended(heads: tuple[Head, ...]) -> list[Head]:
        return [Head(head.id, pitch) for head in heads if (pitch := pitches.get(head.id, head.pitch)) is not None]

    kept: list[Chord] = []
    for chord in chords:
        if heads := sorted(mended(chord.heads), key=lambda head: head.pitch):
            is_slurred = chord.is_slurred and bool(kept) and kept[-1].end == chord.tick
            kept.append(replace(chord, heads=tuple(heads), graces=tuple(mended(chord.graces)), is_slurred=is_slurred))
        elif kept and kept[-1].end == chord.tick:
            kept[-1] = replace(kept[-1], length=chord.end - kept[-1].tick)
    return kept


def _spelled(chords: list[Chord], key: Key) -> tuple[Chord, ...]:
    line = [head for chord in chords for head in (*chord.graces, chord.heads[-1])]
    spellings = dict(zip(line, spell([head.pitch for head in line], key), strict=True))

    def named(heads: tuple[Head, ...]) -> tuple[Head, ...]:
        return tuple(head._replace(spelling=spellings.get(head, key.spell(head.pitch))) for head in heads)

    return tuple(replace(chord, heads=named(chord.heads), graces=named(chord.graces)) for chord in chords)


def _measures(chords: list[Chord], metre: Metre, key: Key) -> tuple[Measure, ...]:
    """A first note in the first half of its bar has rests before it; a later one is a pickup."""
    first = chords[0].tick
    start = first if first % SIXTEENTH == 0 else first - first % metre.pulse
    has_pickup = 2 * start >= metre.bar and chords[-1].end > metre.bar
    measures = [
        Measure(tick, metre.bar, number, metre, key)
        for number, tick in enumerate(range(0, chords[-1].end, metre.bar), 0 if has_pickup else 1)
    ]
    if has_pickup:
        measures[0] = Measure(start, metre.bar - start, 0, metre, key, is_pickup=True)
    return tuple(measures)
