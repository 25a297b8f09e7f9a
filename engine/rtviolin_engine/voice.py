"""A sounding note, as the stages hand it to each other."""

from collections import deque
from dataclasses import dataclass, field

from rtviolin_engine.events import Technique
from rtviolin_engine.note import Note
from rtviolin_engine.timbre.harmonic_fit import Harmonics
from rtviolin_engine.timbre.vibrato import Vibrato

RECENT_FRAMES = 64


@dataclass(slots=True, eq=False)
class Voice:
    id: int
    pitch: int
    start_seconds: float
    a4_hz: float
    home_pitch: int  # the semitone where it is now, which a slide moves
    row: int = 0  # in the tracker
    slurred: bool = False
    stroke_seconds: float = 0.0  # when the bow last started it
    safe_seconds: float = 0.0  # until then it neither ends nor starts again
    heard_seconds: float = 0.0  # when it was last surely sounding
    end_seconds: float | None = None
    hidden: bool = False  # under the note an octave below, which vouches for it
    was_centred: bool = False  # near its pitch, so that it keeps its name
    armed: bool = False  # whether a new stroke could be told from the last
    doubtful_frames: int = 0
    frames: int = 0
    level_db: float = -120.0
    rise_db: float = 0.0  # how much more its attack promised as it began
    peak_db: float = -120.0
    harmonics: Harmonics = field(default_factory=Harmonics)
    recent_cents: deque[float] = field(default_factory=lambda: deque(maxlen=RECENT_FRAMES))
    technique: str = ""  # until the first answer
    vibrato: Vibrato = field(default_factory=Vibrato)
    told_technique: Technique | None = None

    note: Note = field(init=False)

    @property
    def tremolo(self) -> bool:
        return self.technique == "tremolo"
