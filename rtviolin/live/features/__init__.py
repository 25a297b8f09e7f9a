"""What a live run can do. A new feature is a file here, and a line in `all_features`."""

from rtviolin.live.controller import Feature
from rtviolin.live.features.accompanied_takes import AccompaniedTakes
from rtviolin.live.features.accompaniment import Accompaniment
from rtviolin.live.features.audio_input import AudioInput
from rtviolin.live.features.band_output import BandOutput
from rtviolin.live.features.calibration import Calibration
from rtviolin.live.features.computer import Computer
from rtviolin.live.features.drone import Drone
from rtviolin.live.features.fingers import Fingers
from rtviolin.live.features.garbage import GarbageCollection
from rtviolin.live.features.lines import Lines
from rtviolin.live.features.loudspeaker import Loudspeaker
from rtviolin.live.features.metronome import Metronome
from rtviolin.live.features.midi import Midi
from rtviolin.live.features.monitoring import Monitoring
from rtviolin.live.features.navigation import Navigation
from rtviolin.live.features.piece import OpenPiece
from rtviolin.live.features.playback import Playback
from rtviolin.live.features.recording import TakeRecording
from rtviolin.live.features.reviewing import Reviewing
from rtviolin.live.features.set_list import SetList
from rtviolin.live.features.setup_check import SetupCheck
from rtviolin.live.features.tuning import TuningAid
from rtviolin.live.features.undo import UndoHistory
from rtviolin.live.features.view import ViewSettings
from rtviolin.live.features.violins import Violins
from rtviolin.live.features.writing import Writing
from rtviolin.live.opening import LiveOptions
from rtviolin.live.osc_control import ControlListener
from rtviolin.live.run import Run
from rtviolin.live.saying import Problems


def all_features(
    run: Run, options: LiveOptions, violins: Violins, problems: Problems, control: ControlListener | None
) -> list[Feature]:
    """In the order in which they start, and get a message that several handle."""
    loudspeaker = Loudspeaker(run)
    recording = TakeRecording(run, options.record, problems)
    reviewing = Reviewing(run, recording, problems)
    lines = Lines(run, writing := Writing(run))
    accompanied_takes, band_output = AccompaniedTakes(run, reviewing), BandOutput(run)
    return [
        ViewSettings(run.presenter, problems),
        Monitoring(run, control),
        GarbageCollection(),
        UndoHistory(run),
        AudioInput(run),
        Midi(run),
        Computer(run),
        violins,
        Calibration(run),
        loudspeaker,
        accompanied_takes,
        Playback(run, loudspeaker, lines, reviewing, accompanied_takes),
        band_output,
        Accompaniment(run, band_output, recording),
        Drone(run, loudspeaker),
        Metronome(run, loudspeaker),
        SetupCheck(run, loudspeaker),
        TuningAid(run),
        recording,
        reviewing,
        writing,
        lines,
        OpenPiece(run),
        Fingers(run),
        Navigation(run, options.from_bar, options.movement, control),
        SetList(run, options.set_list),
    ]
