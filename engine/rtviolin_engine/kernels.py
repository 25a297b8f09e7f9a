"""How per-frame arithmetic is compiled, and the array type that it works on."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Everything that lets loops vectorise, but not "no infinities": the decoders use them for "impossible".
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "afn"}


def kernel(function: Function) -> Function:
    """Compile once, cache on disk, and run without the interpreter lock."""
    return cast(Function, numba.njit(cache=True, nogil=True, fastmath=_FAST_MATH, error_model="numpy")(function))


@kernel
def affine(layer: Array, values: Array, floor: float) -> Array:
    """One layer of a network, raised to `floor`. Column 0 of `layer` is the bias."""
    out = np.empty(len(layer), np.float32)
    for unit in range(len(layer)):
        total = layer[unit, 0]
        for i in range(len(values)):
            total += layer[unit, i + 1] * values[i]
        out[unit] = max(total, floor)
    return out


def is_cached(function: Callable[..., Any]) -> bool:
    """Whether a kernel will load from disk, so that nobody has to wait for the compiler."""
    folder = Path(cast(Any, function).stats.cache_path)
    return any(folder.glob(f"*.{function.__name__}-*.nbi"))


@cache
def load_weights(name: str) -> dict[str, Array]:
    """A shipped model: plain arrays, written by a script in training/."""
    with np.load(Path(__file__).parent / "models" / f"{name}.npz", allow_pickle=False) as arrays:
        return dict(arrays)
