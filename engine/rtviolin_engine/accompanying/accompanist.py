"""Walks through the cues, and gives their notes and beats a little before they should sound."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from rtviolin_engine.accompanying.arrangement import Arrangement, PartNote
from rtviolin_engine.accompanying.conductors import FollowingConductor, SteadyConductor
from rtviolin_engine.accompanying.loudness import Loudness
from rtviolin_engine.accompanying.parts import COUNT_IN, violin_of
from rtviolin_engine.accompanying.rehearsal import Habits
from rtviolin_engine.accompanying.settings import MUSICIANSHIP, AccompanimentSettings, Musicianship
from rtviolin_engine.events import Accompany, Beat, Event, Expression, NoteOn, Place
from rtviolin_engine.following.layout import Layout
from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.judging.bars import Bars
from rtviolin_engine.score import USUAL_VELOCITY, Score

_HELD_OVER_CUES = 48
_SAME_SECONDS = 1e-3
_FIRST_CLICK, _OTHER_CLICK, _CLICK_VELOCITY, _CLICK_SECONDS = 84, 77, 100, 0.05


class Heard(NamedTuple):
    """The follower's place: a chord of its layout, and when that began. Before any note, that is below 0."""

    chord: int
    seconds: float
    confidence: float


class Accompanist:
    def __init__(
        self,
        score: Score,
        layout: Layout,
        settings: AccompanimentSettings,
        habits: Habits | None = None,
        loop: Bars | None = None,
        musicianship: Musicianship = MUSICIANSHIP,
    ) -> None:
        self._score, self._musicianship, self.settings = score, musicianship, settings
        habits = habits if settings.mode == "follow" else None
        self.cues = Arrangement(score, layout, settings.mode == "along", habits, loop)
        pace = habits.pace if habits and settings.tempo_percent == 100 else 100 / settings.tempo_percent
        self._follower = FollowingConductor(self.cues, pace, musicianship) if settings.mode == "follow" else None
        self._conductor = self._follower or SteadyConductor(self.cues, pace, musicianship)
        if self._follower and habits:
            self._follower.rehearsals = habits.takes
        self._loudness, self._written_velocity = Loudness(musicianship), USUAL_VELOCITY
        self._sounding: dict[tuple[str, int], tuple[PartNote, float]] = {}  # each with its printed end
        self._clicks = deque[Accompany]()
        self._index, self._latest_seconds = 0, -math.inf  # the next cue, and the time of the last event
        self._start_quarter: float | None = 0.0  # where to begin, at the next frame
        self._heard = Heard(0, -1.0, 0.0)
        self._doubted_index: int | None = None  # where one note has put her, against all expectation
        self._notes_since_a_pause = 0
        self.adjust(settings)

    @property
    def has_ended(self) -> bool:
        return not (self.cues.has(self._index) or self._sounding)

    def adjust(self, settings: AccompanimentSettings) -> None:
        """All but the mode can change as it plays."""
        if settings.tempo_percent != self.settings.tempo_percent:
            self._conductor.set_pace(100 / settings.tempo_percent, self._index)
        self.settings = settings
        self._muted = {name.casefold() for name in settings.muted}
        self._violin = violin_of(self._score).name
        if self._follower:
            self._follower.following = settings.following

    def go_to(self, quarter: float) -> None:
        self._start_quarter = quarter

    def flush(self, now: float) -> list[Event]:
        """End every note. If it follows, it then waits for the violin."""
        if self._follower:
            self._follower.is_running = False
        ends: list[Event] = [self._clicks.popleft()] if self._clicks and not self._clicks[0].velocity else []
        return ends + self._release(math.inf, self._stamp(now, now))

    def process(self, heard: Heard, violin: Sequence[Event], now: float) -> list[Event]:
        """Once for each frame, with the events that it gave."""
        events: list[Event] = []
        if self._start_quarter is not None:
            events += self._begin(self._start_quarter, now)
            self._start_quarter, self._heard = None, heard if heard.seconds < now - HOP_SECONDS else self._heard
        if self._follower:
            events += self._listen(self._follower, heard, violin, now)
        horizon = now + self.settings.lead_seconds + HOP_SECONDS
        while self._clicks and self._clicks[0].time < horizon:
            events.append(self._clicks.popleft())
        due = math.inf
        while self.cues.has(self._index) and (due := self._conductor.due(self._index, now)) < horizon:
            events += self._play(self._stamp(due, now))
        return events + self._end_short_notes(now, horizon, is_waiting=due == math.inf) if self._sounding else events

    def _begin(self, quarter: float, now: float) -> list[Event]:
        events = self.flush(now)
        self._clicks.clear()
        cues, start = self.cues, now + self._musicianship.breath_seconds
        self._index = index = cues.index_at(quarter)
        self._conductor.start(index, self._count_in(start) if self.settings.mode == "along" else start)
        if self._follower:
            entry = cues.violin_cue_from(index)
            lead_in = math.inf if entry is None else cues.seconds(entry) - cues.seconds(index)
            is_led_in = lead_in >= self._musicianship.least_introduction_seconds
            self._follower.is_running = is_led_in and self.settings.play and self._has_notes_before(entry)
            self._notes_since_a_pause, self._doubted_index = 0, None
        return events

    def _has_notes_before(self, entry: int | None) -> bool:
        return entry is None or any(any(map(self._is_played, self.cues[i].notes)) for i in range(self._index, entry))

    def _count_in(self, start: float) -> float:
        """A bar, and then the beats before a pickup. Returns when the music begins."""
        cue = self.cues[self._index]
        bar, beat = self._score.bar_at(cue.quarter), self._score.bar_and_beat(cue.quarter)[1]
        beat_seconds, beats = self._conductor.prediction.pace * cue.bar_seconds / bar.beats, bar.beats + beat - 1
        for number in range(math.ceil(beats - 1e-3) * self.settings.play):
            pitch, seconds = _OTHER_CLICK if number % bar.beats else _FIRST_CLICK, start + number * beat_seconds
            quarter = cue.quarter - (beats - number) * bar.beat_quarters
            self._clicks.append(Accompany(seconds, quarter, pitch, _CLICK_VELOCITY, COUNT_IN))
            self._clicks.append(Accompany(seconds + min(_CLICK_SECONDS, beat_seconds), quarter, pitch, 0, COUNT_IN))
        return start + beats * beat_seconds

    def _listen(self, follower: FollowingConductor, heard: Heard, violin: Sequence[Event], now: float) -> list[Event]:
        events: list[Event] = []
        if now - follower.sound_seconds > self._musicianship.waiting.pause_seconds:
            self._notes_since_a_pause = 0
        if heard[:2] != self._heard[:2]:
            self._heard = heard
            if heard.seconds >= 0 and heard.confidence > self._musicianship.least_confidence:
                events = self._place(follower, heard, [each.pitch for each in violin if isinstance(each, NoteOn)], now)
        if levels := [each.level_db for each in violin if isinstance(each, Expression)]:
            follower.sound_seconds = now
            self._loudness.hear(max(levels), self._written_velocity)
        return events

    def _place(self, follower: FollowingConductor, heard: Heard, pitches: list[int], now: float) -> list[Event]:
        """One note moves it on. To move it elsewhere takes two, or after a pause, one of the right pitch."""
        cues, s = self.cues, self._musicianship
        if (index := cues.index_of_chord(heard.chord, follower.heard_index)) is None:
            return []
        doubted, self._doubted_index = self._doubted_index, index
        is_ahead = index > follower.heard_index
        reached = cues.seconds(self._index if cues.has(self._index) else self._index - 1)
        is_near = is_ahead and cues.seconds(index) - reached < s.near_seconds
        is_right = not set(pitches).isdisjoint(cues[index].violin_pitches)
        is_confirmed = doubted is not None and index == cues.violin_cue_from(doubted + 1)
        is_far = is_ahead or cues.seconds(follower.heard_index) - cues.seconds(index) > s.near_seconds / 3
        is_unsettled = not self._notes_since_a_pause or (is_far and self._notes_since_a_pause < s.settling_notes)
        if is_near and follower.is_running:
            follower.hear(index, heard.seconds)
            events = []
        elif is_near or (is_right and is_unsettled) or (is_confirmed and (is_far or not follower.is_running)):
            events = self._join(follower, index, heard.seconds, now)
        else:
            return []
        self._notes_since_a_pause += 1
        self._doubted_index, self._written_velocity = None, cues[index].violin_velocity
        return events

    def _join(self, follower: FollowingConductor, index: int, seconds: float, now: float) -> list[Event]:
        """Notes that began earlier and still hold are struck too, so that she has her harmony."""
        cues, time = self.cues, self._stamp(now, now)
        events = self._release(math.inf, time)
        follower.join(index, seconds)
        self._index = index
        for earlier in range(index - _HELD_OVER_CUES, index):
            if cues.has(earlier):
                events += self._strike(earlier, time, lasting_past=cues.seconds(index) + _SAME_SECONDS)
        return events

    def _play(self, time: float) -> list[Event]:
        cues, index, settings = self.cues, self._index, self.settings
        cue, printed = cues[index], cues.seconds(index)
        self._index += 1
        events = self._release(printed + _SAME_SECONDS, time)
        her_place = cues.seconds(max(self._follower.heard_index, index)) if self._follower else printed
        is_left_behind = her_place - printed > self._musicianship.catching_up_seconds
        events += self._strike(index, time, lasting_past=her_place if is_left_behind else -math.inf)
        self._conductor.played(index, time, any(note.part != self._violin for note in cue.notes))
        if is_left_behind:
            return events
        bar, beat = self._score.bar_and_beat(cue.quarter)
        whole, pace = self._score.bar_at(cue.quarter), self._conductor.prediction.pace
        bpm = round(60 * whole.beats * whole.beat_quarters / cue.bar_seconds / pace, 2)
        if cue.beat_bpm and settings.clock:
            events.append(Beat(time, cue.quarter, bar, beat, bpm, whole.movement))
        # Where the violin is silent, the follower has nothing to go by.
        is_listening = settings.mode == "listen" and cue.violin_pitches
        if settings.play and (is_listening or (cue.beat_bpm and cue.is_in_a_rest and cue.notes)):
            events.append(Place(time, cue.quarter, bar, beat, bpm, 1.0, whole.movement))
        return events

    def _is_played(self, note: PartNote) -> bool:
        is_hers = note.part == self._violin and self.settings.mode != "listen"
        return self.settings.play and not is_hers and note.part.casefold() not in self._muted

    def _strike(self, index: int, time: float, lasting_past: float) -> list[Event]:
        events: list[Event] = []
        printed, lap_end = self.cues.seconds(index), self.cues.lap_end_seconds(index)
        change = self.settings.following * self._loudness.velocity_change
        for note in filter(self._is_played, self.cues[index].notes):
            if (end := min(printed + note.seconds, lap_end)) > lasting_past:
                if (key := (note.part, note.pitch)) in self._sounding:
                    events.append(self._end(key, time))
                self._sounding[key] = note, end
                velocity = min(max(round(note.velocity + change), min(note.velocity, 16), 1), 127)
                events.append(Accompany(time, note.quarter, note.pitch, velocity, note.part))
        return events

    def _end_short_notes(self, now: float, horizon: float, is_waiting: bool) -> list[Event]:
        """A note that reaches the next cue lasts until that is played, unless she has stopped."""
        follower = self._follower
        if follower and is_waiting and self.cues.has(self._index):
            silent_since = max(follower.sound_seconds, self._latest_seconds)
            if now - silent_since > self._musicianship.waiting.letting_go_seconds:
                return self._release(math.inf, self._stamp(now, now))
        following = self.cues.seconds(self._index) - _SAME_SECONDS if self.cues.has(self._index) else math.inf
        events: list[Event] = []
        for key, (_, end) in list(self._sounding.items()):
            if end < following and (due := self._conductor.seconds_at(end)) < horizon:
                events.append(self._end(key, self._stamp(due, now)))
        return events

    def _release(self, printed_seconds: float, time: float) -> list[Event]:
        return [self._end(key, time) for key, (_, end) in list(self._sounding.items()) if end <= printed_seconds]

    def _end(self, key: tuple[str, int], time: float) -> Accompany:
        note, _ = self._sounding.pop(key)
        return Accompany(time, note.quarter, note.pitch, 0, note.part)

    def _stamp(self, due: float, now: float) -> float:
        """Nothing can sound before the output's delay has passed, and times never run backwards."""
        self._latest_seconds = max(due, now + self.settings.lead_seconds, self._latest_seconds)
        return self._latest_seconds
