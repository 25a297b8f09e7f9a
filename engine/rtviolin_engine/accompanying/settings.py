"""What a user may ask of the accompanist, and its tunable numbers."""

from dataclasses import dataclass
from typing import Literal

from rtviolin_engine.errors import require_within

Mode = Literal["follow", "along", "listen"]
MOST_LEAD_SECONDS = 0.14  # with one frame more, no event comes over 150 ms before its time
TEMPO_PERCENTS = (25, 200)


@dataclass(frozen=True)
class AccompanimentSettings:
    play: bool = False
    clock: bool = False
    mode: Mode = "follow"
    following: float = 1.0  # at 0 it leads
    tempo_percent: float = 100.0  # of the printed tempo; when it follows, only until the violin has set one
    muted: tuple[str, ...] = ()  # parts, by name
    lead_seconds: float = 0.02  # from an event to its sound
    port: str | None = None  # a MIDI port that gets the parts, in place of the loudspeaker

    def __post_init__(self) -> None:
        require_within(self, following=(0, 1), tempo_percent=TEMPO_PERCENTS, lead_seconds=(0, MOST_LEAD_SECONDS))


@dataclass(frozen=True)
class PredictionSettings:
    """Spreads are standard deviations. Pace is played time over printed time."""

    hearing_bias_seconds: float = 0.009  # by which a note's `time` lies after the start that musicians go by
    note_spread_seconds: float = 0.028  # of a note about the pulse
    pulse_spread: float = 0.038  # in seconds, for each root of a printed second
    pace_spread: float = 0.044  # for each root of a printed second
    first_pace_spread: float = 0.15
    most_spreads: float = 4.0  # a greater error says nothing more about the tempo,
    beyond_share: float = 0.7  # and this much of the rest only moves the pulse
    paces: tuple[float, float] = (0.3, 5.0)
    between_share: float = 0.39  # how far the notes between the violin's go with her last note, and not the pulse
    usual_gap_seconds: float = 0.25  # errors are scaled to notes of this length
    first_error_seconds: float = 0.05
    error_memory: float = 0.12  # the newest note's share in the usual error
    most_error_seconds: float = 0.6
    leading_gain: float = 0.12  # of every correction, when it leads


@dataclass(frozen=True)
class WaitingSettings:
    safe_error_seconds: float = 0.043  # while it expects to be nearer than this, it does not wait for her note
    rehearsed_safe_error_seconds: float = 0.08  # it dares more once it knows where she takes time
    least_rehearsals: int = 2
    seconds_per_error: float = 60.0  # and beyond that, how long it does
    longest_seconds: float = 1.5
    most_idle_gaps: float = 3.0  # a part that has let notes go by is less sure of the pulse,
    overdue_seconds: float = 0.25  # and so is one that has just played with a note that never came
    veiled_seconds: float = 0.02  # the longest wait for a note that may begin unheard
    most_veiled_gaps: float = 4.0  # after a longer note even that one may have been held up
    most_early_gaps: float = 0.45  # a note that comes sooner than this may be a stray, or the foot of a chord
    most_unheard_bars: float = 0.75  # after which it stops
    silence_seconds: float = 0.15  # a shorter one is only a change of bow
    pause_seconds: float = 0.5  # after which she may begin anywhere
    letting_go_seconds: float = 0.8  # of silence, until it lets go of the notes on which it waits


@dataclass(frozen=True)
class Musicianship:
    prediction: PredictionSettings = PredictionSettings()
    waiting: WaitingSettings = WaitingSettings()
    least_confidence: float = 0.3  # of the follower, for a note to count
    settling_notes: int = 4  # after a pause, so many may each move it elsewhere
    near_seconds: float = 1.5  # of printed time: a longer skip is a jump
    catching_up_seconds: float = 0.4  # skipped notes that lie this near are still played
    least_introduction_seconds: float = 1.0  # a shorter one is no lead to come in on, so the violin begins
    breath_seconds: float = 0.6  # before it begins by itself
    loudness_seconds: float = 0.7
    usual_loudness_seconds: float = 30.0
    velocity_per_db: float = 1.8
    most_velocity_change: float = 28.0
    written_velocity_per_db: float = 4.0  # what the violin's own dynamics lead it to expect


@dataclass(frozen=True)
class ReadingSettings:
    """How signs and earlier takes bend the printed tempo. A stretch is a factor on printed time."""

    fermata_stretch: float = 2.0
    slowing_stretch: float = 1.3  # that "rit." reaches,
    slowing_bars: float = 2.0  # at the latest after so long
    staccato_share: float = 0.5
    neighbours: int = 12  # to either side, whose tempo a rehearsed note is measured against
    doubt_takes: float = 2.0  # as if so many more takes had been in strict time
    most_habit: float = 3.0  # a note that was stretched more was a stop


MUSICIANSHIP, READING = Musicianship(), ReadingSettings()
