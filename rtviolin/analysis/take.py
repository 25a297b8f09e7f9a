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


@dataclass(frozen=True)
class Job:
    config: Config
    score: Score | None = None
    channel: int | None = None


def analyze_take(path: Path, job: Job, targets: dict[str, str], advance: Callable[[float], None]) -> None:
    """`targets` maps outputs to their files. `advance` is told each share of the recording that is done."""
    recording = Recording(path, job.channel)
    engine = Engine(recording.rate_hz, job.score, None, job.config)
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

        for block in recording.blocks():
            send(engine.process(block))
            advance(len(block) / recording.length if recording.length else 0.0)
        send(engine.flush())
