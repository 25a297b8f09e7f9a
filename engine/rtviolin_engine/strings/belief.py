"""A Gaussian belief about many numbers, of which each observation touches few: a Kalman filter with sparse rows."""

import math
from typing import NamedTuple

import numpy as np

from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.lanes import LANES, add_scaled, load, spread, store_above


class Observation(NamedTuple):
    """values[i] = Σ weights[i, j] × state[places[i, j]], plus noise with this covariance."""

    values: Array
    places: Array
    weights: Array
    noise: Array


class Surprise(NamedTuple):
    misses: Array  # values less their prediction
    factor: Array  # the Cholesky factor of the misses' covariance
    whitened: Array
    log_likelihood: float


class Belief:
    """The first numbers have a full `covariance`. The rest are taken to stay independent, and have only `variances`."""

    def __init__(self, mean: Array, covariance: Array, variances: Array) -> None:
        self.mean, self.covariance, self.variances = (
            np.array(each, np.float32) for each in (mean, covariance, variances)
        )

    def copy(self) -> "Belief":
        return Belief(self.mean, self.covariance, self.variances)

    def weigh(self, seen: Observation, tail_degrees: float) -> Surprise:
        return Surprise(*_weigh(self.mean, self.covariance, self.variances, *seen, tail_degrees))

    def learn(self, seen: Observation, surprise: Surprise, tail_degrees: float) -> None:
        """An observation that is more surprising than usual counts for less."""
        _learn(
            self.mean, self.covariance, self.variances, seen.places, seen.weights, surprise.factor, surprise.whitened,
            tail_degrees,
        )  # fmt: skip

    def relax(self, towards: "Belief", share: float) -> None:
        """One step of an Ornstein-Uhlenbeck process, so that old observations fade and nothing can build up."""
        _mix(self.mean, towards.mean, share)
        _mix(self.covariance.ravel(), towards.covariance.ravel(), share * (2 - share))
        _mix(self.variances, towards.variances, share * (2 - share))

    def drift(self, places: list[int], memory: float, variance: float) -> None:
        """Some numbers wander about 0 with this variance, and keep only a share of what they were."""
        _drift(self.mean, self.covariance, np.array(places), memory, variance)

    def widen(self, by: "Belief", share: float) -> None:
        self.covariance += share * by.covariance
        self.variances += share * by.variances


@kernel
def _mix(values: Array, others: Array, share: float) -> None:
    for i in range(len(values)):
        values[i] += np.float32(share) * (others[i] - values[i])


@kernel
def _drift(mean: Array, covariance: Array, places: Array, memory: float, variance: float) -> None:
    for place in places:
        mean[place] *= memory
        for other in range(len(covariance)):
            covariance[place, other] *= memory
            covariance[other, place] *= memory
        covariance[place, place] += (1 - memory**2) * variance


@kernel
def whiten(factor: Array, values: Array) -> Array:
    out = values.copy()
    for i in range(len(out)):
        for j in range(i):
            out[i] -= factor[i, j] * out[j]
        out[i] /= factor[i, i]
    return out


@kernel
def score_along(factor: Array, whitened: Array, direction: Array) -> float:
    """How far the misses go in a direction, in standard deviations."""
    along, total, length = whiten(factor, direction), 0.0, 1e-12
    for i in range(len(along)):
        total, length = total + along[i] * whitened[i], length + along[i] ** 2
    return total / math.sqrt(length)


@kernel
def _combine(covariance: Array, variances: Array, places: Array, weights: Array, out: Array) -> None:
    """The covariance of one value with the whole state."""
    out[:], joint = 0.0, len(covariance)
    for a in range(len(places)):
        place, weight = np.uint64(places[a]), np.float32(weights[a])
        if places[a] >= joint:
            out[place] += weight * variances[places[a] - joint]
        elif weight:
            for k in range(joint):
                out[k] += weight * covariance[place, k]


@kernel
def _touched(places: Array, size: int) -> tuple[Array, Array]:
    """The few numbers of the state that an observation touches, in order, and where each place is among them."""
    slot_of = np.zeros(size, np.uint32)
    for place in places.ravel():
        slot_of[place] = 1
    touched = np.flatnonzero(slot_of).astype(np.uint32)
    for slot, place in enumerate(touched):
        slot_of[place] = slot
    return touched, slot_of[places.ravel()].reshape(places.shape)


@kernel
def _among(covariance: Array, variances: Array, touched: Array) -> Array:
    joint, linked = np.zeros((len(touched), len(touched)), np.float32), (touched < len(covariance)).sum()
    for row in range(linked):
        for column in range(linked):
            joint[row, column] = covariance[touched[row], touched[column]]
    for row in range(linked, len(touched)):
        joint[row, row] = variances[touched[row] - len(covariance)]
    return joint


@kernel
def _weigh(
    mean: Array, covariance: Array, variances: Array, values: Array, places: Array, weights: Array, noise: Array,
    degrees: float,
) -> tuple[Array, Array, Array, float]:  # fmt: skip
    count, width = places.shape
    touched, slots = _touched(places, len(mean))
    joint = _among(covariance, variances, touched)
    shared = np.empty(len(touched), np.float32)  # the covariance of one value with the touched numbers
    misses, factor, log_spread = values.copy(), np.zeros((count, count)), 0.0
    for i in range(count):
        shared[:] = 0
        for a in range(width):
            misses[i] -= weights[i, a] * mean[places[i, a]]
            for k in range(len(touched)):
                shared[k] += np.float32(weights[i, a]) * joint[slots[i, a], k]
        for j in range(i + 1):
            total = noise[i, j]
            for a in range(width):
                total += weights[j, a] * shared[slots[j, a]]
            for k in range(j):
                total -= factor[i, k] * factor[j, k]
            factor[i, j] = math.sqrt(max(total, 1e-9)) if i == j else total / factor[j, j]
        log_spread += math.log(factor[i, i])
    whitened, distance = whiten(factor, misses), 0.0
    for value in whitened:
        distance += value * value
    return misses, factor, whitened, -(degrees + count) / 2 * math.log1p(distance / degrees) - log_spread


@kernel
def _learn(
    mean: Array, covariance: Array, variances: Array, places: Array, weights: Array, factor: Array, whitened: Array,
    degrees: float,
) -> None:  # fmt: skip
    count, size, joint = len(places), len(mean), len(covariance)
    trust = np.float32(min(1.0, (degrees + count) / (degrees + (whitened**2).sum())))
    gains = np.zeros((count, (size // LANES + 1) * LANES), np.float32)  # whole lanes
    for i in range(count):
        gain, scale, pull = gains[i], np.float32(1 / factor[i, i]), np.float32(trust * whitened[i])
        _combine(covariance, variances, places[i], weights[i], gain)
        for j in range(i):
            row, weight = gains[j], np.float32(factor[i, j])
            for k in range(size):
                gain[k] -= weight * row[k]
        for k in range(size):
            gain[k] *= scale
            mean[k] += pull * gain[k]
    for i in range(count):
        for k, loose in enumerate(gains[i, joint:size]):
            variances[k] -= trust * loose * loose
    _take_away(covariance, gains, trust)


@kernel
def _take_away(covariance: Array, gains: Array, trust: np.float32) -> None:
    """covariance −= trust × gainsᵀ gains, four rows at a time."""
    flat, (count, stride), joint = gains.ravel(), gains.shape, len(covariance)
    sums = np.empty(4 * stride, np.float32)
    for top in range(0, joint, 4):
        for first in range(0, joint, LANES):
            a = b = c = d = spread(np.float32(0))
            for i in range(count):
                x, at = load(flat, i * stride + first), np.uint64(top)
                a, b = add_scaled(a, gains[i, at], x), add_scaled(b, gains[i, at + np.uint64(1)], x)
                c, d = add_scaled(c, gains[i, at + np.uint64(2)], x), add_scaled(d, gains[i, at + np.uint64(3)], x)
            for index, lanes in enumerate((a, b, c, d)):
                store_above(sums, index * stride + first, lanes, -np.inf)
        for index in range(min(4, joint - top)):
            row, change = covariance[top + index], sums[index * stride :]
            for k in range(joint):
                row[k] -= trust * change[k]
