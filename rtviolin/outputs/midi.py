"""Events to MIDI messages. docs/daw.md has the mapping."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import takewhile

from mido import Message

from rtviolin.outputs.hold_back import HoldBack
from rtviolin.outputs.midi_gate import Gate
from rtviolin.outputs.string_wait import StringWait
from rtviolin.settings import Config
from rtviolin_engine.events import TECHNIQUES, Accompany, Beat, Event, Expression, Fingering, NoteOff, NoteOn, Technique
from rtviolin_engine.pitch import to_pitch

Timed = tuple[float, Message]
_MPE_MASTER = 0
_ALL_NOTES_OFF = 123
_VOLUME, _USUAL_VOLUME = 7, 100
_USUAL_BEND_SEMITONES = 2
_FULL_BEND = 8192
_BURST_BYTES = 48
_CONTROLLER_SECONDS = 0.015
_SMOOTHING = 0.35
_SNAP_SEMITONES = 0.75  # more than half, or vibrato would flutter between two notes


@dataclass
class _Note:
    channel: int
    pitch: int
    key: int  # a long slide moves it away from `pitch`
    velocity: int
    fingering: tuple[str, int, int]
    loudness: float
    brightness: float
    semitones: float = 0.0  # from `pitch`
    controlled_seconds: float = -math.inf
    sounding: bool = False
    technique: str = ""


class MidiTranslator:
    """Each method returns messages with their times. Only bends, loudness and brightness are ever thinned out."""

    def __init__(self, config: Config) -> None:
        self.config, self._midi = config, config.midi
        if self._midi.mode == "mpe":
            self._channels = list(range(1, 16))
        elif self._midi.mode == "single":
            self._channels = [self._midi.channel - 1]
        else:
            self._channels = [channel - 1 for channel in self._midi.string_channels[: len(config.instrument.strings)]]
        self._notes: dict[int, _Note] = {}
        self._sent: dict[tuple[int, str], object] = {}
        self._switches = {name.lower(): switch for name, switch in self._midi.switches.items()}
        self._start_filters()
        self._technique = TECHNIQUES[0]  # the newest known, which is the best guess for the next note
        self._out: list[Timed] = []
        self._now = self._refilled_seconds = 0.0
        self._allowance_bytes: float = _BURST_BYTES

    def start(self) -> list[Timed]:
        if self._midi.mode == "mpe":  # first, because it resets the bend range
            self._parameter(_MPE_MASTER, 6, len(self._channels))
        for channel in sorted(set(self._channels)):
            self._parameter(channel, 0, self._midi.bend_range_semitones)
        self._allowance_bytes = _BURST_BYTES
        return self._take()

    def translate(self, events: Sequence[Event]) -> list[Timed]:
        events = [event for event in events if not isinstance(event, Accompany | Beat)]  # their times lie ahead
        for each in self._filters:
            events = each.take(events)
        for index, event in enumerate(events):
            self._now = event.time
            if isinstance(event, Technique):
                self._technique = event.technique
            if isinstance(event, NoteOn):
                self._begin(event, events, index + 1)
            elif note := self._notes.get(getattr(event, "id", -1)):
                if isinstance(event, Expression):
                    self._express(note, event)
                elif isinstance(event, Fingering) and (event.string, event.finger, event.position) != note.fingering:
                    note.fingering = (event.string, event.finger, event.position)
                    if self._leads(note):
                        self._send_fingering(note)
                        self._switch(note, "string", event.string)
                elif isinstance(event, Technique) and event.technique != note.technique and self._leads(note):
                    self._send_technique(note)
                elif isinstance(event, NoteOff):
                    self._release(self._notes.pop(event.id))
        return self._take()

    def silence(self) -> list[Timed]:
        for note in self._notes.values():
            self._release(note)
        self._notes.clear()
        self._sent.clear()
        self._start_filters()
        channels = sorted({*self._channels, *([_MPE_MASTER] if self._midi.mode == "mpe" else [])})
        for channel in channels:
            self._emit("pitchwheel", channel, pitch=0)
        for channel in channels:
            self._emit("control_change", channel, control=_ALL_NOTES_OFF, value=0)
        return self._take()

    def leave(self) -> list[Timed]:
        """Puts the instrument back as a keyboard expects it, or that would play it softly, or in an MPE zone."""
        controllers, allowance_bytes = self._midi.controllers, self._allowance_bytes
        for channel in sorted(set(self._channels)):
            if self._midi.mode == "mpe":
                self._emit("aftertouch", channel, value=0)
            else:
                loudness = _USUAL_VOLUME if controllers.loudness == _VOLUME else 127
                self._emit("control_change", channel, control=controllers.loudness, value=loudness)
            self._emit("control_change", channel, control=controllers.brightness, value=64)
            if self._midi.bend_range_semitones != _USUAL_BEND_SEMITONES:
                self._parameter(channel, 0, _USUAL_BEND_SEMITONES)
        if self._midi.mode == "mpe":
            self._parameter(_MPE_MASTER, 6, 0)
        self._allowance_bytes = allowance_bytes  # these are sent later
        return self._take()

    def _start_filters(self) -> None:
        midi = self._midi
        self._filters: list[StringWait | HoldBack | Gate] = []
        if midi.wait_for_string_ms:
            self._filters.append(StringWait(midi.wait_for_string_ms / 1000))
        if midi.wait_for_technique:
            self._filters.append(HoldBack())
        if midi.gate_db is not None:
            self._filters.append(Gate(midi.gate_db))

    def _begin(self, event: NoteOn, events: Sequence[Event], following: int) -> None:
        later = range(following, len(events))
        ending = {getattr(events[i], "id", -1) for i in takewhile(lambda i: isinstance(events[i], NoteOff), later)}
        first = next((e for i in later if isinstance(e := events[i], Expression) and e.id == event.id), None)
        fingering = (event.string, event.finger, event.position)
        note = _Note(
            self._channel_for(event, ending),
            event.pitch,
            event.pitch,
            event.velocity,
            fingering,
            event.velocity,
            64,
        )
        if first:
            note.semitones, note.brightness = self._semitones(note, first), 127 * first.brightness
        self._notes[event.id] = note
        if self._midi.wait_for_technique:
            self._send_technique(note)
        else:
            self._switch(note, "technique", self._technique)
        self._switch(note, "string", event.string)
        self._send_dynamics(note)
        self._strike(note)

    def _channel_for(self, event: NoteOn, ending: set[int]) -> int:
        busy = {note.channel for number, note in self._notes.items() if number not in ending}
        if self._midi.mode == "mpe":
            # The free channel that has rested longest, but a key goes back to its own, or it would chorus with itself.
            channel = min(self._channels, key=lambda each: (each in busy, self._sent.get((each, "key")) != event.pitch))
            self._sent[channel, "key"] = event.pitch
            self._channels.remove(channel)
            self._channels.append(channel)
            return channel
        own = min(self.config.instrument.number_of(event.string), len(self._channels)) - 1
        # Two notes on a channel would share one bend, so the second borrows the nearest free string's.
        return self._channels[min(range(len(self._channels)), key=lambda i: (self._channels[i] in busy, abs(i - own)))]

    def _leads(self, note: _Note) -> bool:
        """Whether it is the newest note on its channel."""
        return note is next(other for other in reversed(self._notes.values()) if other.channel == note.channel)

    def _strike(self, note: _Note) -> None:
        for other in self._notes.values():
            if other is not note and (other.channel, other.key) == (note.channel, note.key):
                self._release(other)
        self._send_bend(note, always=True)
        self._send_fingering(note)
        self._emit("note_on", note.channel, note=self._transposed(note.key), velocity=note.velocity)
        note.sounding = True

    def _release(self, note: _Note) -> None:
        if note.sounding:
            self._emit("note_off", note.channel, note=self._transposed(note.key), velocity=64)
        note.sounding = False

    def _transposed(self, key: int) -> int:
        key += self._midi.transpose_semitones
        return key if 0 <= key <= 127 else key % 12 + (108 if key > 0 else 0)

    def _express(self, note: _Note, event: Expression) -> None:
        note.semitones = self._semitones(note, event)
        note.loudness += _SMOOTHING * (self.config.notes.loudness(event.level_db) - note.loudness)
        note.brightness += _SMOOTHING * (127 * event.brightness - note.brightness)
        refill = max(0.0, event.time - self._refilled_seconds) * self._midi.bytes_per_second
        self._allowance_bytes, self._refilled_seconds = min(self._allowance_bytes + refill, _BURST_BYTES), event.time
        if not note.sounding or not self._leads(note):
            return
        if abs(note.pitch + note.semitones - note.key) > self._midi.bend_range_semitones:
            old_key, note.key = note.key, min(127, round(note.pitch + note.semitones))
            self._strike(note)
            self._emit("note_off", note.channel, note=self._transposed(old_key), velocity=64)
        elif self._allowance_bytes > 0:
            self._send_bend(note)
        # Bends carry the vibrato, so loudness and brightness give way first.
        if self._allowance_bytes > _BURST_BYTES / 2 and event.time - note.controlled_seconds > _CONTROLLER_SECONDS:
            note.controlled_seconds = event.time
            self._send_dynamics(note)

    def _semitones(self, note: _Note, event: Expression) -> float:
        if self._midi.snap:
            return (
                round(event.cents / 100)
                if abs(event.cents / 100 - note.semitones) > _SNAP_SEMITONES
                else note.semitones
            )
        # A synthesiser cannot know a tuning that was found by ear, so the bend carries that too.
        return to_pitch(event.hz) - note.pitch if self.config.notes.a4 == "auto" else event.cents / 100

    def _send_technique(self, note: _Note) -> None:
        note.technique = self._technique
        self._describe(note, self._midi.controllers.technique, TECHNIQUES.index(note.technique))
        self._switch(note, "technique", note.technique)

    def _switch(self, note: _Note, kind: str, name: str) -> None:
        switch, channel = self._switches.get(name.lower()), note.channel
        if not self._changed(channel, kind, switch) or switch is None:
            return
        if switch.program is not None:
            for each in self._with_master(note):
                self._emit("program_change", each, program=switch.program - 1)
        if switch.control is not None:
            self._describe(note, switch.control, switch.value)
        if switch.key is not None:
            self._emit("note_on", channel, note=switch.key, velocity=100)
            self._emit("note_off", channel, note=switch.key, velocity=64)

    def _send_bend(self, note: _Note, always: bool = False) -> None:
        cents = round(100 * (note.pitch + note.semitones - note.key))
        bend = min(max(round(cents / 100 / self._midi.bend_range_semitones * _FULL_BEND), -_FULL_BEND), _FULL_BEND - 1)
        if self._changed(note.channel, "bend", bend) or always:
            self._emit("pitchwheel", note.channel, pitch=bend)

    def _send_dynamics(self, note: _Note) -> None:
        loudness, brightness = round(note.loudness), round(note.brightness)
        if self._changed(note.channel, "loudness", loudness):
            if self._midi.mode == "mpe":
                self._emit("aftertouch", note.channel, value=loudness)
            else:
                self._emit("control_change", note.channel, control=self._midi.controllers.loudness, value=loudness)
        if self._changed(note.channel, "brightness", brightness):
            self._emit("control_change", note.channel, control=self._midi.controllers.brightness, value=brightness)

    def _send_fingering(self, note: _Note) -> None:
        controllers, (string, finger, position) = self._midi.controllers, note.fingering
        self._describe(note, controllers.string, self.config.instrument.number_of(string))
        self._describe(note, controllers.finger, finger)
        self._describe(note, controllers.position, position)

    def _describe(self, note: _Note, control: int, value: int) -> None:
        for channel in self._with_master(note):
            self._emit("control_change", channel, control=control, value=value)

    def _with_master(self, note: _Note) -> list[int]:
        """An MPE instrument takes programs and switches on its master channel only."""
        return [_MPE_MASTER, note.channel] if self._midi.mode == "mpe" else [note.channel]

    def _parameter(self, channel: int, number: int, value: int) -> None:
        """Set a registered parameter, then deselect it."""
        fine = [(38, 0)] if number == 0 else []
        for control, data in [(101, 0), (100, number), (6, value), *fine, (101, 127), (100, 127)]:
            self._emit("control_change", channel, control=control, value=data)

    def _changed(self, channel: int, what: str, value: object) -> bool:
        before, self._sent[channel, what] = self._sent.get((channel, what)), value
        return before != value

    def _emit(self, kind: str, channel: int, **values: int) -> None:
        self._out.append((self._now, Message(kind, channel=channel, **values)))
        self._allowance_bytes -= 3

    def _take(self) -> list[Timed]:
        out, self._out = self._out, []
        return out
