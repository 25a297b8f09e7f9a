"""Opens all that a live run needs, and closes it again however the run ends."""

import gc
import queue
import sys
from contextlib import ExitStack, closing
from dataclasses import replace

from rtviolin.api import Engine
from rtviolin.devices.capture import Capture
from rtviolin.display.link import has_screen
from rtviolin.formats import choices
from rtviolin.live.control import ControlListener
from rtviolin.live.dispatch import Dispatcher
from rtviolin.live.endings import on_closed_console, on_signals
from rtviolin.live.midi_choices import OF_THE_NOTES, OF_THE_PORT
from rtviolin.live.owner import OF_THE_WINDOW, Owner
from rtviolin.live.preparing import prepare
from rtviolin.live.session import Requests, Session
from rtviolin.live.setup import Setup
from rtviolin.live.violin import Violin
from rtviolin.live.warming import warm_up_in_view
from rtviolin.live.worker import Worker
from rtviolin.notices import notify
from rtviolin.outputs import open_output
from rtviolin.outputs.terminal import MeterOutput, NoteListOutput
from rtviolin.settings import Config
from rtviolin_engine.errors import Error
from rtviolin_ui.messages import VIEWS, Choice, Choices, Piece, Quit, RunState


def run_live(setup: Setup, wants_window: bool, named: Choices, requests: Requests | None = None) -> None:
    """`named` are the choices that flags or a config made; they win over the ones that the window remembers."""
    requests, config, control = requests or queue.SimpleQueue(), setup.config, None
    with on_closed_console(lambda: requests.put(Quit())), ExitStack() as stack:
        if config.osc.control:
            control = ControlListener(config.osc.control, config.osc.prefix, requests.put)
            stack.callback(control.tell_of_ignored)
            stack.callback(control.close)
        later = stack.enter_context(ExitStack())  # closed after the outputs, so that notes end first
        outputs = stack.enter_context(closing(Dispatcher()))
        _open_outputs(outputs, config)
        owner = later.enter_context(closing(Owner(requests.put, RunState(named), Piece(None, config))))
        if wants_window and has_screen():
            owner.change(RunState(remembered_view(named)))
            owner.open_window()
        warm_up_in_view(owner)
        remembered = _Remembered(owner, named, setup)
        capture = later.enter_context(closing(remembered.open_input()))
        remembered.open_midi(outputs)
        violin = Violin(config.instrument, named[Choice.PROFILE], is_kept=owner.window is not None)
        prepared = prepare(remembered.for_the_engine(violin), capture.device.rate_hz, owner.window is not None)
        outputs.post(prepared.setup.config)
        worker = Worker(capture, prepared.engine, outputs, owner, config.input)
        later.callback(_keep_learning, violin, worker)
        later.callback(worker.recorder.close)
        on_signals(lambda: requests.put(Quit()))
        session = stack.enter_context(closing(Session(prepared, worker, owner, violin, requests, control)))
        gc.freeze()  # or a full collection would walk all of numba in the middle of a note
        sys.setswitchinterval(0.0001)  # the engine asks for the lock back after each kernel, also beside an errand
        capture.read()  # what came in while the engine was built is not an overrun
        device, channel = capture.device, remembered.setup.config.input.channel
        notify(f'Listening to "{device.name}", channel {channel}, at {device.rate_hz} Hz. Ctrl-C stops.')
        session.run()


def _keep_learning(violin: Violin, worker: Worker) -> None:
    try:
        violin.keep(worker.engine.learned_profile())
    except Error as error:
        notify(str(error))


def remembered_view(named: Choices, views: tuple[str, ...] = VIEWS) -> Choices:
    """With the window's own choices as they were last time. A score that was asked for is shown."""
    stored, shows_score = choices.remembered(), named[Choice.SCORE] and not named[Choice.VIEW]
    for choice in (*OF_THE_WINDOW, Choice.SPEAKER):
        named = named.having(choice, named[choice] or stored.get(choice, ""))
    if named[Choice.VIEW] not in views:
        named = named.having(Choice.VIEW, "")
    return named.having(Choice.VIEW, "practice") if shows_score else named


def _open_outputs(outputs: Dispatcher, config: Config) -> None:
    for name, target in ({"midi": config.midi.port, "osc": config.osc.send} | config.outputs).items():
        if target is not None:
            outputs.add(name, open_output(name, target, config))
    outputs.add("terminal", (MeterOutput if sys.stdout.isatty() else NoteListOutput)("-", config))


class _Remembered:
    """Takes up the choices of last time. One that no longer works is passed over, with a notice, but not forgotten."""

    def __init__(self, owner: Owner, named: Choices, setup: Setup) -> None:
        self._owner, self.setup = owner, setup
        stored = choices.remembered() if owner.window else {}
        self._stored = {choice: stored[choice] for choice in Choice if stored.get(choice) and not named[choice]}

    def open_input(self) -> Capture:
        for wanted in ((Choice.INPUT, Choice.CHANNEL), (Choice.INPUT,)):
            if wanted[-1] in self._stored:
                try:
                    setup, chosen = self._with(*wanted)
                    capture = Capture(setup.config.input)
                    self._adopt(setup, chosen)
                    return capture
                except Error as error:
                    self._owner.say(str(error))
        return Capture(self.setup.config.input)

    def open_midi(self, outputs: Dispatcher) -> None:
        for choice in (*OF_THE_PORT, *OF_THE_NOTES):
            try:
                self._adopt(*self._with(choice))
            except Error as error:
                self._owner.say(str(error))
        if Choice.MIDI in self._stored:
            try:
                setup, chosen = self._with(Choice.MIDI)
                outputs.add("midi", open_output("midi", chosen[Choice.MIDI], setup.config))
                self._adopt(setup, chosen)
            except Error as error:
                self._owner.say(str(error))

    def for_the_engine(self, violin: Violin) -> Setup:
        """What was learned of the violin comes before a profile that was once chosen, as it grew out of that."""
        try:
            if not self.setup.profile and (learned := violin.take_up(self._stored.get(Choice.VIOLIN, ""))):
                self.setup = replace(self.setup, profile=learned)
                self._stored.pop(Choice.PROFILE, None)
        except Error as error:
            self._owner.say(str(error))
        for wanted in ((Choice.A4,), (Choice.LEVEL,), (Choice.PROFILE,), (Choice.PART, Choice.SCORE)):
            if wanted[-1] in self._stored:
                try:
                    setup, chosen = self._with(*wanted)
                    Engine(48000, None, setup.profile, setup.config)
                    self._adopt(setup, chosen)
                except Error as error:
                    self._owner.say(str(error))
        return self.setup

    def _with(self, *wanted: Choice) -> tuple[Setup, Choices]:
        setup, chosen = self.setup, self._owner.state.choices
        for choice in (choice for choice in wanted if choice in self._stored):
            chosen = chosen.having(choice, self._stored[choice])
            setup = setup if choice == Choice.PART else setup.following(choice, chosen)
        return setup, chosen

    def _adopt(self, setup: Setup, chosen: Choices) -> None:
        self.setup = setup
        self._owner.change(replace(self._owner.state, choices=chosen))
