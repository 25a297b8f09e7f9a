"""How well the reference A holds, on the notes of the long takes, moved as a detuned violin would move them.

python -m benchmarks.tuning CORPUS
"""

import sys
from pathlib import Path

import numpy as np

import rtviolin
from benchmarks.scoring import print_table
from rtviolin_engine.notes.settling import settle_a4_hz, steady_notes
from rtviolin_engine.notes.tuning import Tuning
from training.corpus import read_mono, rows

LEAST_NOTES, SETTLED_NOTES = 170, 100
OPEN_STRINGS = {"G": 55, "D": 62, "A": 69, "E": 76}


def moved(notes, cents, pitches=range(128)):
    return [(pitch, hz * 2 ** (cents * (pitch in pitches) / 1200), *rest) for pitch, hz, *rest in notes]


def tuning_up(a4_hz):
    """Two bows on the A string, then each of the others in pure fifths."""
    return [(OPEN_STRINGS[name], a4_hz * 1.5 ** ((OPEN_STRINGS[name] - 69) / 7), 1.5, True) for name in "AADGE"]


def course_cents(notes, from_hz):
    """Where A lies after each note."""
    tuning, course = Tuning("auto"), []
    for note in notes:
        tuning.hear(*note)
        course.append(1200 * np.log2(tuning.a4_hz / from_hz))
    return np.array(course)


def errors_cents(notes):
    """For each case, the furthest that A strays once it should have settled."""
    own_hz, half = settle_a4_hz(notes), len(notes) // 2
    tuned, notes_at = tuning_up(own_hz), lambda hz: moved(notes, 1200 * np.log2(hz / own_hz))
    cases = {
        "as played, after 100 notes": course_cents(notes, own_hz)[SETTLED_NOTES:],
        "as played, after tuning up": course_cents(tuned + notes, own_hz),
        "at 434 Hz, after 100 notes": course_cents(notes_at(434), 434)[SETTLED_NOTES:],
        "at 446 Hz, after 100 notes": course_cents(notes_at(446), 446)[SETTLED_NOTES:],
        "G string 20 cents flat, after 100 notes": course_cents(moved(notes, -20, range(62)), own_hz)[SETTLED_NOTES:],
        "G string 20 cents flat, after tuning up": course_cents(tuned + moved(notes, -20, range(62)), own_hz),
    }
    for cents in (-20, -8, 20):
        new_hz = own_hz * 2 ** (cents / 1200)
        before = tuned + notes[:half] + tuning_up(new_hz)
        course = course_cents(before + moved(notes[half:], cents), new_hz)
        cases[f"retuned by {cents:+} cents, from the next note"] = course[len(before) :]
    unheard = course_cents(tuned + notes + moved(notes, -25), own_hz * 2 ** (-25 / 1200))
    cases["retuned by -25 cents out of hearing, after 100 notes"] = unheard[len(tuned + notes) + SETTLED_NOTES :]
    return {case: np.abs(course).max() for case, course in cases.items()}


def heard_takes(corpus):
    for take in rows(corpus / "takes.csv"):
        if take["group"] != "practice" and take["notes"] and len(rows(corpus / take["notes"])) >= LEAST_NOTES:
            samples, rate_hz = read_mono(corpus / take["audio"])
            engine = rtviolin.Engine(rate_hz)
            yield list(steady_notes(engine.process(samples) + engine.flush()))


def report(takes):
    errors = [errors_cents(notes) for notes in takes if len(notes) >= LEAST_NOTES]
    cents = {case: np.array([take[case] for take in errors]) for case in errors[0]}
    held = f"% of {len(errors)} takes within 4 cents"
    print_table(
        {
            case: {"median error, cents": np.median(each), "worst": each.max(), held: 100 * np.mean(each <= 4)}
            for case, each in cents.items()
        }
    )


if __name__ == "__main__":
    report(heard_takes(Path(sys.argv[1])))
