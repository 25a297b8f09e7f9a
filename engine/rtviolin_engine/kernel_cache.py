"""Keeps compiled kernels on disk for as long as all that they draw on stays the same.

Numba looks only at a kernel's own file, though it compiles other files' constants and kernels into it.
"""

import hashlib
import inspect
from collections.abc import Iterator
from contextlib import suppress
from enum import EnumMeta
from functools import cached_property
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, get_args

import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.extending import is_jitted


class KernelCache(FunctionCache):
    """A kernel's files are named by its fingerprint, so stale code is never found."""

    def __init__(self, kernel: Any) -> None:
        super().__init__(kernel.py_func)
        del self._cache_file  # made at the first call, when every name that the kernel uses is defined
        self._kernel = kernel
        self._prefix = f"{kernel.__module__.rpartition('.')[2]}.{kernel.__name__}-"
        self._python_tag = self._impl.filename_base.rpartition(".")[2]

    @cached_property
    def _stem(self) -> str:
        return f"{self._prefix}{fingerprint(self._kernel)}.{self._python_tag}"

    @cached_property
    def _cache_file(self) -> Any:
        return IndexDataCacheFile(self.cache_path, self._stem, source_stamp=None)

    def is_filled(self) -> bool:
        return bool(self._cache_file._load_index())

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(OSError):  # on a full disk the kernel still runs, and is compiled again next time
            super().save_overload(signature, compiled)
            for path in Path(self.cache_path).glob(f"{self._prefix}*.{self._python_tag}.*"):
                if not path.name.startswith(self._stem):
                    path.unlink()


def fingerprint(kernel: Any) -> str:
    """Changes with the kernel's code, and with the constants, records and kernels that it uses. Not with comments."""
    return hashlib.sha256("\0".join(_describe(kernel, set())).encode()).hexdigest()[:16]


def _describe(value: Any, seen: set[int]) -> Iterator[str]:
    """The same words in every process: no address, path or line number."""
    if is_jitted(value) or (isinstance(value, type) and not get_args(value)):
        yield f"{value.__module__}.{value.__qualname__}"
        if id(value) not in seen:
            seen.add(id(value))
            yield from _describe(_inside_kernel(value) if is_jitted(value) else _inside_class(value), seen)
    elif isinstance(value, CodeType):
        yield value.co_code.hex()
        yield from _describe((value.co_consts, value.co_names, value.co_varnames), seen)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape} {value.strides} {hashlib.sha256(value.tobytes()).hexdigest()}"
    elif isinstance(value, tuple | list):
        yield f"{len(value)} of {getattr(value, '_fields', '')}"
        for item in value:
            yield from _describe(item, seen)
    elif isinstance(value, set | frozenset):
        yield repr(sorted(map(repr, value)))
    elif isinstance(value, int | float | complex | str | bytes | slice | np.generic | np.dtype | None):
        yield repr(value)
    elif get_args(value):
        yield from _describe(get_args(value), seen)
    elif isinstance(written := getattr(value, "_defn", value), FunctionType):  # an intrinsic, or a helper
        with suppress(OSError):
            yield Path(inspect.getfile(written)).read_text("utf-8")
    else:
        yield getattr(value, "__name__", type(value).__name__)


def _inside_kernel(kernel: Any) -> list[Any]:
    function = kernel.py_func
    names = sorted(_names_in(function.__code__))
    used = [function.__globals__[name] for name in names if name in function.__globals__]
    package = function.__module__.partition(".")[0]
    own_modules = [each for each in used if isinstance(each, ModuleType) and each.__name__.partition(".")[0] == package]
    used += [getattr(module, name) for module in own_modules for name in names if hasattr(module, name)]
    options = sorted(kernel.targetoptions.items())
    return [function.__code__, function.__defaults__, list(function.__annotations__.values()), options, used]


def _inside_class(kind: type) -> list[Any]:
    if isinstance(kind, EnumMeta):
        return [(name, member.value) for name, member in kind.__members__.items()]  # type: ignore[var-annotated]
    if hasattr(kind, "_fields"):
        return [kind._fields, list(inspect.get_annotations(kind).values()), list(kind._field_defaults.values())]  # type: ignore[attr-defined]
    return []


def _names_in(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names_in(inner) for inner in code.co_consts if isinstance(inner, CodeType)))
