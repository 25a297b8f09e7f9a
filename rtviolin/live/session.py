"""One run of the live path, from opening the devices to the last note-off."""

import gc
import queue
import signal
import sys
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from pathlib import Path

from rtviolin.analysis.lessons import profile_of, summary
from rtviolin.api import Engine, warm_up
from rtviolin.display.link import Command, DisplayOutput, has_screen
from rtviolin.formats import choices
from rtviolin.formats.profiles import load_profile, save_profile
from rtviolin.formats.scores import load_score
from rtviolin.live.capture import Capture
from rtviolin.live.control import ControlListener
from rtviolin.live.dispatch import Dispatcher
from rtviolin.live.lesson import INTRODUCTION, Lesson
from rtviolin.live.worker import Worker
from rtviolin.notices import notify
from rtviolin.outputs import open_output
from rtviolin.outputs.take import TakeOutput
from rtviolin.outputs.terminal import MeterOutput, NoteListOutput
from rtviolin.settings import Config, override, parse_a4
from rtviolin_engine.errors import Error
from rtviolin_engine.score import Score
from rtviolin_engine.timbre.string_model import Profile


@dataclass(frozen=True)
class Setup:
    config: Config
    score: Score | None = None
    profile: Profile | None = None
    record: Path | None = None
    from_bar: int | None = None

    def choosing(self, name: str, value: str) -> "Setup":
        """With one of the window's choices. An empty value is none, or the default."""
        if name == "score":
            return replace(self, score=load_score(value) if value else None, from_bar=None)
        if name == "profile":
            return replace(self, profile=load_profile(value) if value else None)
        if name == "a4":
            return replace(self, config=override(self.config, "notes", a4=parse_a4(value or "auto")))
        if name == "channel":
            return replace(self, config=override(self.config, "input", channel=int(value) if value.isdecimal() else 1))
        if name == "input":
            return replace(self, config=override(self.config, "input", device=value or None))
        return replace(self, config=override(self.config, "midi", port=value or None))


def run_session(setup: Setup, wants_window: bool, named: dict[str, str]) -> None:
    """`named` are the choices that flags or a config made; they win over the ones that the window remembers."""
    with Session(setup, named) as session:
        session.open(wants_window and has_screen())
        session.run()


class Session(ExitStack):
    _capture: Capture  # these two come with `open`
    _worker: Worker

    def __init__(self, setup: Setup, named: dict[str, str]) -> None:
        super().__init__()
        self._setup, self._chosen = setup, dict(named)
        self._commands = queue.SimpleQueue[Command]()
        self._outputs = Dispatcher()
        self._control: ControlListener | None = None
        self._lesson: Lesson | None = None

    def open(self, with_window: bool) -> None:
        config, outputs = self._setup.config, self._outputs
        self.callback(self._close)
        if config.osc.control:
            self._control = self.enter_context(
                closing(ControlListener(config.osc.control, config.osc.prefix, self._commands))
            )
        for name, target in ({"midi": config.midi.port, "osc": config.osc.send} | config.outputs).items():
            if target is not None:
                outputs.add(name, open_output(name, target, config))
        outputs.add("terminal", (MeterOutput if sys.stdout.isatty() else NoteListOutput)("-", config))
        if with_window:
            outputs.add("display", DisplayOutput(config, self._commands))
        warm_up()
        self._capture = Capture(config.input)
        self._start(self._setup)
        for name, value in choices.remembered().items() if with_window else ():
            if name in choices.OF_THE_ENGINE and name not in self._chosen and value:
                self._obey("choose", name, value)

    def run(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: self._commands.put(("quit",)))
        gc.freeze()  # or a full collection would walk all of numba in the middle of a note
        sys.setswitchinterval(0.0005)
        device, channel = self._capture.device, self._setup.config.input.channel
        self._outputs.call("set_choices", dict(self._chosen))
        self._capture.read()  # what came in while the engine was built is not an overrun
        notify(f'Listening to "{device.name}", channel {channel}, at {device.rate_hz} Hz. Ctrl-C stops.')
        while True:
            block = self._worker.step(self._control.ignored if self._control else 0)
            if self._lesson and len(block):
                self._obey("teach", block)
            if not self._commands.empty():
                if (command := self._commands.get())[0] == "quit":
                    return self._worker.finish()
                self._obey(*command)

    def _close(self) -> None:
        self._outputs.close()
        if hasattr(self, "_capture"):
            self._capture.close()
        if self._control and self._control.ignored:
            notify(f"{self._control.ignored} OSC control messages were ignored: malformed, unknown or too many.")

    def _start(self, setup: Setup) -> None:
        """A new engine, on a clock of its own, and so a new take."""
        device = self._capture.device
        engine = Engine(device.rate_hz, setup.score, setup.profile, setup.config)
        if hasattr(self, "_worker"):
            self._worker.finish()
        if setup.record:
            self._outputs.add("recording", TakeOutput(setup.record, setup.config, device.rate_hz))
        self._outputs.call("set_score", setup.score, setup.config)
        if setup.score:
            self._outputs.call("send", engine.go_to_bar(setup.from_bar))
        self._worker, self._setup = Worker(self._capture, engine, self._outputs, setup.config.input), setup

    def _obey(self, name: str, *arguments: object) -> None:
        try:
            getattr(self, f"_on_{name}")(*arguments)
        except Error as error:
            notify(str(error))
            self._outputs.call("say", str(error))
            self._outputs.call("set_choices", dict(self._chosen))

    def _on_bar(self, bar: int | None) -> None:
        try:
            self._outputs.call("send", self._worker.engine.go_to_bar(bar))
        except Error:
            if self._control:
                self._control.ignored += 1

    def _on_gone(self) -> None:
        self._lesson = None

    def _on_panic(self) -> None:
        self._worker.finish()
        self._outputs.call("silence")

    def _on_choose(self, name: str, value: str) -> None:
        setup = self._setup.choosing(name, value)
        if name == "midi":
            self._outputs.remove("midi")
            self._chosen["midi"] = ""
            if value:
                self._outputs.add("midi", open_output("midi", value, setup.config))
            self._setup = setup
        else:
            if name in ("input", "channel"):
                self._on_calibrate(False)
                self._capture.switch_to(setup.config.input)
            self._start(setup)
        self._chosen[name] = value
        choices.remember(name, value)
        self._outputs.call("set_choices", dict(self._chosen))
        self._worker.catch_up()

    def _on_calibrate(self, wanted: bool) -> None:
        self._lesson = Lesson(self._capture.device.rate_hz, self._setup.config) if wanted else None
        self._outputs.call("prompt", self._lesson.prompt if self._lesson else "", INTRODUCTION)

    def _on_teach(self, block: object) -> None:
        assert self._lesson
        lesson, before, instrument = self._lesson, self._lesson.prompt, self._setup.config.instrument
        lesson.process(block)  # type: ignore[arg-type]
        if lesson.is_over:
            self._on_calibrate(False)
            profile, path = profile_of(lesson.notes, instrument, False), choices.new_profile_path(instrument.name)
            save_profile(profile, path)
            self._on_choose("profile", str(path))
            self._outputs.call("say", summary(profile, instrument))
        elif lesson.prompt != before:
            self._outputs.call("prompt", lesson.prompt, INTRODUCTION)
