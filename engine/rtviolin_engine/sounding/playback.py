"""Keeps the loudspeaker's samples beside the microphone's: to place each note, and to take its echo out again."""

from dataclasses import dataclass, field

import numpy as np

from rtviolin_engine.kernels import Array
from rtviolin_engine.sounding.echo import BLOCK_SAMPLES, REACH_SAMPLES, EchoRemover, read_between
from rtviolin_engine.sounding.room import LEADING_SAMPLES, PERIOD_SECONDS, Room

_MOST_HELD_SECONDS = 0.05  # the input waits no longer for a loudspeaker that has stalled
_SLEWING_SECONDS = 5.0
_PASSING_SECONDS = 0.003  # from the engine to the loudspeaker's process
_USUAL_BLOCK_SECONDS = 0.01
_PROBING_AHEAD_SECONDS = 0.05  # so that the delay comes out above 0, however the two devices' blocks fall
_SILENT = 1e-5


@dataclass
class _Probing:
    samples: int  # of the input, at its start
    position: float  # and the loudspeaker's sample beside it
    end_samples: int = 0
    heard: list[Array] = field(default_factory=list)
    trips_samples: list[float] = field(default_factory=list)


class Playback:
    """`ring` has what the loudspeaker was given, and each call is told how many samples that is by now.

    Until a room has been measured, it goes by the round trip that the drivers claim, and removes nothing.
    """

    def __init__(self, ring: Array, speaker_hz: int, input_hz: int, claimed_seconds: float) -> None:
        self._ring, self._speaker_hz, self._input_hz = ring, speaker_hz, input_hz
        self._claimed_samples = claimed_seconds * speaker_hz
        self.remover: EchoRemover | None = None
        self._samples = 0  # of the input, before those that are held
        self._position = 0.0  # the loudspeaker's sample that is about to be heard there
        self._held = np.zeros(0, np.float32)
        self._quiet_samples = 0
        self._usually_ahead = 0.0  # the loudspeaker's count, of `_position`
        self._probing: _Probing | None = None
        self.round_trip_seconds, self._block_seconds = claimed_seconds, _USUAL_BLOCK_SECONDS

    @property
    def lead_seconds(self) -> float:
        """How long before its time a note must be known."""
        return self.round_trip_seconds + self._block_seconds + _PASSING_SECONDS

    @property
    def _step(self) -> float:
        return self._speaker_hz / self._input_hz * (1 + (self.remover.drift if self.remover else 0))

    def begin(self, input_samples: int, written: int) -> None:
        self._samples, self._position = input_samples, written - self._claimed_samples

    def sample_at(self, seconds: float) -> int:
        """The loudspeaker's sample that reaches the microphone at this time on the engine's clock."""
        return round(self._position + (seconds * self._input_hz - self._samples - LEADING_SAMPLES) * self._step)

    def skip(self, lost: int, waiting: int, written: int) -> int:
        """`waiting` samples follow the lost ones. Returns how many held samples are lost with them.

        If the loudspeaker has not run on meanwhile, both devices stood still together.
        """
        held, self._held = len(self._held), self._held[:0]
        ahead = written - self._position - (held + waiting) * self._step - self._usually_ahead
        passed = held + lost * (ahead > lost * self._step / 2)
        self._advance(passed)
        self._samples += held + lost - passed
        if self._probing:
            self._probing.heard.append(np.zeros(passed, np.float32))
            self._probing.samples += held + lost - passed
        return held

    def begin_probing(self, written: int) -> None:
        """Meanwhile the two streams run side by side at one fixed distance, and the delay is all in the response."""
        self.remover, self._position = None, written + _PROBING_AHEAD_SECONDS * self._speaker_hz
        self._probing = _Probing(self._samples, self._position)

    def probed(self, start_sample: int) -> tuple[Array, Array] | None:
        """What was sent and heard of a probe that began at the loudspeaker's `start_sample`, once it is all there."""
        if not (probing := self._probing):
            return None
        first = max(0, round((start_sample - probing.position) / self._step))
        count = 2 * round(PERIOD_SECONDS * self._input_hz)
        probing.end_samples = probing.samples + first + count
        if self._samples < probing.end_samples:
            return None
        sent = read_between(self._ring, probing.position + first * self._step, self._step, count)
        return sent, np.concatenate(probing.heard)[first : first + count]

    def use(self, room: Room | None, remover: EchoRemover | None, written: int) -> None:
        """With no room, as with headphones, the drivers' word holds."""
        probing, self._probing, self._quiet_samples = self._probing, None, 0
        if room and probing:
            moved = (room.drift * (self._samples - probing.end_samples) - room.delay_samples) * self._step
            trip_samples = np.median(probing.trips_samples) - moved + LEADING_SAMPLES * self._step
            self.round_trip_seconds = max(float(trip_samples), 0.0) / self._speaker_hz
            self._position += moved
            self.remover = remover
        else:
            self.begin(self._samples, written)
        if probing and probing.heard:
            self._block_seconds = float(np.median([len(block) for block in probing.heard])) / self._input_hz

    def clean(self, block: Array, written: int) -> Array:
        """The input without our sound. Up to a block of it may be held back until the next call."""
        sound = np.concatenate([self._held, np.nan_to_num(block, posinf=0, neginf=0)], dtype=np.float32)
        if self.remover:
            done = self._remove(self.remover, sound, written)
        else:
            done = len(sound)
            self._go_by(sound, written)
        self._held = sound[done:]
        self._usually_ahead += 0.05 * (written - self._position - len(self._held) * self._step - self._usually_ahead)
        return sound[:done]

    def _go_by(self, sound: Array, written: int) -> None:
        self._advance(len(sound))
        if self._probing:
            self._probing.heard.append(sound.copy())
            self._probing.trips_samples.append(written - self._position)
        else:  # two clocks drift apart
            share = min(1.0, len(sound) / self._input_hz / _SLEWING_SECONDS)
            self._position += share * (written - self._claimed_samples - self._position)

    def _remove(self, remover: EchoRemover, sound: Array, written: int) -> int:
        """Returns how many samples are done. While all has long been quiet, none is held back."""
        done = 0
        while count := min(len(sound) - done, BLOCK_SAMPLES):
            is_there = self._position + count * self._step + REACH_SAMPLES <= written
            is_idle = self._quiet_samples > remover.tail_samples
            if not (is_there or is_idle) and len(sound) - done < _MOST_HELD_SECONDS * self._input_hz:
                break
            sent = read_between(self._ring, self._position, self._step, count) * is_there
            is_quiet = np.abs(sent).max() < _SILENT
            if not (is_idle and is_quiet):
                if count < BLOCK_SAMPLES:
                    break
                self._position += self._step * remover.process(sound[done : done + count], sent)
            self._quiet_samples = self._quiet_samples + count if is_quiet else 0
            self._advance(count)
            done += count
            if not is_idle and (slipped := remover.search()):
                self._position -= slipped * self._step
                start = self._position - remover.tail_samples * self._step
                remover.recall(read_between(self._ring, start, self._step, remover.tail_samples))
        return done

    def _advance(self, count: int) -> None:
        self._samples += count
        self._position += count * self._step
