"""The parts of a live run that all its features share."""

from dataclasses import dataclass

from rtviolin.devices.capture import Capture
from rtviolin.live.background import StoreThread
from rtviolin.live.controller import Controller, Feature
from rtviolin.live.delivery import Outputs
from rtviolin.live.engines import Engines
from rtviolin.live.loop_link import LoopLink
from rtviolin.live.presenter import Presenter


@dataclass(frozen=True)
class Run:
    controller: Controller
    loop: LoopLink
    engines: Engines
    presenter: Presenter
    store: StoreThread
    outputs: Outputs
    capture: Capture  # only the audio loop reads from it


class RunFeature(Feature):
    def __init__(self, run: Run) -> None:
        self.run = run
        self.presenter = run.presenter
