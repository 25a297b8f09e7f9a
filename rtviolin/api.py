"""The engine as programs get it: with its kernels ready."""

from functools import cache
from typing import Any

from rtviolin.notices import notify
from rtviolin_engine import engine, warmup
from rtviolin_engine.errors import Error
from rtviolin_engine.score import Score
from rtviolin_engine.settings import EngineSettings


@cache
def warm_up() -> None:
    if not warmup.is_compiled():
        notify("Compiling for this computer. That takes a minute or so, the first time only.")
    warmup.run_every_kernel()


def _check(value: Any, kind: type, name: str) -> None:
    if value is not None and not isinstance(value, kind):
        raise Error(f"{name} is a {type(value).__name__}; pass what rtviolin.load_{name}() returns.")


class Engine(engine.Engine):
    """Samples in, events out. No call to `process` waits for the compiler."""

    def __init__(
        self, rate: float, score: Score | None = None, profile: Any = None, config: EngineSettings | None = None
    ) -> None:
        _check(score, Score, "score")
        _check(config, EngineSettings, "config")
        super().__init__(rate, score, profile, config)
        warm_up()
