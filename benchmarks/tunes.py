"""Generated ABC tunes, as we read them and as abc2midi (Debian's abcmidi) plays them.

python -m benchmarks.tunes [COUNT]

A tune agrees if every note has the same pitch, start and length. Grace notes are written, and not compared.
Two things are not generated, as abc2midi 4.84 gets them wrong: it puts an overlay (&) in the wrong bar after ordered
parts or a list of endings, and breaks a tie from an accidental under `%%propagate-accidentals not`.
"""

import argparse
import logging
import random
import subprocess
import tempfile
from fractions import Fraction
from pathlib import Path

import mido

import rtviolin

KEYS = ["C", "G", "D", "Bb", "F#m", "Ador", "E Phrygian", "Gmix", "Clyd", "Eb major", "Gm^f", "Dmix =c", "D exp _b ^f"]
KEYS += ["HP", "Hp", "none", "G clef=bass", "A transpose=-2", "F octave=1", "D clef=treble-8"]
METRES = {"4/4": 8, "C": 8, "C|": 8, "3/4": 6, "6/8": 6, "9/8": 9, "2/4": 4, "5/4": 10}  # with their eighths
FORMS = [
    "{0}|{1}|]",
    "|:{0}|{1}:|",
    "|:{0}::{1}:|",
    "|:{0}:|\n|:{1}|{2}:|",
    "|:{0}|1 {1}:|2 {2}||",
    "|:{0}|[1{1}|{2}:|[2{3}|]",
    "|:{0}|1,3 {1}:|2,4 {2}:|",
    "|:{0}|1-3 {1}:|4 {2}|]",
    "|:{0}|\\\n{1}:|",
    "{0} & {1}|{2}||",
    "{0}|Z2|{1}||",
]
_TICKS = 480
_LEEWAY_QUARTERS = 0.02  # abc2midi rounds to ticks, and leaves one between notes


def _bar(chance, eighths, unit, ties):
    def length(count):
        return str(Fraction(count) / unit).replace("1/", "/").removesuffix("1" * (count == unit))

    def pitch(letter=None):
        accidental = chance.choice([""] * 12 + ["^", "_", "=", "^", "^^", "__"])
        return accidental + (letter or chance.choice([*"CDEFGABcdefgab", "G,", "B,", "c'", "e'"]))

    def note(count):
        return chance.choice([""] * 8 + [".", "u", "v", "!3!", "!mf!", '"Am"', '"^dolce"']) + pitch() + length(count)

    def chord(count):
        return f"[{''.join(pitch(letter) for letter in chance.choice(['Ec', 'DAf', 'Ge']))}]{length(count)}"

    def tied():
        letter = chance.choice("FAce")
        return f"{pitch(letter)}{length(2)}-{letter}{length(1)}"

    figures = [
        (1, lambda: note(1)),
        (1, lambda: note(Fraction(1, 2)) + note(Fraction(1, 2))),
        (1, lambda: f"z{length(1)}"),
        (2, lambda: note(2)),
        (2, lambda: f"{note(1)}{chance.choice(['>', '<', '>>'])}{note(1)}"),
        (2, lambda: f"(3{note(1)}{note(1)}{note(1)}"),
        (2, lambda: f"(3:2:2{note(2)}{note(1)}"),
        (2, lambda: f"({note(1)}{note(1)})"),
        (2, lambda: chord(2)),
        (3, lambda: f"(2{note(1)}{note(1)}"),
        (3, lambda: f"{{ga}}{note(3)}"),
        *[(3, tied)] * ties,
        (5, lambda: note(5)),
    ]
    written = []
    while eighths:
        count, figure = chance.choice([each for each in figures if each[0] <= eighths])
        written.append(figure())
        eighths -= count
    return " ".join(written)


def generated_tune(seed):
    chance = random.Random(seed)
    metre, unit = chance.choice(list(METRES)), chance.choice([Fraction(1, 2), Fraction(1), Fraction(2)])
    reach, has_parts = chance.choice(["", "", "", "not", "octave", "pitch"]), chance.random() < 0.3
    without_overlay = [form for form in FORMS if "&" not in form]
    forms = chance.choice(without_overlay if has_parts else FORMS), chance.choice(without_overlay)
    bars = [_bar(chance, METRES[metre], unit, ties=reach != "not") for _ in range(8)]
    first, second = forms[0].format(*bars[:4]), forms[1].format(*bars[4:])
    header = [f"X:{seed}", "T:Generated", f"M:{metre}", f"L:{unit / 8}"]
    header += [f"%%propagate-accidentals {reach}"] if reach else []
    key, new_key = chance.choice(KEYS), f"K:{chance.choice(KEYS[:10])}"
    if has_parts:
        order = chance.choice(["AABA", "A2B", "(AB)2", "B.A"])
        return "\n".join([*header, f"P:{order}", f"K:{key}", "P:A", first, "P:B", second, ""])
    return "\n".join([*header, f"K:{key}", first, chance.choice([new_key, "% a comment"]), second, ""])


def played_by_abc2midi(path):
    """Each note's start and end, in quarters, with its pitch."""
    header, _, body = path.read_text().partition("\nK:")
    # Or it would spread a chord's notes, and halve those that are staccato.
    (plain := path.with_name("plain.abc")).write_text(f"{header}\n%%MIDI chordattack 0\nK:{body.replace('.', '')}")
    target = path.with_suffix(".mid")
    subprocess.run(["abc2midi", plain, "-o", target, "-NGRA", "-NGUI"], check=True, capture_output=True)
    for track in mido.MidiFile(target).tracks:
        tick = 0
        for message in track:
            tick += message.time
            if message.type in ("note_on", "note_off"):
                yield tick / _TICKS, "start" if message.type == "note_on" and message.velocity else "end", message.note


def differences(path):
    """The starts and ends that only we have, and those that only abc2midi has."""
    notes = [note for note in rtviolin.load_score(path).notes if not note.grace]
    ours = [(note.quarter, "start", note.pitch) for note in notes]
    ours += [(note.quarter + note.length, "end", note.pitch) for note in notes]
    theirs = []
    for edge in played_by_abc2midi(path):
        twins = [each for each in ours if each[1:] == edge[1:] and abs(each[0] - edge[0]) < _LEEWAY_QUARTERS]
        if twins:
            ours.remove(twins[0])
        else:
            theirs.append(edge)
    return ours, theirs


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("count", type=int, nargs="?", default=1000)
    count, differing = parser.parse_args().count, []
    logging.disable()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            (path := Path(folder, "tune.abc")).write_text(generated_tune(seed))
            differing += [seed] * any(differences(path))
    print(f"{count - len(differing)} of {count} tunes agree note for note")
    if differing:
        print(f"the first seeds that differ: {differing[:10]}")


if __name__ == "__main__":
    main()
