"""Keeps the worker going, and obeys each request between two of its steps."""

import queue
from collections import deque
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import assert_never

from rtviolin.analysis.lessons import profile_of, summary
from rtviolin.analysis.scales import INTRODUCTION, Lesson
from rtviolin.api import Engine
from rtviolin.formats import choices
from rtviolin.formats.profiles import save_profile
from rtviolin.live.control import ControlListener
from rtviolin.live.device_lists import devices_for
from rtviolin.live.errands import Errands
from rtviolin.live.owner import OF_THE_WINDOW, Owner
from rtviolin.live.recorder import Occasion
from rtviolin.live.setup import Setup
from rtviolin.live.worker import Worker
from rtviolin.outputs import open_output
from rtviolin_engine.errors import Error
from rtviolin_engine.kernels import Array
from rtviolin_ui import messages as ask
from rtviolin_ui.messages import Choice, Choices, Notice, Piece, Prompt, Request

Requests = queue.SimpleQueue[Request]


class Session:
    def __init__(
        self, setup: Setup, worker: Worker, owner: Owner, requests: Requests, control: ControlListener | None
    ) -> None:
        self._setup, self._worker, self._owner, self._requests, self._control = setup, worker, owner, requests, control
        self._errands, self._waiting = Errands(), deque[Request]()
        self._lesson: Lesson | None = None
        self._begin()

    def run(self) -> None:
        while True:
            block = self._worker.step(self._control.ignored if self._control else 0)
            while not self._requests.empty():
                if (request := self._requests.get()) == ask.Quit():
                    return
                self._waiting.append(request) if request != ask.Panic() else self._obey(request)
            try:
                if self._lesson and len(block):
                    self._teach(self._lesson, block)
                self._errands.finish_one()
                if self._waiting and not self._errands.others_must_wait:
                    self._obey(self._waiting.popleft())
            except Error as error:
                self._owner.say(str(error))

    def _obey(self, request: Request) -> None:
        match request:
            case ask.Choose(choice, value) if choice in OF_THE_WINDOW:
                self._owner.choose(choice, value)
            case ask.Choose(Choice.MIDI, port):
                self._choose_midi(port)
            case ask.Choose(Choice.INPUT | Choice.CHANNEL as choice, value):
                self._choose_input(choice, value)
            case ask.Choose(choice, value):
                self._choose_for_the_engine(choice, value)
            case ask.ListDevices(choice):
                self._errands.start(partial(devices_for, choice, self._setup.config), self._owner.tell)
            case ask.GoToBar(bar, movement):
                self._go_to(bar, movement)
            case ask.Calibrate(wanted):
                self._calibrate(wanted)
            case ask.Panic():
                self._worker.silence()
            case ask.WindowDied():
                self._owner.revive_window(request)
            case ask.WindowOpened() | ask.Quit():
                pass
            case _:
                assert_never(request)

    def _begin(self) -> None:
        """With a new engine. What a take is of cannot change, so a new one starts."""
        setup, worker = self._setup, self._worker
        self._owner.open(Piece(setup.score, setup.config))
        if setup.record:
            title, violin = setup.score.title if setup.score else "", self._owner.state.choices[Choice.PROFILE]
            rate_hz, now, a4_hz = worker.capture.device.rate_hz, worker.gauges.seconds, worker.engine.a4_hz
            worker.recorder.start(
                Occasion(setup.record, rate_hz, now, a4_hz, setup.score_file, title, Path(violin).stem)
            )
        if setup.score:
            worker.send(worker.engine.go_to_bar(setup.from_bar, setup.movement))

    def _go_to(self, bar: int | None, movement: int | None) -> None:
        try:
            places = self._worker.engine.go_to_bar(bar, movement)
        except Error:
            if self._control:
                self._control.ignored += 1
            return
        if bar is None:
            self._owner.restart()
        self._worker.send(places)

    def _choose_midi(self, port: str) -> None:
        self._worker.outputs.remove("midi")
        self._owner.choose(Choice.MIDI, "")
        if port:
            self._worker.outputs.add("midi", open_output("midi", port, self._setup.config))
        self._owner.choose(Choice.MIDI, port)
        self._worker.catch_up()

    def _choose_input(self, choice: Choice, value: str) -> None:
        setup, worker = self._setup.following(choice, self._owner.state.choices.having(choice, value)), self._worker
        self._calibrate(False)
        worker.finish()
        worker.capture.switch_to(setup.config.input)
        engine = Engine(worker.capture.device.rate_hz, setup.score, setup.profile, setup.config)
        worker.start_clock()
        self._adopt(choice, value, (setup, engine))

    def _choose_for_the_engine(self, choice: Choice, value: str) -> None:
        chosen = self._owner.state.choices.having(choice, value)
        if choice == Choice.SCORE:
            chosen = chosen.having(Choice.PART, "")
        work = partial(_prepare, self._setup, choice, chosen, self._worker.capture.device.rate_hz)
        self._errands.start(work, partial(self._adopt, choice, value), exclusive=True)

    def _adopt(self, choice: Choice, value: str, prepared: tuple[Setup, Engine]) -> None:
        self._setup, engine = prepared
        self._worker.swap(engine)
        self._owner.choose(choice, value)
        if choice == Choice.SCORE:
            self._owner.choose(Choice.PART, "")
            if value:
                self._owner.choose(Choice.VIEW, "practice")
        self._begin()

    def _calibrate(self, wanted: bool) -> None:
        self._lesson = Lesson(self._worker.capture.device.rate_hz, self._setup.config) if wanted else None
        self._prompt()

    def _prompt(self) -> None:
        prompt = Prompt(self._lesson.prompt, INTRODUCTION) if self._lesson else None
        self._owner.change(replace(self._owner.state, prompt=prompt))

    def _teach(self, lesson: Lesson, block: Array) -> None:
        instrument = self._setup.config.instrument
        lesson.process(block)
        if not lesson.is_over:
            return self._prompt()
        self._calibrate(False)
        profile, path = profile_of(lesson.notes, instrument, False), choices.new_profile_path(instrument.name)
        save_profile(profile, path)
        self._waiting.append(ask.Choose(Choice.PROFILE, str(path)))
        self._owner.tell(Notice(summary(profile, instrument)))


def _prepare(setup: Setup, choice: Choice, chosen: Choices, rate_hz: int) -> tuple[Setup, Engine]:
    setup = setup.following(choice, chosen)
    return setup, Engine(rate_hz, setup.score, setup.profile, setup.config)
