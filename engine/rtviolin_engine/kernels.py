"""How per-frame arithmetic is compiled, and the array type that it works on."""

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import is_jitted
from numpy.typing import NDArray

from rtviolin_engine.kernel_cache import KernelCache

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

# Everything that lets loops vectorise, but not "no infinities": the decoders use them for "impossible".
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz", "afn"}


def kernel(function: Function) -> Function:
    """Compile once, cache on disk, and run without the interpreter lock."""
    compiled = numba.njit(nogil=True, fastmath=_FAST_MATH, error_model="numpy")(function)
    if is_jitted(compiled):  # not under NUMBA_DISABLE_JIT
        compiled._cache = KernelCache(compiled)
    return cast(Function, compiled)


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
    return not is_jitted(function) or cast(Any, function)._cache.is_filled()


@cache
def load_weights(name: str) -> dict[str, Array]:
    """A shipped model: plain arrays, written by a script in training/."""
    with np.load(Path(__file__).parent / "models" / f"{name}.npz", allow_pickle=False) as arrays:
        return dict(arrays)
