"""Fits the cost weights by which playing is written down: rhythms, accents, metres and keys.

    python -m training.writing CORPUS

It learns from three quarters of the editions; benchmarks/writing.py measures on the others.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import logsumexp

import rtviolin_engine
from benchmarks.simulated_playing import editions, is_held_out, lingering, play
from rtviolin.writing import prior
from rtviolin.writing.accents import Melody, accent_cues
from rtviolin.writing.attacks import absorb, attacks_of
from rtviolin.writing.barring import METRES, SCALES, Barring, barring_cues
from rtviolin.writing.metre import QUARTER, Metre
from rtviolin.writing.rhythm import first_reading, melody_of
from rtviolin.writing.tonality import KEYS, key_cues
from rtviolin_engine.kernels import load_weights

MODEL = Path(rtviolin_engine.__file__).parent / "models/writing.npz"
PLAYINGS = 6


def fitted(loss, size):
    return minimize(loss, np.zeros(size), jac=True, method="L-BFGS-B", options={"maxiter": 150}).x


def fit_choices(cues, is_right, shrinking, is_offered=True):
    """A conditional logit. `cues` is by case, choice and cue; any choice that `is_right` will do."""

    def loss(weights):
        scores = np.where(is_offered, cues @ weights, -1e3)
        right = np.where(is_right, scores, -1e3)
        everything, wanted = logsumexp(scores, axis=1, keepdims=True), logsumexp(right, axis=1, keepdims=True)
        pull = np.exp(scores - everything) - np.exp(right - wanted)
        gradient = np.tensordot(pull, cues, 2) + shrinking * weights
        return (everything - wanted).sum() + shrinking * weights @ weights / 2, gradient

    weights = fitted(loss, cues.shape[2])
    best = np.where(is_offered, cues @ weights, -1e3).argmax(axis=1)
    print(f"{len(cues)} cases, {100 * is_right[np.arange(len(cues)), best].mean():.0f} % right")
    return weights


def fit_rhythm(excerpts):
    """Counts are damped within a piece, or the studies in even notes would drown all other rhythms."""
    counts = {}
    for excerpt in excerpts:
        metre, lengths = excerpt.metre, np.diff(excerpt.ticks)
        values, own = prior.nearest_values(lengths), np.zeros((metre.bar // prior.GRID, *[len(prior.VALUES)] * 2))
        places = excerpt.ticks[1:-1] % metre.bar // prior.GRID
        np.add.at(own, (places, values[:-1], values[1:]), prior.VALUES[values[1:]] == lengths[1:])
        counts[metre] = counts.get(metre, 0) + own**0.8
    tables = []
    for metre, count in counts.items():
        indices, is_writable = prior.terms(metre)
        count = count * is_writable
        seen = count.sum(axis=2) > 0
        tables.append((indices[:, seen][:, None], is_writable[seen][None], count[seen][None]))

    def loss(weights):
        total, gradient = weights @ weights / 2, weights.copy()
        for indices, is_writable, count in tables:
            costs = prior.costs_from(weights, indices, is_writable)
            total += (costs * count).sum()
            pull = np.exp(-costs) * count.sum(axis=2, keepdims=True) - count
            gradient += np.bincount(indices.ravel(), np.broadcast_to(pull, indices.shape).ravel(), len(weights))
        return total, gradient

    return fitted(loss, prior.WEIGHT_COUNT)


def fit_accents(excerpts, span_of, random):
    """Which of the notes within a span begins one."""
    cases, most = [], 12
    for excerpt in excerpts:
        span, count = span_of(excerpt.metre), len(excerpt.ticks)
        basses = np.array([chord[0] for chord in excerpt.chords])
        slurs = excerpt.is_slurred != (random.random(count) < 0.3)
        leaning = lingering(excerpt, random) + random.normal(0, 0.12, count)
        cues = accent_cues(Melody(excerpt.ticks, excerpt.pitches, basses, slurs, leaning), span)
        for index in random.permutation(np.flatnonzero(excerpt.ticks % span == 0))[:50]:
            first = excerpt.ticks[index] - random.integers(span)
            rivals = np.flatnonzero(
                (excerpt.ticks >= first) & (excerpt.ticks < first + span) & (excerpt.ticks % span > 0)
            )
            if len(rivals):
                cases.append(cues[[index, *random.permutation(rivals)[: most - 1]]])
    is_offered = np.arange(most) < np.array([len(case) for case in cases])[:, None]
    padded = np.array([np.pad(case, ((0, most - len(case)), (0, 0))) for case in cases])
    return fit_choices(padded, is_offered & (np.arange(most) == 0), 10.0, is_offered)


def fit_barring(excerpts, accents, random):
    choices, cases, answers = [Barring(metre, scale) for metre in METRES for scale in SCALES], [], []
    pieces = [each for excerpt in excerpts for each in (excerpt, *rebarred(excerpt))]
    shares = np.array([sum(other.metre == each.metre for other in pieces) for each in pieces]) ** -0.5
    for index in random.choice(len(pieces), PLAYINGS * len(excerpts), p=shares / shares.sum()):
        excerpt = pieces[index].cut(0, random.choice([40, 100, 300]))
        sounds, onsets = play(excerpt, random)
        reading = first_reading(attacks := attacks_of(sounds))
        attacks = absorb(attacks, reading.is_timed)
        written = np.interp([attack.start for attack in attacks], onsets, excerpt.ticks)
        true_scale = np.median((written[4:] - written[:-4]) / (reading.ticks[4:] - reading.ticks[:-4]))
        is_right = [
            abs(np.log(metre.bar / scale * true_scale / excerpt.metre.bar)) < 0.05
            and (metre.is_compound == excerpt.metre.is_compound or excerpt.metre == Metre(3, 8))
            for metre, scale in choices
        ]
        exact = [right and metre == excerpt.metre for right, (metre, _) in zip(is_right, choices, strict=True)]
        if any(is_right):
            cases.append(barring_cues(melody_of(attacks, reading.ticks), np.median(reading.periods), choices, accents))
            answers.append(exact if any(exact) else is_right)
    return fit_choices(np.array(cases), np.array(answers), 0.1)


def rebarred(excerpt):
    """The editions are mostly studies with long bars of 4/4. These bar the same sounds as dances do."""
    metre, ticks = excerpt.metre, excerpt.ticks
    is_in_triplets = np.mean(ticks % (QUARTER // 3) == 0) > 0.97 and np.mean(ticks % QUARTER > 0) > 0.4
    if is_in_triplets and metre.unit == 4:
        yield excerpt._replace(metre=Metre(9 if metre.count == 3 else 6, 8), ticks=ticks * 3 // 2)
    elif metre == Metre(4, 4) and np.median(np.diff(ticks)) <= QUARTER // 4:
        yield excerpt._replace(ticks=ticks * 2)


def fit_key(excerpts, random):
    cases, answers = [], []
    for excerpt in excerpts * PLAYINGS:
        excerpt = excerpt.cut(0, random.choice([30, 80, 200, 2000, 2000]))
        lengths = np.diff(excerpt.ticks, append=excerpt.ticks[-1] + QUARTER)
        cases.append(key_cues(excerpt.pitches, lengths))
        answers.append([(key.tonic, key.minor) == (excerpt.key.tonic, excerpt.key.minor) for key in KEYS])
    return fit_choices(np.array(cases), np.array(answers), 3.0)


def main(corpus):
    random = np.random.default_rng(0)
    excerpts = [excerpt for excerpt in editions(corpus) if not is_held_out(excerpt.name)]
    model = {"rhythm": fit_rhythm(excerpts), "key": fit_key(excerpts, random)}
    model["accents"] = np.array([fit_accents(excerpts, span, random) for span in (lambda m: m.bar, lambda m: m.pulse)])
    np.savez_compressed(MODEL, **model)  # the first readings below need the rhythms
    load_weights.cache_clear()
    model["barring"] = fit_barring(excerpts, model["accents"], random)
    np.savez_compressed(MODEL, **{name: weights.astype(np.float32) for name, weights in model.items()})


if __name__ == "__main__":
    main(Path(sys.argv[1]))
