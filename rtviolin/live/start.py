"""Opens all that a live run needs, and closes it again however the run ends."""

import asyncio
import gc
import sys
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

from rtviolin.display.link import has_screen
from rtviolin.formats.files import Draft, write_failure
from rtviolin.live.audio_loop import AudioLoop
from rtviolin.live.compiling import warm_up_in_view
from rtviolin.live.controller import Controller, Requests
from rtviolin.live.delivery import Outputs
from rtviolin.live.endings import on_closed_console, on_signals
from rtviolin.live.engines import Engines, build_engine
from rtviolin.live.features import all_features
from rtviolin.live.features.violins import Violins, first_violin
from rtviolin.live.loop_link import LoopLink
from rtviolin.live.opening import LiveOptions, Opener, first_preferences, open_store
from rtviolin.live.osc_control import ControlListener
from rtviolin.live.presenter import Presenter
from rtviolin.live.run import Run
from rtviolin.live.saying import Problems, notices_in_the_window, notify_terminal
from rtviolin.live.score_loader import ScoreLoader, with_fingers
from rtviolin.messages.news import FingeredPiece
from rtviolin.messages.requests import Quit
from rtviolin.messages.state import RunState
from rtviolin.outputs import open_output
from rtviolin.outputs.terminal import MeterOutput, NoteListOutput
from rtviolin.settings import Config
from rtviolin.store.fingers import FingerTable
from rtviolin.store.preferences import PreferenceTable

_SWITCH_SECONDS = 0.0001  # the loop asks for the interpreter's lock back after each kernel, and must get it soon


def run_live(options: LiveOptions, wants_window: bool) -> None:
    """Without a window nothing is remembered, and nothing that was remembered is used."""
    requests, problems = Requests(), Problems()
    ask_to_quit = partial(requests.put, Quit())
    has_window = wants_window and has_screen()
    if options.record:
        _require_writable(options.record)
    with on_closed_console(ask_to_quit), ExitStack() as stack:
        control = _open_control(stack, options.config, requests)
        store = stack.enter_context(closing(open_store(problems, is_kept=has_window)))
        later = stack.enter_context(ExitStack())  # closed after the outputs, so that notes end first
        outputs = stack.enter_context(closing(Outputs()))
        _open_outputs(outputs, options.config)

        preferences = PreferenceTable(store.store)
        remembered = preferences.read()
        state = RunState(first_preferences(options, remembered))
        remember = partial(store.start, preferences.save)
        presenter = Presenter(requests.put, state, FingeredPiece(None, options.config), remember)
        later.callback(presenter.close)
        if has_window:
            presenter.open_window()
        warm_up_in_view(presenter, options.config.accompaniment.play)
        stack.enter_context(notices_in_the_window(presenter))

        opener = Opener(options, remembered, presenter)
        capture = later.enter_context(closing(opener.open_input()))
        opener.open_midi(outputs)
        violin = first_violin(options, store.store, presenter.preferences.violin, opener)
        loaded = opener.open_score()
        fingers = FingerTable(store.store).read(loaded.piece_id)
        fingered = with_fingers(loaded.score, fingers, len(options.config.instrument.strings))
        engine, setup = build_engine(loaded, fingered, violin.profile, opener.config(), capture.device.rate_hz)
        outputs.post(setup.config)

        loop = AudioLoop(capture, engine, outputs.post, setup.config.input)
        link = LoopLink(loop)
        controller = Controller(requests, link)
        scores = later.enter_context(closing(ScoreLoader()))
        if has_window or options.set_list:
            scores.start()
        engines = Engines(setup, capture, controller, link, presenter, store, scores)
        run = Run(controller, link, engines, presenter, store, outputs, capture)
        violins = Violins(run, violin, last_profile=lambda: loop.engine.learned_profile())
        for feature in all_features(run, options, violins, problems, control):
            controller.add(feature)
            later.callback(feature.close)

        on_signals(ask_to_quit)
        gc.freeze()  # or a full collection would walk all of numba in the middle of a note
        sys.setswitchinterval(_SWITCH_SECONDS)
        stack.callback(loop.close)
        loop.start()
        device, channel = capture.device, setup.config.input.channel
        greeting = f'Listening to "{device.name}", channel {channel}, at {device.rate_hz} Hz. Ctrl-C stops.'
        asyncio.run(controller.run(on_ready=partial(notify_terminal, greeting)))


def _require_writable(folder: Path) -> None:
    """Better now than after the concert."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise write_failure(folder, error) from None
    Draft(folder / "take").discard()


def _open_control(stack: ExitStack, config: Config, requests: Requests) -> ControlListener | None:
    if not config.osc.control:
        return None
    control = ControlListener(config.osc.control, config.osc.prefix, requests.put)
    stack.callback(control.tell_of_ignored)
    stack.callback(control.close)
    return control


def _open_outputs(outputs: Outputs, config: Config) -> None:
    for name, target in ({"midi": config.midi.port, "osc": config.osc.send} | config.outputs).items():
        if target is not None:
            outputs.add(name, open_output(name, target, config))
    outputs.add("terminal", (MeterOutput if sys.stdout.isatty() else NoteListOutput)("-", config))
