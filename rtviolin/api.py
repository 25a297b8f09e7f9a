"""The engine and the planner as programs get them: arguments checked, and kernels ready."""

from functools import cache
from numbers import Integral
from typing import Any

from rtviolin.notices import notify
from rtviolin_engine import engine, warmup
from rtviolin_engine.errors import Error
from rtviolin_engine.fingering.hands import Hand
from rtviolin_engine.fingering.plan import Planner, plan_of
from rtviolin_engine.fingering.styles import moves_for
from rtviolin_engine.score import Score
from rtviolin_engine.settings import EngineSettings
from rtviolin_engine.steering import Steering
from rtviolin_engine.strings.profile import Profile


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
        self,
        rate: float,
        score: Score | None = None,
        profile: Profile | None = None,
        config: EngineSettings | None = None,
    ) -> None:
        _check(score, Score, "score")
        _check(profile, Profile, "profile")
        _check(config, EngineSettings, "config")
        super().__init__(rate, score, profile, config)
        warm_up()


class SteeredEngine(Engine, Steering):
    """The application's own, which programs do not get."""


def plan_fingering(score: Score, lag: int | None = None, config: EngineSettings | None = None) -> list[Hand]:
    """One fingering for each of `score.notes`. `lag` is the notes of look-ahead; None is the whole piece."""
    _check(score or "", Score, "score")
    _check(config, EngineSettings, "config")
    if lag is not None and not (isinstance(lag, Integral) and lag >= 0):
        raise Error(f"lag is {lag!r}; give a number of notes from 0 up, or None for the whole piece.")
    settings = config or EngineSettings()
    if lag is None:
        return list(plan_of(score, settings.instrument, settings.fingering))
    moves = moves_for(settings.instrument, settings.fingering, score)
    return Planner(score, moves, settings.fingering).plan(int(lag))
