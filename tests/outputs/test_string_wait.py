from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtviolin.outputs.string_wait import StringWait
from rtviolin_engine.events import Fingering, NoteOff, NoteOn
from tests.outputs.test_midi import at, keys, on, translator

CLEAR, UNCLEAR = (0.0, 0.9, 0.1, 0.0), (0.0, 0.6, 0.4, 0.0)


def on_the_d_string(time, heard):
    return Fingering(time, 1, "D", 4, 3, 0.9, False, heard)


def test_a_note_waits_for_its_string_and_goes_to_that_channel():
    midi = translator(wait_for_string_ms=150)
    assert keys(midi.translate([on(1, 71, "A"), at(1, 0, 0.03), at(1, 0, 0.06)])) == []
    assert keys(midi.translate([on_the_d_string(0.07, CLEAR)])) == [("note_on", 3, 71)]


@pytest.mark.parametrize("last", [at(1, 0, 0.15), NoteOff(0.1, 1)])
def test_it_waits_no_longer_than_it_may_or_than_the_note_lasts(last):
    midi = translator(wait_for_string_ms=150)
    assert keys(midi.translate([on(1, 71, "A"), on_the_d_string(0.07, UNCLEAR), at(1, 0, 0.09)])) == []
    assert keys(midi.translate([last]))[0] == ("note_on", 3, 71)


@given(st.lists(st.integers(1, 30), min_size=1, max_size=6), st.integers(1, 9))
def test_no_event_is_lost_or_overtaken_however_they_are_cut(lengths, size):
    events, frame = [], 0
    for number, length in enumerate(lengths, 1):
        events.append(on(number, 71, "A", frame / 100))
        events += [at(number, 0, (frame + age) / 100) for age in range(length)]
        frame += length
        events += [replace(on_the_d_string(frame / 100, UNCLEAR), id=number), NoteOff(frame / 100, number)]
    wait = StringWait(0.1)
    passed = [event for first in range(0, len(events), size) for event in wait.take(events[first : first + size])]
    assert [(e.type, e.id, e.time) for e in passed] == [(e.type, e.id, e.time) for e in events]
    assert [e.string == "D" for e in passed if isinstance(e, NoteOn)] == [length <= 10 for length in lengths]
