"""Live violin transcription. The names in `__all__` are the whole public surface; docs/api.md describes them."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from rtviolin_engine.errors import Error

if TYPE_CHECKING:
    from rtviolin.api import Engine, plan_fingering
    from rtviolin.formats.config import load_config
    from rtviolin.formats.profiles import load_profile
    from rtviolin.formats.scores import load_score
    from rtviolin.outputs import Output

__all__ = ["Engine", "Error", "Output", "load_config", "load_profile", "load_score", "plan_fingering"]

# Imported on first use, so that `rtviolin --help` does not wait for numba.
_HOMES = {
    "Engine": "rtviolin.api",
    "Output": "rtviolin.outputs",
    "load_config": "rtviolin.formats.config",
    "load_profile": "rtviolin.formats.profiles",
    "plan_fingering": "rtviolin.api",
    "load_score": "rtviolin.formats.scores",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'rtviolin' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
