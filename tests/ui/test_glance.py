from itertools import groupby

import numpy as np

from rtviolin_engine.events import Expression, NoteOff, NoteOn
from rtviolin_ui.glance import Glancer
from rtviolin_ui.state import State

FRAME_SECONDS = 0.025


def glances(*notes):
    """Each note is a start, an end, a pitch, a string and a finger. Gives each thing shown, with its seconds."""
    events = []
    for number, (start, end, pitch, string, finger) in enumerate(notes):
        events += [NoteOn(start, number, pitch, 80, string, finger, 1), NoteOff(end, number)]
        events += [Expression(now, number, 440.0, 0.0, -20.0) for now in np.arange(start + 0.001, end, 0.008)]
    events.sort(key=lambda event: event.time)
    glancer, shown = Glancer(state := State()), []
    for now in np.arange(0, events[-1].time + 0.5, FRAME_SECONDS):
        state.take(event for event in events if now - FRAME_SECONDS < event.time <= now)
        state.now = now
        shown.append(glancer.glance())
    return [(glance, FRAME_SECONDS * len(list(frames))) for glance, frames in groupby(shown)]


def names(shown):
    return [name for name, _ in groupby(" ".join(stop.name for stop in glance.stops) for glance, _ in shown)]


def test_a_double_stop_shows_both_notes_and_keeps_them_as_it_dies():
    shown = glances((0, 1, 76, "E", 0), (0, 0.9, 72, "A", 2))
    assert names(shown) == ["E5 C5"]
    assert [(stop.string, stop.finger) for stop in shown[0][0].stops] == [("E", "0"), ("A", "2")]


def test_a_held_note_stays_under_a_moving_one():
    assert names(glances((0, 2, 62, "D", 0), (0, 1, 71, "A", 1), (1, 2, 73, "A", 2))) == ["B4 D4", "C♯5 D4"]


def test_a_slur_is_no_double_stop():
    assert names(glances((0, 0.5, 69, "A", 0), (0.5, 1, 71, "A", 1))) == ["A4", "B4"]


def test_a_fast_passage_shows_string_and_position_for_long_enough_to_read():
    run = [(0.1 * i, 0.1 * i + 0.1, 69 + i % 12, "AE"[i % 12 > 6], i % 4) for i in range(60)]
    shown = glances(*run, (6, 7, 81, "E", 3))
    fast = [(glance, seconds) for glance, seconds in shown if glance.is_fast]
    assert sum(seconds for _, seconds in fast) > 5.5
    assert min(seconds for _, seconds in fast[:-1]) > 0.75
    assert {(glance.stops[0].name, glance.stops[0].string, glance.position) for glance, _ in fast} == {
        ("", "A", "1"),
        ("", "E", "1"),
    }
    assert names(shown)[-1] == "A5"
