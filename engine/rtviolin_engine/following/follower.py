"""The online score follower. It takes notes and frames, and gives places, matches and hints."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from rtviolin_engine.events import Event, Place
from rtviolin_engine.following.ensemble import Ensemble
from rtviolin_engine.following.hypotheses import BELIEF, ENTERED, EXTRA, PACE, Hypotheses
from rtviolin_engine.following.layout import Layout
from rtviolin_engine.following.referee import Referee
from rtviolin_engine.following.settings import ChromaSettings, FollowSettings
from rtviolin_engine.frame import LOWEST_PITCH, PITCHES, Beliefs, Frame
from rtviolin_engine.kernels import Array
from rtviolin_engine.note import Note
from rtviolin_engine.score import Score

_CONFIDENCE_STEP = 0.15
_LONG_REST_SECONDS = 0.5


@dataclass
class _Attack:
    note: Note | None  # None for a faint attack that made no note
    origins: Array
    verdicts: Array


class Follower:
    def __init__(self, score: Score, settings: FollowSettings) -> None:
        self._score, self._settings = score, settings
        self.layout = Layout(score)
        self.ensemble = self._ensemble = Ensemble(score, ChromaSettings()) if score.accompaniment else None
        self._hypotheses = Hypotheses(self.layout, settings)
        self.referee = Referee(score, self.layout, settings.slips)
        self._recent: deque[_Attack] = deque(maxlen=settings.match_lag_notes + 1)
        distances = np.arange(-len(self.layout), len(self.layout))
        # Players go back more often than they skip ahead, and seldom far.
        self._nearness = (1 + np.abs(distances) / settings.jump_reach_events) ** -2.0 * np.where(distances > 0, 0.6, 1)
        self._landing_weights = np.where(self.layout.starts_bar, settings.bar_start_weight, 1.0)
        self.pace = 1.0
        self.reset()

    def reset(self) -> None:
        self.pace = 1.0
        self.go_to(0.0)
        self._next_jump: float | None = 1 - self._settings.start_at_the_top

    def go_to(self, quarter: float) -> None:
        """Expect the first chord at or after `quarter`."""
        self.chord = min(int(np.searchsorted(self.layout.quarters[1:], quarter - 1e-9)), len(self.layout) - 2)
        self._hypotheses.place_at(self.chord, self.pace)
        self._recent.clear()
        self.confidence, self.quarter = 1.0, quarter
        self._told: tuple[float, float] | None = None
        self._next_jump = self._settings.jump
        self._attack = (0.0, 0, 0.0)  # the strongest faint one so far: its belief, pitch and start
        self._sound_seconds = self._note_seconds = -math.inf
        self._rest_seconds = 0.0
        self.due_seconds = math.inf  # from when the next chord is expected
        self._start_seconds = float(self._score.seconds_at(np.array(quarter)))
        if self.ensemble:
            self.ensemble.place_at(self._start_seconds)

    def expect_other_parts(self, are_heard: bool) -> None:
        """Those that we play ourselves are taken out of the input, and say nothing of where the violin is."""
        self.ensemble = self._ensemble if are_heard else None

    @property
    def chord_seconds(self) -> float:
        """When `chord` began. It is below 0 until a note has been heard."""
        return self._hypotheses.state.item(ENTERED, self.chord)

    @property
    def next_note(self) -> int:
        """Its index in the score; past the end, the number of notes."""
        return self.layout.members[self.chord + 1][0] if self.chord + 1 < len(self.layout) else len(self._score.notes)

    def printed_seconds(self, now: float) -> float:
        """The place at the printed tempo. Between notes it runs on, but never past the next one."""
        layout, chord, entered = self.layout, self.chord, self._hypotheses.state[ENTERED, self.chord]
        following = layout.seconds[chord + 1] if chord + 1 < len(layout) else math.inf
        if (ensemble := self.ensemble) and ensemble.confidence > self._settings.trust:
            resting = layout.end_seconds[chord] + _LONG_REST_SECONDS < min(
                following, ensemble.seconds + _LONG_REST_SECONDS
            )
            if resting or self.confidence < self._settings.trust or entered < 0:
                return ensemble.seconds
        return (
            self._start_seconds if entered < 0 else min(layout.seconds[chord] + (now - entered) / self.pace, following)
        )

    def hear(self, note: Note, now: float) -> list[Event]:
        self._attack, self._note_seconds = (0.0, 0, 0.0), now
        self._observe(note, note.pitch, note.start_seconds, 0.0)
        self._rest_seconds = 0.0
        self.referee.begin(note)
        self._explain()
        return [*self.tell(now), *self.referee.verdicts(now)]

    def process(self, frame: Frame, beliefs: Beliefs, playing: bool) -> list[Event]:
        now = frame.seconds
        if playing:
            self._sound_seconds = now
        else:
            self._rest_seconds = now - self._sound_seconds
        changed = self._hear_faint_attack(beliefs, now) or (playing and self._coast(now))
        if self.ensemble:
            self.ensemble.process(frame, self.pace)
            changed |= not playing and self._count_rest(now)
        self.referee.listen(beliefs)
        return (self.tell(now) if changed else []) + self.referee.verdicts(now)

    def tell(self, now: float) -> list[Event]:
        """A place, if it or the confidence in it has changed."""
        if self._told and self._told[0] == self.quarter and abs(self._told[1] - self.confidence) < _CONFIDENCE_STEP:
            return []
        self._told = self.quarter, self.confidence
        bpm = round(self._score.bpm_at(self.quarter) / self.pace, 1)
        bar, movement = self._score.bar_and_beat(self.quarter), self._score.bar_at(self.quarter).movement
        return [Place(now, self.quarter, *bar, bpm, round(self.confidence, 3), movement)]

    def _is_trill(self, note: Note) -> bool:
        """Few scores print every trill, and MIDI files none."""
        earlier = [heard.note for heard in self._recent if heard.note][-2:]
        if len(earlier) < 2 or note.start_seconds - earlier[1].start_seconds > self._settings.trill_seconds:
            return False
        return earlier[0].pitch == note.pitch and 0 < abs(earlier[1].pitch - note.pitch) <= 2

    def _hear_faint_attack(self, beliefs: Beliefs, now: float) -> bool:
        """A soft change of bow makes no note, but it is enough to move on if the score expects one just then."""
        settings = self._settings
        if self.chord + 1 == len(self.layout) or now - self._note_seconds < settings.same_attack_seconds:
            return False
        strongest = 0.0
        for pitch in self.layout.pitches[self.chord + 1]:
            if 0 <= (column := pitch - LOWEST_PITCH) < PITCHES:
                belief = min(beliefs.beginning.item(column), beliefs.sounding.item(column))
                strongest = max(strongest, belief)
                if belief > max(self._attack[0], settings.faint_belief):
                    self._attack = belief, pitch, now - beliefs.age_seconds.item(column)
        peak, pitch, start = self._attack
        if strongest >= peak / 2:
            return False
        self._attack, self._note_seconds = (0.0, 0, 0.0), now
        doubt = settings.accompanied_faint_doubt if self.ensemble else settings.faint_doubt
        self._observe(None, pitch, start, doubt * (1 - peak) / peak)
        return True

    def _coast(self, now: float) -> bool:
        """Under a held note, or in a pulse on one pitch, starts go unheard, so the place moves on by the tempo."""
        layout, chord = self.layout, self.chord
        if (
            chord + 1 == len(layout)
            or not layout.is_veiled[chord + 1]
            or (entered := self._hypotheses.state[ENTERED, chord]) < 0
        ):
            return False
        reached = layout.seconds[chord] + (now - entered) / self.pace / self._settings.coasting_slack
        while chord + 1 < len(layout) and layout.is_veiled[chord + 1] and layout.seconds[chord + 1] < reached:
            chord += 1
        before, self.quarter = self.quarter, max(self.quarter, float(layout.quarters[chord]))
        return self.quarter > before

    def _count_rest(self, now: float) -> bool:
        """Through the violin's rests, the place moves with the accompaniment, beat by beat."""
        layout, seconds = self.layout, self.printed_seconds(now)
        following = layout.seconds[self.chord + 1] if self.chord + 1 < len(layout) else math.inf
        if not (
            self.ensemble and seconds == self.ensemble.seconds and layout.end_seconds[self.chord] < seconds < following
        ):
            return False
        self.quarter = max(self.quarter, float(math.floor(self._score.quarter_at(seconds))))
        return True

    def _observe(self, note: Note | None, pitch: int, seconds: float, doubt: float) -> None:
        settings, layout, hypotheses = self._settings, self.layout, self._hypotheses
        written_rest = layout.seconds[min(self.chord + 1, len(layout) - 1)] - layout.end_seconds[self.chord]
        paused = self._rest_seconds > settings.pause_seconds + self.pace * max(written_rest, 0.0)
        jump = (self._next_jump or (settings.jump_after_pause if paused else settings.jump)) if note else 0.0
        trilling = bool(note and self._is_trill(note))
        self._next_jump = None if note else self._next_jump
        landings = self._landing_weights * self._nearness[len(layout) - self.chord :][: len(layout)]
        if note and (paused or jump > settings.jump_after_pause):
            landings = self._landings_after_silence(landings)
        if self.ensemble:
            landings = landings / landings.sum() + (near := self.ensemble.belief_near(layout.seconds, 0.4))
            jump = max(jump, 0.1 * self.ensemble.confidence) if near[self.chord : self.chord + 2].sum() < 0.01 else jump
        self._recent.append(
            _Attack(
                note, *hypotheses.observe(pitch, seconds, doubt, trilling, jump, landings / landings.sum(), self.chord)
            )
        )
        beliefs = hypotheses.state[BELIEF]
        best, first = int(beliefs.argmax()), max(0, self.chord - 1)
        nearby = first + int(beliefs[first : self.chord + 5].argmax())
        self.chord = best if beliefs[best] > min(settings.believe_jump, 1e3 * beliefs[nearby] + 0.1) else nearby
        self.confidence = min(1.0, float(beliefs[max(0, self.chord - 1) : self.chord + 2].sum()))
        self.pace = float(hypotheses.state[PACE, self.chord])
        self.due_seconds = math.inf
        if (entered := hypotheses.state.item(ENTERED, self.chord)) >= 0:
            self.quarter = float(layout.quarters[self.chord])
            if self.chord + 1 < len(layout):
                written_seconds = layout.seconds.item(self.chord + 1) - layout.seconds.item(self.chord)
                self.due_seconds = entered + settings.due_share * self.pace * written_seconds

    def _landings_after_silence(self, nearby: Array) -> Array:
        """A player who has stopped may also take up any movement, or any bar of one, however far off."""
        landings = nearby / nearby.sum() + self._settings.anywhere * self._landing_weights / self._landing_weights.sum()
        landings[self.layout.openings] += self._settings.at_a_movement / len(self.layout.openings)
        return landings

    def _explain(self) -> None:
        """Walk back along the best story; later notes can change what an earlier one was."""
        chord, lost = self.chord, self._hypotheses.elsewhere > 0.5
        for age, heard in enumerate(reversed(self._recent)):
            if heard.note and not (lost and age):
                story = (EXTRA, 0) if lost or not chord else (int(heard.verdicts[chord]), chord)
                self.referee.explain(heard.note, *story, self.pace)
            chord = int(heard.origins[chord])
