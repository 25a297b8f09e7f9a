import numpy as np
import pytest

from benchmarks.vibrato import judged
from rtviolin_engine.framing import HOP_SECONDS

SECONDS = np.arange(0, 2, HOP_SECONDS)


def swing(cents, hz=5.8):
    return cents * np.sin(2 * np.pi * hz * SECONDS)


@pytest.mark.parametrize(
    "cents",
    [
        swing(11),
        swing(25, 3.6),
        swing(25, 8.3),
        swing(25)[:40],
        swing(20) * (SECONDS > 1.5),
        swing(20) * (SECONDS < 0.5),
        swing(20) + 60 * SECONDS,
        swing(20) + np.random.default_rng(0).normal(0, 9, len(SECONDS)),
    ],
    ids=["narrow", "slow", "fast", "short", "late", "early", "sliding", "noisy"],
)
def test_it_is_found(cents):
    assert judged(cents).is_present


@pytest.mark.parametrize(
    "cents",
    [
        0 * SECONDS,
        swing(7),
        swing(30, 1.5),
        swing(30, 13),
        -70 * np.exp(-SECONDS / 0.05),
        -60 * np.exp(-(((SECONDS - 1) / 0.04) ** 2)),
        40.0 * (SECONDS > 1),
    ],
    ids=["still", "trembling", "wandering", "fluttering", "scoop", "dip", "step"],
)
def test_other_movement_is_not_vibrato(cents):
    assert not judged(cents).is_present


@pytest.mark.parametrize("seed", range(20))
def test_noise_is_not_vibrato(seed):
    assert not judged(np.random.default_rng(seed).normal(0, 15, len(SECONDS))).is_present
