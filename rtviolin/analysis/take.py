"""One recording through the engine and into outputs."""

from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass
from pathlib import Path

from rtviolin.api import Engine
from rtviolin.formats.audio import Recording
from rtviolin.outputs import open_output
from rtviolin.settings import Config
from rtviolin_engine.errors import Error
from rtviolin_engine.events import Event
from rtviolin_engine.score import Score
from rtviolin_engine.strings.profile import Profile


@dataclass(frozen=True)
class Job:
    config: Config
    score: Score | None = None
    profile: Profile | None = None
    channel: int | None = None
    from_bar: int | None = None


def analyze_take(path: Path, job: Job, targets: dict[str, str], advance: Callable[[float], None]) -> str:
    """Returns a message if only part of the recording could be read.

    `targets` maps outputs to their files. `advance` is told each share of the recording that is done.
    """
    recording = Recording(path, job.channel)
    engine = Engine(recording.rate_hz, job.score, job.profile, job.config)
    with ExitStack() as stack:
        outputs = {
            name: stack.enter_context(closing(open_output(name, target, job.config)))
            for name, target in (job.config.outputs | targets).items()
        }

        def send(events: list[Event]) -> None:
            for name, output in outputs.items():
                try:
                    output.send(events)
                except Exception as error:
                    raise Error(f'{path}: the output "{name}" failed: {error}. Check where it writes to.') from None

        if job.from_bar is not None:
            send(engine.go_to_bar(job.from_bar))
        for block in recording.blocks():
            send(engine.process(block))
            advance(len(block) / recording.length if recording.length else 0.0)
        send(engine.flush())
    return recording.damage
