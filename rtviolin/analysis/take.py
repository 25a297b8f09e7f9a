"""One recording through the engine and into outputs."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

from rtviolin.api import SteeredEngine
from rtviolin.formats.audio import Recording
from rtviolin.formats.takes import take_of
from rtviolin.notices import notify
from rtviolin.outputs import open_output
from rtviolin.settings import Config, override
from rtviolin_engine.errors import Error
from rtviolin_engine.events import Event
from rtviolin_engine.kernels import Array
from rtviolin_engine.notes.settling import settle_a4_hz, steady_notes
from rtviolin_engine.remarks import transposition_remark
from rtviolin_engine.score import Score
from rtviolin_engine.strings.profile import Profile

_SCOUTED_SECONDS = 20.0  # a transposition that shows later is still followed, from there on


@dataclass(frozen=True)
class Job:
    config: Config
    score: Score | None = None
    profile: Profile | None = None
    channel: int | None = None
    from_bar: int | None = None
    movement: int | None = None
    a4_is_given: bool = False

    def for_recording(self, audio: Path) -> "Job":
        """One of our own takes brings its score and its A, where no flag has named others."""
        if not (take := take_of(audio)):
            return self
        job = self
        if take.a4_hz and not self.a4_is_given and self.config.notes.a4 == "auto":
            job = replace(job, config=override(job.config, "notes", a4=take.a4_hz))
        if take.score and not self.score:
            try:
                job = replace(job, score=take.load_score())
            except Error as error:
                notify(str(error))
            if not job.score:
                notify(f"{audio}: its score, {take.score}, is gone. Name it with --score to have it followed.")
        return job


def settled_a4_hz(blocks: Iterable[Array], rate_hz: int, config: Config, semitones: int = 0) -> float:
    """It listens ahead only as far as it must. `semitones` is how far the instrument lies from concert pitch."""
    scout = SteeredEngine(rate_hz, config=config)
    if semitones:
        scout.transpose(semitones)

    def events() -> Iterator[Event]:
        for block in blocks:
            yield from scout.process(block)
        yield from scout.flush()

    return settle_a4_hz(steady_notes(events()), config.instrument.open_pitches, semitones)


def _listen_ahead(path: Path, job: Job, engine: SteeredEngine) -> None:
    """Settle the A of this recording, so that its first notes are judged like its last."""
    rate_hz, semitones = Recording(path, job.channel).rate_hz, 0
    if job.score:
        scout, samples = SteeredEngine(rate_hz, job.score, config=job.config), 0
        for block in Recording(path, job.channel).blocks():
            scout.process(block)
            samples += len(block)
            if scout.transposition_semitones or samples > _SCOUTED_SECONDS * rate_hz:
                break
        scout.flush()
        semitones = scout.transposition_semitones
    engine.hold_a4(settled_a4_hz(Recording(path, job.channel).blocks(), rate_hz, job.config, semitones))
    if semitones:
        notify(f"{path}: {transposition_remark(semitones, engine.a4_hz)}")


def analyze_take(path: Path, job: Job, targets: dict[str, str], advance: Callable[[float], None]) -> str:
    """Returns a message if only part of the recording could be read.

    `targets` maps outputs to their files. `advance` is told each share of the recording that is done.
    """
    recording = Recording(path, job.channel)
    if recording.remark:
        notify(recording.remark)
    engine = SteeredEngine(recording.rate_hz, job.score, job.profile, job.config)
    if job.config.notes.a4 == "auto":
        _listen_ahead(path, job, engine)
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

        if job.from_bar is not None or job.movement is not None:
            send(engine.go_to_bar(job.from_bar, job.movement))
        for block in recording.blocks():
            send(engine.process(block))
            advance(len(block) / recording.length if recording.length else 0.0)
        send(engine.flush())
    for remark in dict.fromkeys(engine.take_remarks()):
        notify(f"{path}: {remark}")
    return recording.damage
