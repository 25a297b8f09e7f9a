"""Random violin music: which notes are played when, and how each is joined to the last."""

from dataclasses import dataclass, replace

import numpy as np

from training.rooms import OPEN_STRINGS, log_uniform

SCALES = ((0, 2, 4, 5, 7, 9, 11), (0, 2, 3, 5, 7, 8, 11), tuple(range(12)))
BOWINGS = {"slur": 0.27, "detache": 0.27, "mixed": 0.22, "staccato": 0.11, "spiccato": 0.06, "pizzicato": 0.07}


@dataclass
class Note:
    start: float
    end: float
    pitch: int
    attack: str = "bow"  # or "slur", "accent", "pluck"
    level_db: float = 0.0
    slurs_on: bool = False  # the next note stops this one on the same string
    slide_from: float = 0.0  # semitones
    slide_to: float = 0.0
    slide_seconds: float = 0.05
    glide: tuple[float, float, float] = (0, 1, 0)  # a slow slide within the note: when, for how long, how far
    doubt_seconds: float = 0.0  # how far off `start` may be
    paired: bool = False  # one hand stops it and another note, so they share their vibrato
    bow_goes_on: bool = False  # into the next note
    is_slurred: bool | None = None  # None where nobody knows, or where no note leads to it
    off_semitones: float = 0.0  # from `pitch`, as it was played
    lean_semitones: float = 0.0  # towards a neighbour, as a leading note does
    meant_pitch: int | None = None  # where it was played nearer to another
    scratch_seconds: float = 0.0  # before the string speaks
    sure_end: bool = True
    sure_strokes: bool = True  # false where the bow may change at unknown times

    def glided(self, ages):
        wait, seconds, semitones = self.glide
        return semitones * np.clip((ages - wait) / seconds, 0, 1)


def pitches(random, shape, centre, count, lowest=None):
    scale, tonic = SCALES[random.choice(3, p=[0.52, 0.33, 0.15])], random.integers(12)
    lowest = lowest or (55 if centre > 58 else 47)
    ladder = [p for p in range(lowest, 109) if (p - tonic) % 12 in scale]
    step, direction = int(np.searchsorted(ladder, centre)), random.choice([-1, 1])
    for index in range(count):
        step = int(np.clip(step, 0, len(ladder) - 1))
        yield ladder[step]
        if random.random() < 0.25 or step in (0, len(ladder) - 1):
            direction = -direction
        if shape == "trill":
            step += (-1) ** index
        elif shape == "repeats":
            step += direction * random.choice([0, 1, 2], p=[0.65, 0.25, 0.1])
        elif shape == "leaps":
            step += direction * random.choice(
                [1, 2, 3, 4, 5, 7, 9, 11], p=[0.12, 0.3, 0.16, 0.1, 0.1, 0.14, 0.05, 0.03]
            )
        else:
            step += direction * random.choice([0, 1, 2, 3, 4, 7], p=[0.1, 0.66, 0.13, 0.05, 0.03, 0.03])


def line(random, start, centre, slow):
    bowing = random.choice(list(BOWINGS), p=list(BOWINGS.values()))
    shape = random.choice(["steps", "leaps", "repeats", "trill"], p=[0.53, 0.3, 0.12, 0.05])
    beat = log_uniform(random, 0.3, 1.1) if slow else log_uniform(random, 0.075, 0.5)
    if shape == "trill" or (not slow and random.random() < 0.08):
        beat, bowing = random.uniform(0.055, 0.11), random.choice(["slur", "slur", "detache"])
    if bowing == "pizzicato":
        beat = max(beat, 0.18)
    notes, level_db, even = [], random.normal(0, 4), random.random() < 0.6
    for pitch in pitches(random, shape, centre, int(random.uniform(1, 3.5) / beat) + 1):
        length = beat * random.lognormal(0, 0.08) * (1 if even else random.choice([1, 1, 1, 2, 3, 0.5]))
        length = float(np.clip(length, 0.05, 3.5))
        level_db = 0.9 * level_db + random.normal(0, 1.5)
        note = Note(start, start + length, pitch, level_db=level_db + random.normal(0, 2))
        if bowing == "pizzicato":
            note.attack = "pluck"
        elif bowing in ("staccato", "spiccato"):
            note.attack = "accent"
            longest = 0.12 if bowing == "spiccato" else 1
            note.end = start + float(np.clip(length * random.uniform(0.4, 0.85), 0.045, longest))
        elif notes and pitch != notes[-1].pitch and random.random() < {"slur": 0.9, "mixed": 0.55}.get(bowing, 0):
            note.attack = "slur"
            note.level_db = (note.level_db + notes[-1].level_db) / 2
        elif notes and bowing == "mixed" and random.random() < 0.3:  # the last note of a slur is lifted, or dotted
            notes[-1].end -= (notes[-1].end - notes[-1].start) * random.uniform(0.1, 0.4) * (beat > 0.11)
        elif notes and length > 0.12:
            notes[-1].end -= min(random.exponential(0.012), (notes[-1].end - notes[-1].start) / 4)
        if notes and bowing not in ("pizzicato", "staccato", "spiccato"):
            join(random, notes[-1], note)
        elif notes:
            note.is_slurred = False
        notes.append(note)
        start += length
    return notes, start


def glissando(random, start, centre):
    pitch, semitones = int(np.clip(centre, 62, 92)), random.choice([-1, 1]) * random.integers(2, 10)
    wait, seconds = (
        random.choice([0, random.uniform(0.1, 0.5)]),
        max(0.4, abs(semitones) / log_uniform(random, 1.5, 14)),
    )
    end = start + wait + min(seconds, 3) + random.uniform(0, 0.5)
    return [Note(start, end, pitch, glide=(wait, seconds, semitones))], end


def join(random, old, new):
    interval = new.pitch - old.pitch
    old.bow_goes_on = new.is_slurred = new.attack == "slur"
    old.slurs_on = interval != 0 and random.random() < (0.8 if abs(interval) < 5 else 0.25)
    shortest = min(old.end - old.start, new.end - new.start)
    if abs(interval) == 1 and random.random() < 0.45:
        min(old, new, key=lambda note: note.pitch).lean_semitones = random.uniform(0.05, 0.28)
    sliding = 0.4 if abs(interval) == 1 else 0.22
    if old.slurs_on and abs(interval) <= 9 and shortest > 0.09 and random.random() < sliding:
        share = random.choice([0.5, random.random(), 1.0])
        reach = random.choice([1, 1, random.uniform(0.3, 1)])
        old.slide_to, new.slide_from = interval * share * reach, -interval * (1 - share) * reach
        old.slide_seconds = new.slide_seconds = min(random.uniform(0.02, 0.11), shortest / 3)
    elif new.attack == "slur" and not old.slurs_on:
        old.end += random.uniform(0, 0.025)


def _add_stops(random, line):
    """Double stops under or over the line, some held across its notes, and now and then a rolled chord."""
    added, share, chords = [], random.uniform(0.3, 1), random.random() < 0.35
    for index, note in enumerate(line):
        if random.random() > share or note.end - note.start < 0.12 or (added and added[-1].end > note.start + 0.03):
            continue
        interval = random.choice(
            [2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 15, 16], p=np.array([1, 6, 6, 3, 2, 5, 6, 6, 2, 5, 1, 1]) / 44
        )
        covered = line[index : index + random.choice([1, 1, 1, 2, 4])]
        pitch = note.pitch + (interval if random.random() < 0.3 else -interval)
        if not 55 <= pitch <= 96 or any(
            pitch == other.pitch for other in line[max(0, index - 1) : index + len(covered) + 1]
        ):
            continue
        start = max(0.0, note.start + random.normal(0, 0.012))
        if chords and pitch < note.pitch and note.end - note.start > 0.3:
            lower, roll = pitch, random.uniform(0.02, 0.12)
            for _ in range(random.integers(1, 3)):
                lower -= random.choice([5, 7, 8, 9])
                if lower >= 55:
                    added.append(Note(start, start + roll + random.uniform(0.04, 0.1), lower, "accent", note.level_db))
            note.start, note.slide_from = note.start + roll, 0
            start += roll * random.choice([0, 0.5, 1])
        attack = "bow" if note.attack == "slur" else note.attack
        added.append(Note(start, covered[-1].end, pitch, attack, note.level_db + random.normal(-1, 3)))
    return line + added


def add_parallels(random, line):
    """The whole line in octaves, thirds, sixths or tenths."""
    intervals = random.choice([(12, 12), (3, 4), (8, 9), (15, 16)], p=[0.65, 0.17, 0.14, 0.04])
    if line[0].pitch > 64 and min(note.pitch for note in line) > 61 and random.random() < 0.5:
        line = [replace(note, pitch=note.pitch - 7) for note in line]
    side, balance_db = 1 if line[0].pitch < 74 else -1, random.normal(0.5, 3.5)
    if min(note.end - note.start for note in line) < 0.1 or not 55 <= line[0].pitch <= 96:
        return line
    line = [replace(note, paired=True) for note in line]
    return line + [
        replace(
            note,
            start=max(0.0, note.start + random.normal(0, 0.01)),
            pitch=note.pitch + side * int(random.choice(intervals)),
            level_db=note.level_db + balance_db + random.normal(0, 1.5),
        )
        for note in line
    ]


def add_drone(random, line):
    """One note held, often an open string, while the line moves beside it."""
    played = [note.pitch for note in line]
    near = [p for p in range(max(55, min(played) - 9), max(played) + 8) if min(abs(p - q) for q in played) > 1]
    open_strings = [p for p in near if p in OPEN_STRINGS]
    if not near or line[0].attack == "pluck":
        return line
    pitch = int(random.choice(open_strings if open_strings and random.random() < 0.75 else near))
    return [*line, Note(line[0].start, line[-1].end, pitch, level_db=line[0].level_db + random.normal(-5, 4))]


def compose(random, seconds, slow=False):
    notes, now = [], random.choice([0.0, random.uniform(0, 0.3), random.uniform(0.2, 1.2)], p=[0.15, 0.5, 0.35])
    centre = random.choice([random.normal(72, 7), random.uniform(50, 106)], p=[0.75, 0.25])
    while now < seconds:
        if random.random() < 0.035:
            phrase, now = glissando(random, now, centre)
        else:
            phrase, now = line(random, now, centre + random.normal(0, 4), slow or random.random() < 0.3)
            doubling = random.choice([None, _add_stops, add_parallels, add_drone], p=[0.64, 0.14, 0.14, 0.08])
            phrase = doubling(random, phrase) if doubling else phrase
        notes += phrase
        now += random.choice([0.03, random.uniform(0.05, 0.4), random.uniform(0.3, 2.2)], p=[0.55, 0.27, 0.18])
    return sorted((note for note in notes if note.start < seconds - 0.05), key=lambda note: note.start)


def song(random, seconds):
    """Phrases within a voice's range, which slides from note to note."""
    notes, now, centre = [], random.uniform(0, 0.5), random.uniform(59, 78) if random.random() < 0.8 else 52
    while now < seconds:
        phrase, beat = [], log_uniform(random, 0.18, 0.8)
        for pitch in pitches(random, "steps", centre, random.integers(2, 9)):
            length = min(beat * random.choice([1, 1, 2, 0.5]), 1.6)
            note = Note(now, now + length, pitch, level_db=random.normal(0, 2.5), slide_seconds=min(0.09, length / 3))
            if phrase and pitch != phrase[-1].pitch and random.random() < 0.6:
                phrase[-1].slurs_on, phrase[-1].slide_to = True, (pitch - phrase[-1].pitch) / 2
                note.attack, note.slide_from = "slur", -phrase[-1].slide_to
            else:
                note.slide_from = -random.exponential(0.8)
                if phrase:  # a consonant
                    phrase[-1].end -= min(random.uniform(0.02, 0.1), (phrase[-1].end - phrase[-1].start) / 3)
            phrase.append(note)
            now += length
        notes += phrase
        now += random.uniform(0.2, 0.8)
    return [note for note in notes if note.start < seconds - 0.05]


def piano_music(random, seconds):
    """A tune, often in octaves or chords, over a bass and chords; or only the notes that a teacher gives."""
    beat, tonic, notes = log_uniform(random, 0.11, 0.7), random.integers(12), []
    thickness, touch = random.choice([0, 0.3, 0.8]), random.uniform(0.4, 1.6)
    starts = np.cumsum(beat * random.choice([1, 1, 1, 2, 3], int(seconds / beat))) - beat * random.random()
    tune = pitches(random, random.choice(["steps", "leaps"]), random.normal(75, 7), len(starts))
    for start, pitch in zip(starts, tune, strict=True):
        below = random.choice([3, 4, 5, 7, 8, 9, 12, 12], random.binomial(2, thickness), replace=False)
        level_db = random.normal(0, 3)
        notes += [Note(start, start + beat * touch, min(int(pitch - b), 100), level_db=level_db) for b in (0, *below)]
    if random.random() < 0.7:
        step, level_db = max(0.25, 2 * beat), random.normal(-4, 3)
        for index, start in enumerate(np.arange(random.uniform(0, 0.3), seconds, step)):
            root = 36 + (tonic + random.choice([0, 0, 5, 7, 9])) % 12
            chord = [root + up for up in ((16, 19, 24) if index % 2 else (0, 12))]
            notes += [Note(start, start + step * touch, int(pitch), level_db=level_db) for pitch in chord]
    return [note for note in notes if note.start < seconds]


def accompany(random, melody, seconds):
    """Up to four other voices: mostly below the melody, and often changing with it."""
    notes, together = [], random.random() < 0.7
    for depth in random.permutation([5, 10, 19, 26, -3] if random.random() < 0.3 else [5, 11, 20])[
        : random.integers(2, 5)
    ]:
        if together:
            starts = [n.start + random.normal(0, 0.035) for n in melody if random.random() < 0.85]
            starts += list(random.uniform(0, seconds, 3))
        else:
            starts = list(np.arange(random.uniform(0, 0.5), seconds, log_uniform(random, 0.2, 1.2)))
        kept = []
        for start in sorted(starts):
            if start > (kept[-1] + 0.18 if kept else 0):
                kept.append(start)
        for start, end in zip(kept, [*kept[1:], seconds], strict=False):
            above = min(melody, key=lambda n, start=start: abs(n.start - start)).pitch
            intervals = np.array(
                [-8, -5, -4, -3, 0, 2, 3, 4, 5, 7, 8, 9, 10, 12, 12, 14, 15, 16, 17, 19, 19, 21, 24, 24, 28, 31]
            )
            odds = np.exp(-(((intervals - depth) / 3.5) ** 2) / 2)
            pitch = max(30, above - random.choice(intervals, p=odds / odds.sum()))
            notes.append(
                Note(start, max(start + 0.1, end - random.exponential(0.03)), int(pitch), level_db=random.normal(0, 3))
            )
    return notes
