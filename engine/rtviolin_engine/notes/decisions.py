"""Turns beliefs about each pitch into notes that begin and end."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from rtviolin_engine.framing import HOP_SECONDS
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.note import Note
from rtviolin_engine.notes.evidence import Witnesses, log_odds
from rtviolin_engine.notes.features import LOWEST_PITCH, PITCHES, clarity_at, is_accompanied
from rtviolin_engine.notes.floor import NoiseFloor
from rtviolin_engine.notes.naming import is_gliding, true_pitch
from rtviolin_engine.notes.network import AGE, AGE_SECONDS, BEGINNING, SOUNDING
from rtviolin_engine.notes.octaves import OctaveCheck
from rtviolin_engine.notes.patience import Candidate, Patience
from rtviolin_engine.notes.settings import FloorSettings
from rtviolin_engine.notes.spectrum import LONG
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.stages import Stages, Tracker
from rtviolin_engine.voice import Voice


class NoteDecisions:
    """A note begins once its evidence passes the bar that `caution` sets, and is never taken back."""

    def __init__(self, pitches: range, caution: float, tracker: Tracker, stages: Stages) -> None:
        self._settings = settings = stages.decisions
        self._columns = (max(pitches.start - LOWEST_PITCH, 0), min(pitches.stop - LOWEST_PITCH, PITCHES))
        self._bar = settings.hasty_log_odds + caution * (settings.wary_log_odds - settings.hasty_log_odds)
        self._tracker = tracker
        self._witnesses = Witnesses(tracker, stages.chord_test(), max(pitches.start, LOWEST_PITCH), settings)
        self._octaves = OctaveCheck(stages.chord_test(), stages.octaves)
        self._naming = stages.naming
        self._floor = NoiseFloor(FloorSettings())
        self._patience = Patience(caution, stages.patience)
        self._likely_frames, self._proposed = np.zeros((2, PITCHES), np.int64)
        self._creeping = np.zeros(PITCHES)
        self._ids = count(1)
        self.voices: list[Voice] = []
        self.reset()

    def reset(self) -> None:
        self._floor.reset()
        self._patience.reset()
        self._tracker.reset()
        self._creeping[:] = self._likely_frames[:] = 0
        self.voices.clear()

    def process(
        self, beliefs: Array, planes: Array, magnitudes: Array, level_db: float, a4_hz: float, now: float
    ) -> list[Voice]:
        """The voices that began or ended, in order. Those that ended have `end_seconds`."""
        settings, spectrum, accompanied = self._settings, magnitudes[LONG], is_accompanied(planes)
        self._tracker.process(spectrum)
        self._floor.process(spectrum, bool(self.voices))
        self._patience.process(level_db, bool(self.voices), now)
        for voice in self.voices:
            self._follow(voice, beliefs, accompanied, now)
        changes: list[Voice] = []
        found = _propose(
            beliefs,
            *self._columns,
            settings.least_belief,
            settings.likely_belief,
            settings.creeping_belief,
            self._likely_frames,
            self._creeping,
            self._proposed,
        )
        waiting = self._patience.waiting
        for column in self._proposed[:found].tolist():
            if column not in waiting and self._is_new_note(column, beliefs, spectrum, a4_hz, now):
                trace_seconds = max(0.0, now - float(beliefs[AGE, column]) * AGE_SECONDS)
                waiting[column] = Candidate(now, trace_seconds, bool(self._voice_at(column + LOWEST_PITCH)))
        for column in sorted(waiting):
            if beliefs[SOUNDING, column] < settings.waiting_belief:
                del waiting[column]
            elif (start := self._patience.admit(column, self._clarity(column, planes, beliefs), now)) is not None:
                changes += self._begin(column, start, beliefs, a4_hz, now)
        if len(self.voices) == 1 and not accompanied:
            changes += self._think_again(self.voices[0], beliefs, spectrum, now)
        changes += [self._end(voice, voice.heard_seconds) for voice in self.voices[:] if self._is_over(voice, now)]
        return changes

    def flush(self, now: float) -> list[Voice]:
        return [self._end(voice, voice.heard_seconds if voice.doubtful_frames else now) for voice in self.voices[:]]

    def _follow(self, voice: Voice, beliefs: Array, accompanied: bool, now: float) -> None:
        settings = self._settings
        if is_gliding(voice, self._naming):
            reached = voice.pitch + round(voice.recent_cents[-1] / 100)
            free = self._columns[0] <= reached - LOWEST_PITCH < self._columns[1] and not self._voice_at(reached)
            # The network hears through a wide vibrato, which can pass for a slide for half a cycle.
            if free and beliefs[SOUNDING, reached - LOWEST_PITCH] > beliefs[SOUNDING, voice.home_pitch - LOWEST_PITCH]:
                voice.home_pitch = reached
        column = voice.home_pitch - LOWEST_PITCH
        belief = beliefs.item(SOUNDING, column)
        if voice.hidden and self._voice_at(voice.pitch - 12):
            belief = max(belief, beliefs[SOUNDING, column - 12])
        if belief < settings.held_belief and is_gliding(voice, self._naming):  # between two semitones, they share it
            belief = beliefs[SOUNDING, max(0, column - 1) : column + 2].sum()
        quiet = beliefs.item(BEGINNING, column) < settings.rearm_belief
        voice.armed = quiet or (voice.armed and now > voice.safe_seconds)
        # Once it fades, it may be only the room. Under accompaniment its level is not known well enough.
        fading = voice.level_db < voice.peak_db - settings.fading_db and not accompanied
        if belief < (settings.fading_belief if fading else settings.ending_belief):
            voice.doubtful_frames += 1
        else:
            voice.doubtful_frames, voice.heard_seconds = 0, now

    def _voice_at(self, pitch: int) -> Voice | None:
        return next((voice for voice in self.voices if voice.home_pitch == pitch), None)

    def _held(self, beliefs: Array, pitch: int) -> list[Voice]:
        """The voices that would go on sounding beside a new note."""
        least = self._settings.held_belief
        return [
            v
            for v in self.voices
            if abs(v.home_pitch - pitch) > 1 and beliefs[SOUNDING, v.home_pitch - LOWEST_PITCH] > least
        ]

    def _clarity(self, column: int, planes: Array, beliefs: Array) -> float | None:
        rivals = sum(candidate.start_seconds is None for candidate in self._patience.waiting.values()) > 1
        crowded = rivals or is_accompanied(planes) or self._held(beliefs, column + LOWEST_PITCH)
        return None if crowded else clarity_at(planes, column)

    def _is_new_note(self, column: int, beliefs: Array, spectrum: Array, a4_hz: float, now: float) -> bool:
        settings, pitch = self._settings, column + LOWEST_PITCH
        sounding, beginning = beliefs.item(SOUNDING, column), beliefs.item(BEGINNING, column)
        if (same := self._voice_at(pitch)) and beginning < settings.least_belief:
            return False
        lead = log_odds(min(sounding, beginning)) - self._bar
        if same:
            ready = same.armed and now > max(same.stroke_seconds + settings.shortest_seconds, same.safe_seconds)
            return ready and not is_gliding(same, self._naming) and lead > settings.repeat_margin
        lead += settings.each_likely_frame * max(0, self._likely_frames[column] - 1)
        if self._creeping[column] >= settings.creeping_sum:
            lead = max(lead, self._creeping[column] - settings.creeping_sum - max(self._bar, 0))
        for voice in self.voices:
            if abs(voice.home_pitch - pitch) == 1:
                if is_gliding(voice, self._naming) or beliefs[SOUNDING, voice.home_pitch - LOWEST_PITCH] > sounding:
                    return False
                lead -= settings.neighbour_margin
        if (beliefs[:AGE, max(0, column - 1) : column + 2].min(axis=0) > settings.rival_belief).sum() > 1:
            return False  # two neighbouring semitones claim it, and the next frame will tell
        held = self._held(beliefs, pitch)
        lead -= settings.overlap_margin if held else 0.0
        if abs(lead) < self._witnesses.most_log_odds:
            lead += self._witnesses.support(pitch, held, beliefs, spectrum, a4_hz)
        return lead > 0 and self._floor.clearance_db(spectrum, to_hz(pitch, a4_hz)) > settings.above_floor_db

    def _begin(self, column: int, start: float, beliefs: Array, a4_hz: float, now: float) -> Iterator[Voice]:
        settings, pitch = self._settings, column + LOWEST_PITCH
        same = self._voice_at(pitch)
        if same and same.tremolo:
            same.armed, same.stroke_seconds = False, start
            return
        chord = [voice for voice in self.voices if not voice.frames]  # they began in this very frame
        if len(chord) == settings.most_voices:
            return
        held = [voice for voice in self._held(beliefs, pitch) if voice.frames]
        staying = (held + chord)[1 - settings.most_voices :]
        replaced = [self._end(voice, start) for voice in self.voices[:] if voice not in staying]
        voice = Voice(next(self._ids), pitch, start, a4_hz, pitch, self._tracker.add(to_hz(pitch, a4_hz)))
        voice.slurred = (
            bool(replaced) and not same and self._patience.dip_db(settings.slur_frames) < settings.slur_dip_db
        )
        voice.safe_seconds = start + max(settings.shortest_seconds, self._patience.stutter_seconds)
        voice.stroke_seconds, voice.heard_seconds, voice.harmonics.hz = start, now, to_hz(pitch, a4_hz)
        voice.rise_db = min(
            max(self._patience.levels_db[-1] - self._patience.levels_db[-3], 0.0), settings.most_rise_db
        )
        voice.note = Note(voice.id, pitch, start, a4_hz, voice.slurred)
        self.voices.append(voice)
        yield from [voice, *replaced] if voice.slurred else [*replaced, voice]

    def _think_again(self, voice: Voice, beliefs: Array, spectrum: Array, now: float) -> list[Voice]:
        """A lone note may turn out to hide its octave, or to be its neighbour and go on under that name."""
        first, end = self._columns
        if (column := voice.pitch + 12 - LOWEST_PITCH) < end and self._octaves.is_doubled(voice, beliefs, spectrum):
            changes = list(self._begin(column, voice.start_seconds, beliefs, voice.a4_hz, now))
            self.voices[-1].hidden = self.voices[-1] is not voice
            return changes
        pitch = true_pitch(voice, self._naming)
        if pitch != voice.pitch and first <= pitch - LOWEST_PITCH < end:
            voice.home_pitch = voice.pitch
            return list(self._begin(pitch - LOWEST_PITCH, now, beliefs, voice.a4_hz, now))
        return []

    def _is_over(self, voice: Voice, now: float) -> bool:
        settings = self._settings
        if now < voice.safe_seconds:
            return False
        faded = voice.level_db < voice.peak_db - settings.faded_db
        if voice.tremolo:  # the gaps between strokes are not its end
            return faded or now - voice.heard_seconds > 2 * settings.shortest_seconds
        return faded or voice.doubtful_frames >= (1 if self._tracker.has_faded(voice.row) else settings.ending_frames)

    def _end(self, voice: Voice, seconds: float) -> Voice:
        voice.end_seconds = max(seconds, voice.start_seconds + HOP_SECONDS)
        self._tracker.remove(voice.row)
        self._creeping[voice.home_pitch - LOWEST_PITCH] = 0
        self.voices.remove(voice)
        return voice


@kernel
def _propose(
    beliefs: Array,
    first: int,
    end: int,
    least: float,
    likely: float,
    creeping: float,
    likely_frames: Array,
    creeping_sums: Array,
    proposed: Array,
) -> int:
    """List the columns worth a look, from the lowest up, and keep count of how long each has seemed likely."""
    found = 0
    for column in range(first, end):
        sounding = beliefs[SOUNDING, column]
        creeping_sums[column] = creeping_sums[column] + sounding - creeping if sounding > creeping else 0.0
        likely_frames[column] = likely_frames[column] + 1 if min(sounding, beliefs[BEGINNING, column]) > likely else 0
        if sounding > creeping or min(sounding, beliefs[BEGINNING, column]) > least:
            proposed[found] = column
            found += 1
    return found
