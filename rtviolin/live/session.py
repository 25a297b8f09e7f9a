"""Keeps the worker going, and obeys each request between two of its steps."""

import math
import queue
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import assert_never

from rtviolin.devices.shortcut import make_shortcut
from rtviolin.formats import choices
from rtviolin.live.calibration import Calibration, conclude
from rtviolin.live.checkup import Checkup
from rtviolin.live.control import ControlListener
from rtviolin.live.device_lists import devices_for
from rtviolin.live.errands import Errands
from rtviolin.live.midi_choices import OF_THE_NOTES, OF_THE_PORT
from rtviolin.live.owner import OF_THE_STANDARD, OF_THE_WINDOW, Owner
from rtviolin.live.partner import Partner
from rtviolin.live.preparing import Prepared, prepare, save_fingering, with_new_finger
from rtviolin.live.set_list import SetList
from rtviolin.live.setup import Setup
from rtviolin.live.takes import Takes
from rtviolin.live.violin import Violin
from rtviolin.live.worker import Worker
from rtviolin.outputs import open_output
from rtviolin_engine.errors import Error
from rtviolin_engine.kernels import Array
from rtviolin_engine.tuner import Tuner
from rtviolin_ui import messages as ask
from rtviolin_ui.messages import Choice, Prompt, Request

Requests = queue.SimpleQueue[Request]
_KEEP_VIOLIN_SECONDS = 60.0
_WITHOUT_A_GAP = (Choice.SCORE, Choice.PART, Choice.VIEW, *OF_THE_NOTES)  # the engine that listens can take these over


class Session:
    def __init__(
        self,
        prepared: Prepared,
        worker: Worker,
        owner: Owner,
        violin: Violin,
        requests: Requests,
        control: ControlListener | None,
    ) -> None:
        self._prepared, self._worker, self._owner, self._violin = prepared, worker, owner, violin
        self._requests, self._control, self._errands, self._waiting = requests, control, Errands(), deque[Request]()
        self._partner, self._calibration = Partner(worker, owner), Calibration(owner)
        self._takes = Takes(worker, owner, self._errands, requests.put)
        self._tuner: Tuner | None = None
        self._checkup: Checkup | None = None
        self._set_list = SetList()
        self._violin_kept = time.monotonic()
        self._begin(is_new_piece=True, records=prepared.setup.record is not None)

    def run(self) -> None:
        while True:
            block = self._worker.step(self._control.ignored if self._control else 0)
            while not self._requests.empty():
                match request := self._requests.get():
                    case ask.Quit():
                        return
                    case ask.Panic():
                        self._obey(request)
                    case _:
                        self._waiting.append(request)
            try:
                self._keep_going(block)
                if self._waiting and not self._errands.others_must_wait:
                    self._obey(self._waiting.popleft())
            except Error as error:
                self._owner.say(str(error))

    def close(self) -> None:
        self._worker.finish()
        self._partner.close()

    def _obey(self, request: Request) -> None:
        owner, partner, takes = self._owner, self._partner, self._takes
        match request:
            case ask.Choose(choice, value):
                self._choose(choice, value)
            case ask.ListDevices(choice):
                self._errands.start(partial(devices_for, choice, self._setup.config), owner.tell)
            case ask.GoToBar(bar, movement):
                self._go_to(bar, movement)
            case ask.LoopBars(bars):
                self._stop_playback()
                owner.loop(bars)
                owner.choose(Choice.VIEW, "practice")
                self._go_to_the_loop()
                partner.set_metronome(owner.state.metronome, afresh=True)
            case ask.SetFinger():
                self._rebuild(partial(with_new_finger, self._setup, request))
            case ask.SaveFingering(path):
                self._errands.start(partial(save_fingering, self._prepared, path), owner.tell)
            case ask.SetDrone(pitch):
                self._stop_playback()
                partner.set_drone(pitch)
            case ask.SetMetronome():
                self._stop_playback()
                partner.set_metronome(request)
            case ask.Record(wanted):
                self._record() if wanted else takes.stop_recording()
            case ask.TakeClosed(path):
                partner.set_metronome(replace(owner.state.metronome, is_on=False))
                takes.show_new(path)
            case ask.OpenTake(path):
                self._stop_playback()
                takes.open(path)
            case ask.PlayTake():
                if takes.shelf.open_take:
                    partner.play_take(str(takes.shelf.open_take.audio), request)
            case ask.SaveReview(path):
                takes.save_page(path)
            case ask.Calibrate(True):
                self._calibration.start(self._rate_hz, self._setup.config)
            case ask.Calibrate():
                self._calibration.stop()
            case ask.NextString():
                self._calibration.next_string()
            case ask.ForgetViolin():
                self._violin.forget()
                self._rebuild(partial(replace, self._setup, profile=None), (Choice.PROFILE, ""))
                owner.tell(ask.Notice(f'"{self._violin.name}" is forgotten, and is learned afresh as you play.'))
            case ask.StepSet(steps):
                self._step_set(steps)
            case ask.PlayTestNote() | ask.SendMidiSetup():
                self._worker.outputs.post(request)
            case ask.Check(wanted):
                self._check(wanted)
            case ask.MakeShortcut():
                self._errands.start(lambda: ask.Notice(f"Made {make_shortcut()}"), owner.tell)
            case ask.Panic():
                self._worker.silence()
            case ask.WindowDied():
                owner.revive_window(request)
            case ask.WindowOpened() | ask.Quit():
                pass
            case _:
                assert_never(request)

    def _choose(self, choice: Choice, value: str) -> None:
        chosen = self._owner.state.choices.having(choice, value)
        if choice in OF_THE_WINDOW:
            self._owner.choose(choice, value)
            if choice in OF_THE_STANDARD:
                self._takes.open(self._owner.state.take)
            elif choice == Choice.VIEW:
                self._stop_playback()
        elif choice == Choice.SPEAKER:
            self._owner.choose(choice, value)
            self._partner.reopen()
        elif choice == Choice.MIDI:
            self._choose_midi(value)
        elif choice in OF_THE_PORT:
            self._prepared = replace(self._prepared, setup=self._prepared.setup.following(choice, chosen))
            self._worker.outputs.post(self._prepared.setup.config)
            self._owner.choose(choice, value)
        elif choice in (Choice.INPUT, Choice.CHANNEL):
            self._choose_input(self._setup.following(choice, chosen), choice, value)
        elif choice == Choice.VIOLIN:
            self._choose_violin(value)
        elif choice == Choice.SCORE:
            load = partial(self._setup.following, choice, chosen.having(Choice.PART, ""))
            self._rebuild(load, (choice, value), (Choice.PART, ""), *[(Choice.VIEW, "practice")] * bool(value))
        else:
            self._rebuild(partial(self._setup.following, choice, chosen), (choice, value))

    @property
    def _rate_hz(self) -> int:
        return self._worker.capture.device.rate_hz

    @property
    def _setup(self) -> Setup:
        """With all that the engine has learned of the violin, for the next engine to go on from."""
        return replace(self._prepared.setup, profile=self._worker.engine.learned_profile())

    def _keep_going(self, block: Array) -> None:
        owner = self._owner
        self._worker.pin_a4(bool(self._tuner or owner.state.drone))
        self._partner.step()
        self._errands.finish_one()
        if owner.is_due_back:
            self._go_to_the_loop()
        if owner.state.is_recording != self._worker.recorder.is_recording:
            owner.change(replace(owner.state, is_recording=self._worker.recorder.is_recording))
        if checkup := self._checkup:
            prompt = checkup.prompt
            checkup.hear(block)
            if checkup.prompt != prompt:
                owner.tell(ask.Checked(checkup.prompt))
            if checkup.is_over:
                self._checkup = None
                self._errands.start(checkup.conclude, owner.tell)
        if not (len(block) and owner.window):
            return
        if lesson := self._calibration.hear(block):
            self._errands.start(partial(conclude, lesson, owner.piece.settings.instrument), self._use_calibration, True)
        if owner.state.choices[Choice.VIEW] != "tune":
            self._tuner = None
        else:
            self._tuner = self._tuner or Tuner(
                self._rate_hz, owner.piece.settings.instrument, self._worker.engine.a4_hz
            )
            if (readings := self._tuner.process(block)) is not None:
                owner.tell(ask.Tuned(self._tuner.a4_hz, readings))
        if time.monotonic() > self._violin_kept + _KEEP_VIOLIN_SECONDS and not self._errands.others_must_wait:
            self._violin_kept, learned = time.monotonic(), self._worker.engine.learned_profile()
            self._errands.start(partial(self._violin.keep, learned), lambda _: None, exclusive=True)

    def _rebuild(self, change: Callable[[], Setup], *chosen: tuple[Choice, str]) -> None:
        """The old engine plays on until the new one is ready. `chosen` counts only if all goes well."""
        rate_hz = self._rate_hz
        self._errands.start(lambda: prepare(change(), rate_hz), partial(self._adopt, chosen), exclusive=True)

    def _adopt(self, chosen: tuple[tuple[Choice, str], ...], prepared: Prepared) -> None:
        before, self._prepared, self._tuner = self._prepared, prepared, None
        self._stop_playback()
        if chosen and all(choice in _WITHOUT_A_GAP for choice, _ in chosen):
            self._worker.send(self._worker.engine.go_on_with(prepared.engine))
        else:
            self._worker.swap(prepared.engine, keeps_a4=prepared.setup.config.notes.a4 == before.setup.config.notes.a4)
        self._worker.outputs.post(prepared.setup.config)
        for choice, value in chosen:
            self._owner.choose(choice, value)
        self._violin_kept = -math.inf  # a new profile is kept at once
        self._partner.set_drone(self._owner.state.drone)  # its A may be another now
        self._begin(prepared.piece_id != before.piece_id, self._worker.recorder.is_recording)

    def _begin(self, is_new_piece: bool, records: bool) -> None:
        """With a new engine or score. A take that is being recorded ends, and another starts."""
        owner, setup, (loop, place) = self._owner, self._prepared.setup, (self._owner.state.loop, self._owner.place)
        if owner.window and setup.score_file and is_new_piece:
            choices.remember_score(str(setup.score_file.path))
        owner.open(self._prepared.piece)
        named = owner.state.choices.having(Choice.VIOLIN, self._violin.name)
        owner.change(
            replace(owner.state, choices=named, recent_scores=choices.recent_scores(), violins=self._violin.names)
        )
        self._worker.recorder.stop()
        self._takes.turn_to(self._prepared)
        if records:
            self._takes.record(self._prepared, self._violin.name)
        if setup.score and (is_new_piece or not place):
            self._worker.send(self._worker.engine.go_to_bar(setup.from_bar, setup.movement))
            quarter = owner.place.quarter if owner.place else 0.0
            bpm = round(setup.score.bpm_at(quarter) / setup.score.bar_at(quarter).beat_quarters)
            self._partner.set_metronome(ask.SetMetronome(False, bpm))
        elif setup.score and place:
            owner.loop(loop)
            self._worker.send(self._worker.engine.go_to_bar(place.bar, place.movement))
            owner.tell(ask.Heard((place,)))  # so that the page does not move

    def _go_to(self, bar: int | None, movement: int | None) -> None:
        try:
            places = self._worker.engine.go_to_bar(bar, movement)
        except Error:
            if self._control:
                self._control.ignored += 1
            return
        if bar is None or self._owner.state.loop:
            self._owner.loop(None)
        self._worker.send(places)
        self._partner.set_metronome(self._owner.state.metronome, afresh=True)

    def _go_to_the_loop(self) -> None:
        self._owner.is_due_back = False
        if bars := self._owner.state.loop:
            self._worker.send(self._worker.engine.go_to_bar(bars.first, bars.movement))

    def _record(self) -> None:
        self._stop_playback()
        self._worker.finish()  # so that the take holds whole notes
        self._takes.record(self._prepared, self._violin.name)
        self._owner.loop(self._owner.state.loop)
        self._go_to_the_loop()
        if self._owner.state.choices[Choice.VIEW] in ("review", "tune"):
            self._owner.choose(Choice.VIEW, "practice")
        self._partner.set_metronome(self._owner.state.metronome, afresh=True)

    def _stop_playback(self) -> None:
        self._partner.play_take("", replace(self._owner.state.playback, start_seconds=None))

    def _step_set(self, steps: int) -> None:
        """The view stays as it is."""
        path, words = self._set_list.step(self._owner.state.choices, steps)
        self._owner.tell(ask.Notice(words))
        chosen = self._owner.state.choices.having(Choice.SCORE, path).having(Choice.PART, "")
        self._rebuild(partial(self._setup.following, Choice.SCORE, chosen), (Choice.SCORE, path), (Choice.PART, ""))

    def _check(self, wanted: bool) -> None:
        self._checkup, chosen = None, self._owner.state.choices
        if wanted:
            self._stop_playback()
            self._partner.set_drone(None)
            self._partner.set_metronome(replace(self._owner.state.metronome, is_on=False))
            config = self._setup.following(Choice.MIDI, chosen).config
            self._checkup = Checkup(self._worker.capture, config, chosen[Choice.SPEAKER])
            self._owner.tell(ask.Checked(self._checkup.prompt))

    def _choose_midi(self, port: str) -> None:
        self._worker.outputs.remove("midi")
        self._owner.choose(Choice.MIDI, "")
        if port:
            self._worker.outputs.add("midi", open_output("midi", port, self._setup.config))
        self._owner.choose(Choice.MIDI, port)
        self._worker.catch_up()

    def _choose_input(self, setup: Setup, choice: Choice, value: str) -> None:
        """Not as an errand: there is nothing to listen to meanwhile."""
        self._calibration.stop()
        self._check(False)
        self._worker.finish()
        self._worker.capture.switch_to(setup.config.input)
        prepared = prepare(setup, self._rate_hz)
        self._worker.start_clock()
        self._adopt(((choice, value),), prepared)
        self._partner.reopen()

    def _choose_violin(self, name: str) -> None:
        setup, violin = self._setup, self._violin

        def change() -> Setup:
            violin.keep(setup.profile)
            return replace(setup, profile=violin.take_up(name))

        self._rebuild(change, (Choice.VIOLIN, name), (Choice.PROFILE, ""))

    def _use_calibration(self, concluded: tuple[Path, Prompt]) -> None:
        self._calibration.show(concluded[1])
        self._choose(Choice.PROFILE, str(concluded[0]))
