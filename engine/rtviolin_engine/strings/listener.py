"""Listens to each note's colour, says which string it sounds like, and learns the violin as it goes."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from rtviolin_engine.events import Technique
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array
from rtviolin_engine.note import Evidence, Note, Reading
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.strings.colour import Colour, ColourSum, low_partials_db
from rtviolin_engine.strings.keeper import ProfileKeeper
from rtviolin_engine.strings.labels import Label, Labeller, Played
from rtviolin_engine.strings.open_strings import OpenStrings
from rtviolin_engine.strings.passage import Stroke, same_string_log_odds
from rtviolin_engine.strings.profile import Profile
from rtviolin_engine.strings.settings import (
    ColourSettings,
    KeeperSettings,
    LabelSettings,
    OpenStringSettings,
    SlideSettings,
    ViolinSettings,
)
from rtviolin_engine.strings.violin import StringModel, Verdict, Violin, probabilities

_NOBODY = np.zeros(0)


@dataclass(frozen=True)
class StringSettings:
    colour: ColourSettings = field(default_factory=ColourSettings)
    violin: ViolinSettings = field(default_factory=ViolinSettings)
    labels: LabelSettings = field(default_factory=LabelSettings)
    keeper: KeeperSettings = field(default_factory=KeeperSettings)
    open_strings: OpenStringSettings = field(default_factory=OpenStringSettings)
    slides: SlideSettings = field(default_factory=SlideSettings)
    model: Callable[[], StringModel] = StringModel.shipped
    on_colour: Callable[[Note, Colour], None] = lambda note, colour: None  # calibration listens here


@dataclass(slots=True, eq=False)
class _Listening:
    note: Note
    sum: ColourSum
    told: Technique | None = None
    slid: bool = False  # within the note
    slid_from_pitch: int | None = None
    partner_pitch: int | None = None
    partner_steps: int = 0
    held_db: float = 0.0  # of its first two partials, while the bow was on it
    end_seconds: float = 0.0
    frames_ended: int = 0


class StringListener:
    """At most one note is judged in a frame, and none in a frame that is busy announcing one."""

    def __init__(
        self, instrument: Instrument, profile: Profile | None, bandwidth_hz: float, settings: StringSettings
    ) -> None:
        self._instrument, self._bandwidth_hz, self._settings = instrument, bandwidth_hz, settings
        self._profile = profile = profile or Profile(instrument.open_pitches, ())
        self._violin = Violin(instrument, settings.violin, settings.model(), profile.notes, profile.fresh)
        self._labeller = Labeller(instrument, settings.labels)
        self._open_strings = OpenStrings(instrument.open_pitches, settings.open_strings)
        for note in profile.learned[-settings.keeper.kept_notes :]:
            self._violin.learn(note.string, self._violin.judge(note.pitch, note.colour))
        self.keeper = ProfileKeeper(profile, self._violin, settings.keeper)
        if profile.notes or profile.learned:
            self._violin.expect_another_room()
        self._levels_db: deque[float] = deque(maxlen=settings.colour.level_memory_notes)
        self._sounding: dict[int, _Listening] = {}
        self._ended: deque[_Listening] = deque()
        self._due: deque[_Listening] = deque()
        self._labels: deque[Label] = deque()
        self._accepted: tuple[int, Verdict] | None = None  # a label's string, and how its note fits
        self._ended_seconds, self._was_quick = -1.0, False  # of the last note
        self._slide: tuple[Note, int] | None = None  # the last, and the pitch that it came from
        self._last: tuple[Stroke, float] | None = None  # and when it ended

    def hear_slide(self, note: Note, from_pitch: int) -> None:
        self._slide = note, from_pitch

    def hear(
        self, reading: Reading, told: Technique | None, magnitudes: Array, others_hz: list[float], partner: int | None
    ) -> None:
        """Take one frame of a note. Beside other notes, `magnitudes` is its own template in the tracker."""
        settings, note = self._settings.colour, reading.note
        if not (each := self._sounding.get(note.id)):
            colour_sum = ColourSum(reading.hz, self._bandwidth_hz, settings)
            each = self._sounding[note.id] = _Listening(note, colour_sum)
            each.slid_from_pitch = self._slide[1] if self._slide and self._slide[0] is note else None
        each.told, each.slid = told, each.slid or reading.pitch != note.pitch
        if (
            reading.frames <= settings.listening_frames
            and reading.fallen_db < settings.faded_db
            and reading.pitch == note.pitch
        ):
            each.sum.add(magnitudes, reading.hz, np.array(others_hz) if others_hz else _NOBODY)
            if partner is not None:
                each.partner_pitch, each.partner_steps = partner, each.partner_steps + 1
            if not others_hz and reading.fallen_db < settings.faded_db / 2:
                each.held_db = low_partials_db(magnitudes, reading.hz)
            is_too_soon = self._was_quick and not self._is_after_silence(note) and each.sum.steps < settings.quick_steps
            if each.sum.steps in settings.verdict_steps and not is_too_soon:
                self._due.append(each)

    def wants(self, reading: Reading) -> bool:
        settings = self._settings.colour
        if reading.frames % settings.frames_in_a_step:
            return False
        return reading.frames >= settings.settling_frames or self._is_after_silence(reading.note)

    def _is_after_silence(self, note: Note) -> bool:
        return note.start_seconds - self._ended_seconds > self._settings.colour.silence_seconds

    def end(self, note: Note, told: Technique | None, seconds: float) -> None:
        self._ended_seconds = seconds
        self._was_quick = seconds - note.start_seconds < self._settings.colour.quick_seconds
        if each := self._sounding.pop(note.id, None):
            each.told, each.end_seconds = told, seconds
            self._ended.append(each)

    def process(self, magnitudes: Array, readings: list[Reading], busy: bool) -> list[tuple[Note, Evidence]]:
        for each in self._ended:
            each.frames_ended += 1
        if busy:
            return []
        if self._ended and self._ended[0].frames_ended >= self._settings.open_strings.ring_frames:
            each = self._ended.popleft()
            return [self._conclude(each, self._fall_db(each, magnitudes, readings))]
        if self._due:
            each = self._due.popleft()
            if not each.end_seconds and len(self._violin.reaching(each.note.pitch)) > 1:
                return [(each.note, self._weigh(each, self._colour(each), None)[0])]
        return []

    @property
    def has_a_note_to_learn(self) -> bool:
        return bool(self._labels or self._accepted)

    def go_on_learning(self) -> None:
        """Checking a label and learning from it are a frame's work each."""
        if self._accepted:
            self._violin.learn(*self._accepted)
            self._accepted = None
        else:
            self._check(self._labels.popleft())

    def flush(self) -> list[tuple[Note, Evidence]]:
        verdicts = [self._conclude(each, None) for each in self._ended]
        self._labels += self._labeller.flush()
        while self.has_a_note_to_learn:
            self.go_on_learning()
        for queue in (self._ended, self._due):
            queue.clear()
        return verdicts

    def _colour(self, each: _Listening) -> Colour | None:
        settings, told = self._settings.colour, each.told
        if each.sum.steps < settings.least_steps or (told and told.technique == "pizzicato"):
            return None
        level_db, usual_db = each.sum.level_db, self._levels_db
        louder_db = level_db - sum(usual_db) / len(usual_db) if usual_db and level_db is not None else 0.0
        return each.sum.colour(told.vibrato_cents if told else 0.0, louder_db, bool(each.end_seconds))

    def _is_calibrated_for(self, colour: Colour | None) -> bool:
        """A calibration is of long notes, and says little of how quick ones sound."""
        return bool(self._profile.notes and colour and colour.texture)

    def _fall_db(self, each: _Listening, magnitudes: Array, readings: list[Reading]) -> float | None:
        """None where a sounding note hides its ring."""
        if not each.held_db or any(abs(r.pitch - each.note.pitch) in (0, 1, 2, 5, 7, 12, 19) for r in readings):
            return None
        return each.held_db - low_partials_db(magnitudes, to_hz(each.note.pitch, each.note.a4_hz))

    def _weigh(self, each: _Listening, colour: Colour | None, fall_db: float | None) -> tuple[Evidence, Stroke | None]:
        pitch, opens, settings = each.note.pitch, self._instrument.open_pitches, self._settings
        reaching = self._violin.reaching(pitch)
        verdict = self._violin.judge(pitch, colour) if colour and len(reaching) > 1 else None
        log_odds = dict(verdict.log_odds) if verdict else dict.fromkeys(reaching, 0.0)
        if pitch in opens:
            moved = each.slid or bool(each.told and each.told.vibrato)
            cues = self._open_strings.log_odds(pitch, colour, moved, fall_db)
            log_odds[opens.index(pitch)] += cues * (verdict.trust if verdict and not moved else 1.0)
        heard = probabilities(log_odds, len(opens), settings.violin.least_odds)
        stroke, same = Stroke.of(heard, verdict) if verdict and each.partner_pitch is None else None, 0.0
        if stroke and self._last and each.note.start_seconds - self._last[1] < settings.labels.rest_seconds:
            same = same_string_log_odds(self._last[0], stroke, settings.violin.bow_correlation)
        is_harmonic = bool(each.told and each.told.technique == "harmonic")
        shares, has_vibrato = tuple(round(share, 4) for share in heard), bool(each.told and each.told.vibrato)
        return Evidence(shares, is_harmonic, same, self._is_calibrated_for(colour), has_vibrato), stroke

    def _conclude(self, each: _Listening, fall_db: float | None) -> tuple[Note, Evidence]:
        note, colour = each.note, self._colour(each)
        evidence, stroke = self._weigh(each, colour, fall_db)
        self._last = (stroke, each.end_seconds) if stroke else None
        if colour:
            self._open_strings.hear(note.pitch, colour, fall_db)
            self._settings.on_colour(note, colour)
            self._levels_db += [] if (level_db := each.sum.level_db) is None else [level_db]
        partner = each.partner_pitch if 2 * each.partner_steps > each.sum.steps else None
        colour = None if evidence.harmonic else colour  # a harmonic's string is not the one that its pitch suggests
        played = Played(note.pitch, note.start_seconds, each.end_seconds, colour, partner, each.slid_from_pitch)
        self._labels += self._labeller.hear(played)
        return note, evidence

    def _check(self, label: Label) -> None:
        """The sound may veto a label, but never gives one."""
        string, pitch, colour = label.note
        verdict = self._violin.judge(pitch, colour)
        heard = probabilities(verdict.log_odds, len(self._instrument.strings))
        settings = self._settings.labels
        veto = settings.calibrated_veto_probability if self._is_calibrated_for(colour) else settings.veto_probability
        if verdict.trust > 0.5 and (label.is_certain or heard[string] > veto):
            self._accepted = string, verdict
            self.keeper.hear(label.note, verdict)
