"""Reads the MIDI that goes out, as the instrument at the other end would."""

from collections.abc import Iterable
from dataclasses import replace

from mido import Message

from rtviolin.messages.news import MidiSent
from rtviolin.settings import MidiSettings

_FULL_BEND = 8192


class MidiMeter:
    def __init__(self) -> None:
        self.sent = MidiSent()

    def take(self, messages: Iterable[Message], settings: MidiSettings) -> None:
        notes, bend_cents, loudness, count = self.sent.notes, self.sent.bend_cents, self.sent.loudness, 0
        for message in messages:
            count += 1
            if message.type in ("note_on", "note_off"):
                note = message.channel + 1, message.note
                notes = tuple(each for each in notes if each[:2] != note)
                notes += ((*note, message.velocity),) * (message.type == "note_on")
            elif message.type == "pitchwheel":
                bend_cents = round(100 * settings.bend_range_semitones * message.pitch / _FULL_BEND)
            elif message.type == "aftertouch" or message.is_cc(settings.controllers.loudness):
                loudness = message.value
        self.sent = replace(
            self.sent, notes=notes, bend_cents=bend_cents, loudness=loudness, messages=self.sent.messages + count
        )
