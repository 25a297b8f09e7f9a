from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtviolin_engine.events import Expression, Fingering, Match, NoteOff, NoteOn
from rtviolin_engine.judging.bars import Bars
from rtviolin_engine.judging.marker import Marker
from rtviolin_engine.judging.marks import VERDICTS, Board
from rtviolin_engine.judging.passes import Loop
from rtviolin_engine.judging.review import progress, review
from rtviolin_engine.judging.standards import STRICTNESS, Standard
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.played import NoteCollector
from rtviolin_engine.score import Bar, Key
from tests.helpers import VIOLIN, score_of

BARS = tuple(Bar(4.0 * number, number + 1) for number in range(12))


def in_d_major(pitches):
    return score_of(pitches, bars=BARS, keys=(Key(0, 2),))


def note(
    number, pitch, cents=0.0, seconds=0.45, start=None, index="same", verdict="right", db=-20, heard=(), a4_hz=440
):
    """`cents` may be a function of the time since it began."""
    start, index = 0.5 * number if start is None else start, number if index == "same" else index
    points = [(t, cents(t) if callable(cents) else cents) for t in np.arange(0, seconds, 0.008)]
    curve = [Expression(start + t, number, to_hz(pitch + off / 100, a4_hz), off, db) for t, off in points]
    on, end = NoteOn(start, number, pitch, 80, "A", 2, 1), start + seconds
    return [
        on,
        Match(start, number, verdict, index),
        *curve,
        NoteOff(end, number),
        Fingering(end, number, "A", 2, 1, 0.9, True, heard),
    ]


def reviewed(notes, score, standard=None, beats=()):
    played = NoteCollector().take_all(event for each in notes for event in each)
    return review(played, score, VIOLIN, standard or Standard(), beats)


def verdicts(*arguments):
    return [mark.verdict for mark in reviewed(*arguments).marks]


@pytest.mark.parametrize(
    ("pitch", "cents", "seconds", "standard", "verdict"),
    [
        (73, 22, 0.4, Standard(), "right"),  # a high leading note
        (73, 22, 0.4, Standard(temperament="Just"), "sharp"),
        (66, -18, 0.4, Standard(), "right"),  # a pure third
        (66, -18, 0.4, Standard(temperament="Pythagorean"), "flat"),
        (73, 30, 0.4, Standard(), "sharp"),
        (66, -30, 0.4, Standard(), "flat"),
        (73, 30, 0.11, Standard(), "right"),
        (73, 30, 0.4, Standard(STRICTNESS["gentle"]), "right"),
        (71, 18, 0.4, Standard(STRICTNESS["strict"]), "sharp"),
        (71, lambda t: 45 * np.sin(2 * np.pi * 6 * t), 0.42, Standard(), "right"),
        (71, lambda t: -90 * (t < 0.15), 0.45, Standard(), "right"),  # a shift that is heard
        (71, 45, 0.05, Standard(), "unsure"),
    ],
)
def test_intonation(pitch, cents, seconds, standard, verdict):
    assert verdicts([note(0, pitch, cents, seconds)], in_d_major([pitch]), standard) == [verdict]


def test_the_notes_before_the_players_a_was_known_are_judged_by_it_too():
    assert verdicts([note(0, 71, 31), note(1, 71, a4_hz=448)], in_d_major([71, 71])) == ["right", "right"]


def test_an_open_string_that_is_out_is_one_remark():
    pitches, marker, board = (
        [62, 64, 62, 66, 62, 62],
        Marker(in_d_major([62, 64, 62, 66, 62, 62]), VIOLIN, Standard()),
        Board(),
    )
    notes = [note(i, pitch, -32 * (pitch == 62)) for i, pitch in enumerate(pitches)]
    for each in notes:
        board.take(marker.take(each))
    assert [board.marks[i].verdict for i in range(6)] == ["open", "right", "open", "right", "open", "open"]
    (advice,) = reviewed(notes, in_d_major(pitches)).advice
    assert advice.text == "Tune first. Your open D string is 30 cents flat, heard 4 times."


def test_ornaments_rolled_chords_and_faint_notes_are_no_slips():
    score = in_d_major([71, (62, 71, 78), 73, 74])
    notes = [
        note(0, 71),
        note(1, 73, seconds=0.09, index=None, verdict="extra"),
        note(2, 62, index=1),
        note(3, 78, index=None, verdict="extra"),
        note(4, 80, index=None, verdict="extra", db=-50),
        note(5, 80, index=None, verdict="extra"),
        note(6, 72, index=4, verdict="wrong"),
        note(7, 75, -45, index=5, verdict="wrong"),
        note(8, 76, index=5),
        note(9, 74, 95, index=5),
    ]
    assert " ".join(verdicts(notes, score)) == "right unsure right unsure unsure extra wrong sharp unsure wrong"


@pytest.mark.parametrize(
    ("heard", "text"),
    [
        ((0, 0.1, 0.9, 0), "Your second finger on the A string is flat: C♯ by 28 cents, 9 times of 11."),
        ((0.3, 0.3, 0.4, 0), "Your C♯5 is flat: by 28 cents, 9 times of 11."),
    ],
)
def test_advice_names_a_finger_only_if_its_string_was_heard(heard, text):
    advice = reviewed([note(i, 73, -28 * (i > 1), heard=heard) for i in range(11)], in_d_major([73] * 11)).advice[0]
    assert (advice.text, advice.where, advice.bars) == (text, "bars 1, 2, 3", Bars(1, 1, 3))


def test_timing_is_judged_by_the_metronome_or_else_by_the_players_own_tempo():
    score, beats = in_d_major([71] * 12), [0.5 * beat for beat in range(14)]
    rushed = [note(i, 71, start=0.5 * (i + 1) - 0.1) for i in range(12)]
    assert reviewed(rushed, score).advice == ()
    assert reviewed(rushed, score, None, beats).advice[0].text.startswith("You rush: 100 ms ahead of the metronome")
    slow = [note(i, 71, start=0.9 * i + 0.4 * (i >= 8)) for i in range(12)]
    assert [mark.timing for mark in reviewed(slow, score).marks] == [""] * 8 + ["late"] + [""] * 3


def test_each_pass_is_judged_afresh():
    score = in_d_major([71, 73, 71, 73] * 3)
    marker, loop, turns = Marker(score, VIOLIN, Standard()), Loop(score, Bars(1, 2, 2)), 0
    for number, cents in enumerate([40, 40, 40, 0, 0, 40, 0, 0, 0, 0, 0, 0]):
        events = note(number, score.notes[number % 4].pitch, cents, index=4 + number % 4)
        turns += loop.is_at_end(events)
        for mark in marker.take(events):
            loop.begins_pass(mark)
            loop.take(mark)
    assert (turns, [(each.number, each.right, each.judged) for each in loop.passes]) == (
        3,
        [(1, 1, 4), (2, 3, 4), (3, 4, 4)],
    )


def test_progress_goes_by_days_or_within_one_by_takes():
    day = datetime(2026, 3, 1, 9)
    takes = [(day, (5, 10)), (day + timedelta(hours=1), (7, 10))]
    assert [(each.label, each.right_percent) for each in progress(takes)] == [("09:00", 50), ("10:00", 70)]
    assert [each.right_percent for each in progress([*takes, (day + timedelta(2), (9, 10))])] == [60, 90]


@given(
    st.lists(
        st.tuples(
            st.integers(55, 80), st.integers(-70, 70), st.floats(0, 0.3), st.none() | st.integers(-1, 9), st.booleans()
        ),
        max_size=30,
    ),
    st.booleans(),
)
def test_any_playing_gets_marks_and_at_most_three_pieces_of_advice(played, has_score):
    score = in_d_major([62, 69, (55, 62), 73, 74, 76, 62]) if has_score else None
    notes = [
        note(i, pitch, cents, seconds, index=index, verdict="extra" if index is None else ("wrong", "right")[is_right])
        for i, (pitch, cents, seconds, index, is_right) in enumerate(played)
    ]
    result, marker, board = reviewed(notes, score), Marker(score, VIOLIN, Standard()), Board()
    assert len(result.marks) == len(notes) and len(result.advice) <= 3
    assert all(mark.verdict in VERDICTS for mark in result.marks)
    for each in notes:
        board.take(marker.take([*each, replace(each[1], index=0)]))
    assert set(board.marks) <= {0}
