"""One run of the live path, from opening the devices to the last note-off."""

import gc
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack, closing

from rtviolin.analysis.lessons import profile_of, summary
from rtviolin.analysis.scales import INTRODUCTION, Lesson
from rtviolin.api import Engine, warm_up
from rtviolin.display.link import DisplayOutput, has_screen
from rtviolin.formats import choices
from rtviolin.formats.profiles import save_profile
from rtviolin.live.capture import Capture
from rtviolin.live.commands import Commands
from rtviolin.live.control import ControlListener
from rtviolin.live.dispatch import Dispatcher
from rtviolin.live.setup import Setup
from rtviolin.live.worker import Worker
from rtviolin.notices import notify
from rtviolin.outputs import open_output
from rtviolin.outputs.take import TakeOutput
from rtviolin.outputs.terminal import MeterOutput, NoteListOutput
from rtviolin.settings import Config
from rtviolin_engine.errors import Error
from rtviolin_engine.kernels import Array


def run_session(setup: Setup, wants_window: bool, named: dict[str, str], commands: Commands) -> None:
    """`named` are the choices that flags or a config made; they win over the ones that the window remembers."""
    config, with_window, control = setup.config, wants_window and has_screen(), None
    with ExitStack() as stack:
        if config.osc.control:
            control = stack.enter_context(closing(ControlListener(config.osc.control, config.osc.prefix, commands)))
            stack.callback(control.tell_of_ignored)
        devices = stack.enter_context(ExitStack())  # closed after the outputs, so that notes end first
        outputs = stack.enter_context(closing(Dispatcher()))
        _open_outputs(outputs, config)
        if with_window:
            outputs.add("display", DisplayOutput(config, commands))
        warm_up()
        session = Session(setup, named, devices.enter_context(closing(Capture(config.input))), outputs, control)
        if with_window:
            session.restore_choices()
        session.run(commands)


def _open_outputs(outputs: Dispatcher, config: Config) -> None:
    for name, target in ({"midi": config.midi.port, "osc": config.osc.send} | config.outputs).items():
        if target is not None:
            outputs.add(name, open_output(name, target, config))
    outputs.add("terminal", (MeterOutput if sys.stdout.isatty() else NoteListOutput)("-", config))


class Session:
    """Keeps the worker going, and obeys each command between two of its steps."""

    def __init__(
        self,
        setup: Setup,
        named: dict[str, str],
        capture: Capture,
        outputs: Dispatcher,
        control: ControlListener | None,
    ) -> None:
        self._setup, self._chosen = setup, dict(named)
        self._capture, self._outputs, self._control = capture, outputs, control
        self._lesson: Lesson | None = None
        self._worker = self._new_take(self._new_engine(setup), setup)

    def restore_choices(self) -> None:
        for name, value in choices.remembered().items():
            if name in choices.OF_THE_ENGINE and name not in self._chosen and value:
                self._attempt(self._on_choose, name, value)

    def run(self, commands: Commands) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: commands.put(("quit",)))
        gc.freeze()  # or a full collection would walk all of numba in the middle of a note
        sys.setswitchinterval(0.0005)
        device, channel = self._capture.device, self._setup.config.input.channel
        self._outputs.call("set_choices", dict(self._chosen))
        self._capture.read()  # what came in while the engine was built is not an overrun
        notify(f'Listening to "{device.name}", channel {channel}, at {device.rate_hz} Hz. Ctrl-C stops.')
        while True:
            block = self._worker.step(self._control.ignored if self._control else 0)
            if self._lesson and len(block):
                self._attempt(self._teach, self._lesson, block)
            if not commands.empty():
                name, *arguments = commands.get()
                if name == "quit":
                    return self._worker.finish()
                self._attempt(getattr(self, f"_on_{name}"), *arguments)

    def _new_engine(self, setup: Setup) -> Engine:
        return Engine(self._capture.device.rate_hz, setup.score, setup.profile, setup.config)

    def _new_take(self, engine: Engine, setup: Setup) -> Worker:
        """Each engine has a clock of its own, and so a take of its own."""
        if setup.record:
            self._outputs.add("recording", TakeOutput(setup.record, setup.config, self._capture.device.rate_hz))
        self._outputs.call("set_score", setup.score, setup.config)
        if setup.score:
            self._outputs.call("send", engine.go_to_bar(setup.from_bar))
        return Worker(self._capture, engine, self._outputs, setup.config.input)

    def _attempt(self, action: Callable[..., None], *arguments: object) -> None:
        try:
            action(*arguments)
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
        else:
            if name in ("input", "channel"):
                self._on_calibrate(False)
                self._capture.switch_to(setup.config.input)
            engine = self._new_engine(setup)
            self._worker.finish()
            self._worker = self._new_take(engine, setup)
        self._setup, self._chosen[name] = setup, value
        choices.remember(name, value)
        self._outputs.call("set_choices", dict(self._chosen))
        self._worker.catch_up()

    def _on_calibrate(self, wanted: bool) -> None:
        self._lesson = Lesson(self._capture.device.rate_hz, self._setup.config) if wanted else None
        self._outputs.call("prompt", self._lesson.prompt if self._lesson else "", INTRODUCTION)

    def _teach(self, lesson: Lesson, block: Array) -> None:
        before, instrument = lesson.prompt, self._setup.config.instrument
        lesson.process(block)
        if lesson.is_over:
            self._on_calibrate(False)
            profile, path = profile_of(lesson.notes, instrument, False), choices.new_profile_path(instrument.name)
            save_profile(profile, path)
            self._on_choose("profile", str(path))
            self._outputs.call("say", summary(profile, instrument))
        elif lesson.prompt != before:
            self._outputs.call("prompt", lesson.prompt, INTRODUCTION)
