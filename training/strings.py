"""Fit what holds for the strings of any violin:  python -m training.strings CORPUS

It learns from the notes with known strings, in measured rooms. No instrument's own sound is kept: only four laws,
four trends of texture, and how much instruments, strings and strokes differ.
"""

import argparse
from collections import defaultdict
from dataclasses import asdict
from functools import cache
from pathlib import Path

import numpy as np
from scipy.linalg import block_diag

from rtviolin.analysis.lessons import colours_in
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.settings import EngineSettings
from rtviolin_engine.strings import partials, texture
from rtviolin_engine.strings.colour import TEXTURES
from rtviolin_engine.strings.profile import TaughtNote
from rtviolin_engine.strings.settings import ViolinSettings
from rtviolin_engine.strings.violin import StringModel
from training import rooms
from training.corpus import add_output_option, read_at_engine_rate, rows, save_model

OPEN_PITCHES = Instrument().open_pitches
STROKE_SECONDS = 1.2
ROOMS = ((0.6, 38), (0.8, 48))  # the reverberation's share, and the note over the noise in decibels


@cache
def labelled_notes(corpus):
    """For each instrument: string, pitch and the first part of each note."""
    notes = defaultdict(list)
    for row in rows(corpus / "strings.csv"):
        sound = read_at_engine_rate(corpus / row["audio"])
        sound = sound[max(0, np.argmax(np.abs(sound) > np.abs(sound).max() / 20) - RATE_HZ // 50) :]
        sound = sound[: int(STROKE_SECONDS * RATE_HZ)]
        fade = np.minimum(1, np.linspace(20, 0, len(sound), dtype=np.float32))
        notes[row["instrument"]].append(("GDAE".index(row["string"]), int(row["pitch"]), sound * fade))
    return dict(notes)


def in_room(random, sound, tail, share=0.7, noise_db=36):
    """`tail` is a room's reverberation, of unit energy."""
    sound = rooms.through(np.pad(sound, (0, RATE_HZ // 5)), np.r_[1, share * tail[1:]])
    return sound + random.normal(0, rooms.rms(sound) * rooms.gain(-noise_db), len(sound)).astype(np.float32)


def heard_notes(random, notes, *room):
    """Each note's colour as the engine measures it, leaving out those that it does not hear at their pitch."""
    heard = []
    for string, pitch, sound in notes:
        colours = [c for p, c in colours_in([in_room(random, sound, *room)], RATE_HZ, EngineSettings()) if p == pitch]
        heard += [TaughtNote(string, pitch, max(colours, key=lambda colour: colour.seconds))] if colours else []
    return heard


def shortened(note, seconds):
    sound = note[2][: int(seconds * RATE_HZ)]
    return *note[:2], sound * np.minimum(1, np.arange(len(sound))[::-1] / 800)


def heard_runs(random, notes, *room):
    """The same, of short notes that follow each other in any order."""
    heard = []
    for string in range(len(OPEN_PITCHES)):
        run = [
            shortened(notes[i], random.uniform(0.4, 0.7))
            for i in random.permutation(len(notes))
            if notes[i][0] == string
        ]
        sound = in_room(random, np.concatenate([sound for *_, sound in run]), *room)
        pitches = {pitch for _, pitch, _ in run}
        heard += [TaughtNote(string, *n) for n in colours_in([sound], RATE_HZ, EngineSettings()) if n[0] in pitches]
    return heard


def recordings(corpus):
    """For each instrument, in each room: its long notes, and its short ones."""
    random, tails = np.random.default_rng(5), rooms.measured(corpus)
    places = [(tails[random.integers(len(tails))], *room) for room in ROOMS]
    return {
        name: [(heard_notes(random, notes, *place), heard_runs(random, notes, *place)) for place in places]
        for name, notes in labelled_notes(corpus).items()
    }


def _observe(note, variances):
    stop = note.pitch - OPEN_PITCHES[note.string]
    return partials.observe(note.colour, note.string, len(OPEN_PITCHES), stop, variances, ViolinSettings())[0]


def _linear_model(notes, prior_parts):
    """The levels, the columns of the laws, a fixed covariance, and the covariances whose variances are sought."""
    seen = [_observe(note, np.zeros(partials.NOISE_PARTS)) for note in notes]
    places, weights = (np.concatenate([getattr(each, name) for each in seen]) for name in ("places", "weights"))
    design = np.zeros((len(places), prior_parts.shape[1] + partials.GRAIN_KNOTS))
    np.add.at(design, (np.arange(len(places))[:, None], places), weights)
    fixed = block_diag(*(each.noise for each in seen))
    noises = [block_diag(*(_observe(n, one).noise for n in notes)) - fixed for one in np.eye(partials.NOISE_PARTS)]
    design, grain = np.hsplit(design, [prior_parts.shape[1]])
    parts = [*(design @ part @ design.T for part in prior_parts), grain @ grain.T, *noises]
    return np.concatenate([each.values for each in seen]), design[:, : partials.FITTED_LAWS], fixed, parts


def _fit_partials(takes):
    """Maximum likelihood, by average-information steps on the logarithms of the variances."""
    prior_parts = np.array(partials.prior_parts(len(OPEN_PITCHES)))
    models = [_linear_model(notes, prior_parts) for notes in takes]
    variances = np.r_[20, 20, 10, np.full(len(prior_parts) - 3, 2.0), 10, 1, 1, 10, 30]
    for _ in range(5):
        inverses = [np.linalg.inv(fixed + np.tensordot(variances, parts, 1)) for _, _, fixed, parts in models]
        weighted = [
            (columns.T @ inverse, columns, y) for inverse, (y, columns, *_) in zip(inverses, models, strict=True)
        ]
        laws = np.linalg.solve(sum(w @ columns for w, columns, _ in weighted), sum(w @ y for w, _, y in weighted))
        slope, information = np.zeros(len(variances)), np.eye(len(variances))
        for inverse, (levels, columns, _, parts) in zip(inverses, models, strict=True):
            misses = inverse @ (levels - columns @ laws)
            pulls = np.array([part @ misses for part in parts]) * variances[:, None]
            slope += (pulls @ misses - variances * [np.vdot(inverse, part) for part in parts]) / 2
            information += pulls @ inverse @ pulls.T / 2
        variances = variances * np.exp(np.clip(np.linalg.solve(information, slope), -1, 1))
    # Two instruments cannot show that something never differs between violins.
    variances = np.maximum(variances, np.r_[30, np.ones(len(variances) - 2), 100])
    return laws, variances[: -partials.NOISE_PARTS], variances[-partials.NOISE_PARTS :]


def _fit_texture(takes):
    trends, misses = [], []
    for notes in takes:
        notes = [note for note in notes if len(note.colour.texture) == TEXTURES]
        values = np.array([note.colour.texture for note in notes])
        strings, pitches = np.array([note[:2] for note in notes]).T
        stops = (pitches - np.array(OPEN_PITCHES)[strings]) / 12
        hastes = [texture.haste_of(note.colour) for note in notes]
        trends.append(np.linalg.lstsq(np.c_[np.ones(len(notes)), (pitches - 72) / 12, stops, hastes], values)[0])
        along_strings = np.c_[np.eye(len(OPEN_PITCHES))[strings], stops, hastes]
        misses.append(values - along_strings @ np.linalg.lstsq(along_strings, values)[0])
    assert len(trends[0]) == texture.FITTED_TRENDS
    return np.mean(trends, axis=0), 0.6 * np.cov(np.concatenate(misses).T)  # the rest follows string, pitch and length


def fit(takes):
    return StringModel(
        *_fit_partials([long for long, _ in takes]), *_fit_texture([long + short for long, short in takes])
    )


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    add_output_option(parser)
    arguments = parser.parse_args(words)
    model = fit([notes for takes in recordings(arguments.corpus).values() for notes in takes])
    print(model)
    save_model(arguments.into, "strings", **asdict(model))


if __name__ == "__main__":
    main()
