"""A Gaussian belief about many numbers, of which each observation touches few: a Kalman filter with sparse rows."""

import math
from typing import NamedTuple

import numpy as np

from rtviolin_engine.kernels import Array, kernel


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
    def __init__(self, mean: Array, covariance: Array) -> None:
        self.mean, self.covariance = mean.copy(), covariance.copy()

    def weigh(self, seen: Observation, tail_degrees: float) -> Surprise:
        return Surprise(*_weigh(self.mean, self.covariance, *seen, tail_degrees))

    def learn(self, seen: Observation, surprise: Surprise, tail_degrees: float) -> None:
        """An observation that is more surprising than usual counts for less."""
        _learn(self.mean, self.covariance, seen.places, seen.weights, surprise.factor, surprise.whitened, tail_degrees)

    def relax(self, towards: "Belief", share: float) -> None:
        """One step of an Ornstein-Uhlenbeck process, so that old observations fade and nothing can build up."""
        _mix(self.mean, towards.mean, share)
        _mix(self.covariance.ravel(), towards.covariance.ravel(), share * (2 - share))


@kernel
def _mix(values: Array, others: Array, share: float) -> None:
    for i in range(len(values)):
        values[i] += share * (others[i] - values[i])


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
def _combine(covariance: Array, places: Array, weights: Array, out: Array) -> None:
    """The covariance of one value with the whole state."""
    out[:] = 0.0
    for a in range(len(places)):
        row, weight = covariance[places[a]], weights[a]
        for k in range(len(out) if weight else 0):
            out[k] += weight * row[k]


@kernel
def _weigh(
    mean: Array, covariance: Array, values: Array, places: Array, weights: Array, noise: Array, degrees: float
) -> tuple[Array, Array, Array, float]:
    (count, width), shared = places.shape, np.zeros(len(mean))
    misses, factor, log_spread = values.copy(), np.zeros((count, count)), 0.0
    for i in range(count):
        _combine(covariance, places[i], weights[i], shared)
        for a in range(width):
            misses[i] -= weights[i, a] * mean[places[i, a]]
        for j in range(i + 1):
            total = noise[i, j]
            for a in range(width):
                total += weights[j, a] * shared[np.uint64(places[j, a])]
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
    mean: Array, covariance: Array, places: Array, weights: Array, factor: Array, whitened: Array, degrees: float
) -> None:
    count, size, distance = len(places), len(mean), 0.0
    gains = np.zeros((count + 3, size))  # spare rows of zeros, so that they can be taken four at a time
    for i in range(count):
        distance += whitened[i] ** 2
        gain = gains[i]
        _combine(covariance, places[i], weights[i], gain)
        for j in range(i):
            row, weight = gains[j], factor[i, j]
            for k in range(size):
                gain[k] -= weight * row[k]
        for k in range(size):
            gain[k] /= factor[i, i]
    trust = min(1.0, (degrees + count) / (degrees + distance))
    for j in range(size):
        row = covariance[j]
        for i in range(0, count, 4):
            a, b, c, d = gains[i], gains[i + 1], gains[i + 2], gains[i + 3]
            at, bt, ct, dt = trust * a[j], trust * b[j], trust * c[j], trust * d[j]
            for k in range(size):
                row[k] -= at * a[k] + bt * b[k] + ct * c[k] + dt * d[k]
        for i in range(count):
            mean[j] += trust * gains[i, j] * whitened[i]
