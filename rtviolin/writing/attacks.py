"""Heard notes gathered into attacks: what a musician would write on one stem."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from rtviolin.writing.settings import GROUPING
from rtviolin_engine.kernels import Array
from rtviolin_engine.played import PlayedNote

_MOST_HEADS = 4
_STEP = 2  # semitones


class Sound(NamedTuple):
    id: int
    start: float
    end: float
    pitch: int
    velocity: int = 80
    is_slurred: bool = False
    technique: str = ""

    @property
    def seconds(self) -> float:
        return self.end - self.start


@dataclass
class Attack:
    start: float
    sounds: list[Sound]
    graces: list[Sound] = field(default_factory=list)
    has_trill: bool = False

    @property
    def end(self) -> float:
        return max(sound.end for sound in self.sounds)

    @property
    def top(self) -> Sound:
        return max(self.sounds, key=lambda sound: sound.pitch)

    @property
    def is_slurred(self) -> bool:
        return min(self.graces + self.sounds, key=lambda sound: sound.start).is_slurred


def sounds_of(notes: Iterable[PlayedNote]) -> list[Sound]:
    return [
        Sound(
            note.on.id,
            note.on.time,
            note.on.time + note.seconds,
            note.on.pitch,
            note.on.velocity,
            note.on.slurred,
            note.technique.technique if note.technique else "",
        )
        for note in notes
    ]


def attacks_of(sounds: Iterable[Sound]) -> list[Attack]:
    attacks: list[Attack] = []
    for sound in sorted(sounds, key=lambda sound: (sound.start, sound.pitch)):
        if attacks and _is_in_chord(attacks[-1], sound):
            attacks[-1].sounds.append(sound)
        else:
            attacks.append(Attack(sound.start, [sound]))
    for before, attack in zip([None, *attacks], attacks, strict=False):
        attack.sounds = _meant(attack.sounds, before)
        starts = [sound.start for sound in attack.sounds]
        attack.start = (min(starts) + max(starts)) / 2
    _drop_overtones(attacks)
    return _with_trills(attacks)


def _is_in_chord(attack: Attack, sound: Sound) -> bool:
    """A rolled chord rises, and its lower strings sound on under the upper."""
    if sound.start - attack.sounds[-1].start < GROUPING.together_seconds > (sound.start - attack.start) / 2:
        return True
    return (
        sound.start - attack.start < GROUPING.roll_seconds
        and sound.pitch > attack.top.pitch + _STEP
        and attack.end - sound.start > GROUPING.roll_overlap_seconds
    )


def _meant(sounds: list[Sound], before: Attack | None) -> list[Sound]:
    """Without the brief heads that are an overtone, a neighbour, or the last note still ringing."""
    kept: list[Sound] = []
    ringing = {sound.pitch for sound in before.sounds} if before else set()
    for sound in sorted(sounds, key=lambda sound: (sound.velocity <= GROUPING.faintest_velocity, -sound.seconds)):
        if kept:
            is_brief = sound.seconds < max(GROUPING.brief_seconds, 0.3 * kept[0].seconds)
            is_bass = len(sounds) > 2 and sound.pitch < kept[0].pitch - _STEP and sound.pitch not in ringing
            is_near = any(abs(sound.pitch - other.pitch) < _STEP for other in kept)
            if (is_brief and not is_bass) or is_near or sound.velocity <= GROUPING.faintest_velocity:
                continue
        kept.append(sound)
    return sorted(kept[:_MOST_HEADS], key=lambda sound: sound.pitch)


def _drop_overtones(attacks: list[Attack]) -> None:
    """A quick octave is meant only in a passage of octaves."""
    is_octave = [len(each.sounds) == 2 and each.top.pitch - each.sounds[0].pitch == 12 for each in attacks]
    for index, attack in enumerate(attacks):
        near = is_octave[max(index - 2, 0) : index + 3]
        if is_octave[index] and 2 * sum(near) <= len(near):
            lower, upper = attack.sounds
            if upper.seconds < max(GROUPING.octave_seconds, 0.7 * lower.seconds):
                attack.sounds = [upper if upper.seconds > 1.5 * lower.seconds else lower]


def _with_trills(attacks: list[Attack]) -> list[Attack]:
    joined, first = [], 0
    while first < len(attacks):
        last = first
        while last + 1 < len(attacks) and _goes_on_trilling(attacks, first, last + 1):
            last += 1
        run = attacks[first : last + 1]
        if len(run) >= GROUPING.fewest_trill_notes and run[-1].start - run[0].start < GROUPING.trill_seconds * len(run):
            main = min(run[:2], key=lambda attack: attack.top.pitch).top
            held = main._replace(start=run[0].start, end=run[-1].end, is_slurred=run[0].is_slurred)
            joined.append(Attack(run[0].start, [*run[0].sounds[:-1], held], has_trill=True))
            first = last + 1
        else:
            joined.append(attacks[first])
            first += 1
    return joined


def _goes_on_trilling(attacks: list[Attack], first: int, index: int) -> bool:
    pitch, before = attacks[index].top.pitch, attacks[index - 1]
    return (
        attacks[index].start - before.start < 1.5 * GROUPING.trill_seconds
        and 0 < abs(pitch - before.top.pitch) <= _STEP
        and (index - first < 2 or pitch == attacks[index - 2].top.pitch)
    )


def stray_costs(attacks: Sequence[Attack]) -> Array:
    """What it costs to give each attack no time of its own, as an ornament, a part of a chord or a mishearing."""
    starts = np.array([attack.start for attack in attacks])
    gaps = np.diff(starts, prepend=-np.inf, append=np.inf)
    lasting = np.minimum([attack.end - attack.start for attack in attacks], gaps[1:])
    costs = GROUPING.stray_cost + GROUPING.stray_cost_a_second * np.minimum(gaps[:-1], (lasting + gaps[1:]) / 2)
    for index, (before, attack) in enumerate(pairwise(attacks), 1):
        if attack.top.velocity <= GROUPING.faintest_velocity:
            costs[index] /= 2
        if (attack.top.pitch == before.top.pitch and attack.is_slurred) or (
            attack.top.pitch < before.top.pitch and before.top.end > attack.end - GROUPING.together_seconds
        ):
            costs[index] = min(costs[index], GROUPING.repeat_cost)
    return np.minimum(costs, GROUPING.most_stray_cost)


def breaths(attacks: Sequence[Attack]) -> Array:
    """Whether each attack follows a note that filled most of its time, and then a silence."""
    starts, ends = np.array([(attack.start, attack.end) for attack in attacks]).T
    silences = starts[1:] - ends[:-1]
    return np.r_[False, (silences > GROUPING.breath_seconds) & (silences < (ends - starts)[:-1])]


def absorb(attacks: Sequence[Attack], is_timed: Sequence[bool]) -> list[Attack]:
    """The timed attacks, each with the nearest of the others as its grace notes or further heads."""
    timed = np.flatnonzero(is_timed)
    groups: dict[int, list[Attack]] = {int(index): [] for index in timed}
    for index, attack in enumerate(attacks):
        after = int(np.searchsorted(timed, index))
        near = timed[max(after - 1, 0) : after + 1]
        is_repeat = index and not is_timed[index] and attack.top.pitch == attacks[near[0]].top.pitch
        groups[near[0] if is_repeat else min(near, key=lambda i: abs(attacks[i].start - attack.start))].append(attack)
    return [_as_one(group, attacks[index].start) for index, group in groups.items()]


def _as_one(group: list[Attack], start: float) -> Attack:
    main = max(group, key=lambda attack: attack.end - attack.start)
    one = Attack(start, list(main.sounds), has_trill=main.has_trill)
    for sound in (sound for attack in group if attack is not main for sound in attack.sounds):
        nearest = min(one.sounds, key=lambda other: abs(other.pitch - sound.pitch))
        apart, overlap = abs(nearest.pitch - sound.pitch), min(sound.end, main.end) - max(sound.start, main.start)
        if not apart:
            first = min(sound, nearest, key=lambda each: each.start)
            one.sounds[one.sounds.index(nearest)] = first._replace(end=max(sound.end, nearest.end))
        elif apart > _STEP and overlap > GROUPING.roll_overlap_seconds and len(one.sounds) < _MOST_HEADS:
            one.sounds.append(sound)
        elif sound.start < main.start and sound.seconds > GROUPING.grace_seconds and apart <= 2 * _STEP:
            one.graces.append(sound)
    one.sounds.sort(key=lambda sound: sound.pitch)
    return one
