from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import rtviolin
from benchmarks.fingering import decode_live
from benchmarks.planning import hardest_guitar_moves
from rtviolin.formats.config import load_instrument
from rtviolin.settings import Config
from rtviolin_engine.fingering.hands import Hand, hands_for
from rtviolin_engine.fingering.live import LiveFingering
from rtviolin_engine.fingering.settings import FingeringSettings, HabitSettings
from rtviolin_engine.fingering.styles import moves_for
from rtviolin_engine.note import Evidence, Note
from rtviolin_engine.score import Score, ScoreNote
from tests.helpers import VIOLIN, hear, melody, notes_in, of_type, score_of

MAJOR, ARPEGGIO = (0, 2, 4, 5, 7, 9, 11), (0, 4, 7)


def plan(score, lag=None, instrument=VIOLIN, **settings):
    return rtviolin.plan_fingering(score, lag, Config(instrument, fingering=FingeringSettings(**settings)))


def written(hands):
    return " ".join(f"{hand.string}{hand.finger}" for hand in hands)


@pytest.mark.parametrize(
    ("tonic", "steps", "octaves", "upwards"),
    [
        (55, MAJOR, 1, "G0 G1 G2 G3 D0 D1 D2 D3"),
        (62, MAJOR, 1, "D0 D1 D2 D3 A0 A1 A2 A3"),
        (69, MAJOR, 1, "A0 A1 A2 A3 E0 E1 E2 E3"),
        (55, MAJOR, 2, "G0 G1 G2 G3 D0 D1 D2 D3 A0 A1 A2 A3 E0 E1 E2"),
        (57, MAJOR, 2, "G1 G2 G3 D0 D1 D2 D3 A0 A1 A2 A3 E0 E1 E2 E3"),
        (62, MAJOR, 2, "D0 D1 D2 D3 A0 A1 A2 A3 E0 E1 E2 E1 E2 E3 E4"),
        (55, ARPEGGIO, 2, "G0 G2 D0 D3 A1 A3 E2"),
        (57, ARPEGGIO, 2, "G1 G3 D1 A0 A2 E0 E3"),
        (62, ARPEGGIO, 2, "D0 D2 A0 A1 A3 E1 E4 / D0 D2 A0 A3 E1 E1 E4"),  # on the way down it shifts on the E string
    ],
)
def test_a_beginner_gets_the_fingerings_of_method_books(tonic, steps, octaves, upwards):
    up = [tonic + 12 * octave + step for octave in range(octaves) for step in steps] + [tonic + 12 * octaves]
    hands = plan(score_of(up + up[-2::-1], bpm=80), style="beginner")
    assert written(hands[: len(up)]) == upwards.split(" / ")[0]
    assert written(hands[len(up) - 1 :][::-1]) == upwards.split(" / ")[-1]
    assert {hand.position for hand in hands} <= {1, 3}


chords = st.lists(st.integers(50, 112), min_size=1, max_size=5).map(tuple)


@given(
    st.lists(chords, min_size=1, max_size=8),
    st.sampled_from(["default", "beginner", "pedagogical"]),
    st.sampled_from(["sum", "minimax", 3.0]),
    st.sampled_from([None, 0, 4]),
    st.sampled_from([None, 1, 3]),
)
def test_every_fingering_is_playable_or_flagged(music, style, objective, lag, highest):
    score = score_of(music)
    for note, hand in zip(
        score.notes, plan(score, lag, style=style, objective=objective, highest_position=highest), strict=True
    ):
        possible = [row for row in hands_for(VIOLIN, note.pitch)[:, :3].tolist() if row[2] <= (highest or 99)]
        if hand.string:
            assert ["GDAE".index(hand.string), hand.finger, hand.position] in possible
        else:
            assert hand.finger is hand.position is None
            assert not possible or len(music[int(note.quarter)]) > 1


def test_an_unplayable_note_does_not_break_the_phrase():
    whole = score_of([86, 88, 40, 86, 84])
    without = replace(whole, notes=whole.notes[:2] + whole.notes[3:])
    assert [hand for hand in plan(whole) if hand.string] == plan(without)


@pytest.mark.parametrize("style", ["default", "beginner", "pedagogical"])
def test_chords(style):
    assert written(plan(score_of([(55, 62, 71, 79)]), style=style)) == "G0 D0 A1 E2"
    for interval in (3, 4, 7, 8, 9, 12):
        low, high = plan(score_of([(65, 65 + interval)]), style=style)
        assert ("GDAE".index(high.string) - "GDAE".index(low.string), high.position) == (1, low.position)


def test_printed_marks_are_constraints_and_a_harmonic_is_touched():
    notes = (ScoreNote(0, 69, 1, string=4), ScoreNote(1, 71, 1, finger=3), ScoreNote(2, 88, 1, harmonic=True, string=1))
    first, second, third = plan(Score(notes))
    assert (first.string, second.finger, third.string, third.harmonic) == ("G", 3, "E", True)


def test_a_lagged_plan_does_not_look_further():
    pitches = np.random.default_rng(0).integers(60, 90, 40).tolist()
    assert plan(score_of(pitches), 4)[:20] == plan(score_of(pitches[:24] + [100] * 9), 4)[:20]


def test_other_instruments():
    assert (
        written(plan(score_of([48, 50, 55, 69]), instrument=load_instrument("viola"), style="beginner"))
        == "C0 C1 G0 A0"
    )
    assert plan(score_of([55, 57]), instrument=load_instrument("scordatura"))[0].string is None
    assert notes_in(hear(melody([50]), config=Config(load_instrument("viola"))))[0].fingering.string == "C"
    with pytest.raises(rtviolin.Error, match="finger"):
        rtviolin.Engine(48000, config=Config(load_instrument("guitar")))


def test_on_the_guitar_minimax_eases_the_hardest_move():
    hardest = hardest_guitar_moves()
    assert hardest["minimax"] <= hardest["sum"]


def test_live_it_stays_in_first_position_with_a_player_who_does():
    low = (62 + np.cumsum(np.random.default_rng(1).choice([2, 3, 5], 60)) % 20).tolist()
    finals = decode_live([*low, 86, 88, 90, 88, 86], 0.2 * np.arange(65))
    assert {final.position for final in finals[:55]} <= {0, 1}
    assert finals[-3].position > 3


@pytest.mark.parametrize(
    ("lows", "interval", "allowed"),
    [
        ([67, 69, 71, 72, 74, 76, 78, 79], 2, {(3, 1), (4, 2), (2, 0), (0, 2), (0, 1), (0, 3)}),
        ([59, 60, 62, 64, 66, 67, 69, 71, 72], 5, {(0, 1), (1, 2), (2, 3), (3, 4)}),
        ([64, 66, 67, 69, 71, 72, 74, 76], 7, {(1, 4), (0, 3)}),
        ([57, 60, 64, 67, 71, 72], 4, {(1, 1), (2, 2), (3, 3), (4, 4)}),
        ([64, 66, 67, 71, 72, 74], 9, {(1, 4)}),
    ],
    ids=["thirds", "sixths", "octaves", "fifths", "tenths"],
)
def test_scales_in_double_stops(lows, interval, allowed):
    scale = [55 + 12 * octave + step for octave in range(4) for step in MAJOR]
    hands = plan(score_of([(low, scale[scale.index(low) + interval]) for low in lows], 0.5))
    for low, high in zip(hands[::2], hands[1::2], strict=True):
        assert (low.finger, high.finger) in allowed
        assert ("GDAE".index(high.string) - "GDAE".index(low.string), high.position) == (1, low.position)


TUNE = [74, 76, 78, 79, 81, 79, 78, 76, 74, 73, 71, 69, 71, 73, 74, 78, 81, 83, 81, 78, 74]


def test_the_level_comes_from_the_piece_unless_it_is_set():
    slow = score_of(TUNE, 2, 60)
    assert {hand.position for hand in plan(slow)} == {1}
    assert max(hand.position for hand in plan(slow, level="advanced")) > 1
    printed = replace(slow, notes=(replace(slow.notes[0], finger=1), *slow.notes[1:]))
    assert written(plan(printed)[:3]) == "A1 A2 A3"
    assert max(hand.position for hand in plan(score_of([*TUNE, 85, 86, 85, 86] * 2), level="third")) == 3


def test_a_passage_that_comes_again_is_fingered_alike():
    hands = plan(score_of([*TUNE, 55, 57, 59, *TUNE, 81, 86, 88, 90, 93, 86, *TUNE, 67]))
    middles = {written(hands[first + 4 : first + len(TUNE) - 6]) for first in (0, len(TUNE) + 3, 2 * len(TUNE) + 9)}
    assert len(middles) == 1


def test_a_sequence_keeps_its_pattern():
    scale = [78, 79, 81, 83, 84, 86, 88, 90, 91]
    hands = plan(score_of([scale[first + step] for first in range(6) for step in (0, 1, 2, 3, 2, 1)], 0.25))
    assert [hand.finger for hand in hands] == [1, 2, 3, 4, 3, 2] * 6


def test_with_a_score_the_readout_and_the_suggestions_are_the_plan():
    score = score_of([*TUNE[:9], 85, 86, 81, 78, 74], bpm=200)
    planned = [(hand.string, hand.finger, hand.position) for hand in plan(score)]
    events = hear(melody([note.pitch for note in score.notes]), score=score)
    for note in notes_in(events):
        said = note.fingering
        assert said.is_heard(VIOLIN) or (said.string, said.finger, said.position) == planned[note.match.index]
    told = {(int(e.quarter), e.string, e.finger, e.position) for e in of_type(events, "suggestion")}
    assert told == {(index, *hand) for index, hand in enumerate(planned)}


def decoder():
    return LiveFingering(moves_for(VIOLIN, FingeringSettings()), FingeringSettings(), HabitSettings())


@pytest.mark.parametrize(("share", "string"), [(0.6, "A"), (0.97, "D")])
def test_only_a_string_that_was_heard_overrules_the_plan(share, string):
    live, note = decoder(), Note(1, 74, 0.0, 440.0)
    assert live.begin(note, [], False, Hand("A", 1, 3)) == ("A", 1, 3)
    live.observe(note, Evidence((0.0, share, 1 - share, 0.0)))
    (final,) = live.flush(1.0)
    assert (final.string, final.is_heard(VIOLIN)) == (string, string == "D")


def test_weak_evidence_adds_up_along_a_string():
    pitches, weak = [69, 71, 72, 74, 72, 71, 69], (0.7, 0.15, 0.15, 0.0)
    assert decode_live(pitches[:1], [0.0], [weak])[0].string != "G"
    assert {final.string for final in decode_live(pitches, 0.2 * np.arange(7), [weak] * 7)} == {"G"}


@pytest.mark.parametrize(("log_odds", "string"), [(8.0, "G"), (-8.0, "D")])
def test_a_step_in_colour_is_a_crossing(log_odds, string):
    live = decoder()
    live.begin(Note(1, 60, 0.0, 440.0), [], False)
    live.begin(note := Note(2, 62, 0.3, 440.0), [], False)
    live.observe(note, Evidence((0.5, 0.5, 0.0, 0.0), same_string_log_odds=log_odds))
    assert live.flush(1.0)[-1].string == string


def test_a_unison_is_announced_on_two_strings():
    live, first = decoder(), Note(1, 69, 0.0, 440.0)
    strings = {live.begin(first, [], False)[0], live.begin(Note(2, 69, 0.01, 440.0), [first], False)[0]}
    live.process(0.5)
    assert strings == {final.string for final in live.flush(1.0)} == {"D", "A"}


def test_notes_are_spelled_by_the_key_that_is_played():
    events = hear(melody([64, 68, 71, 73, 66, 68, 71, 75, 76], 0.15))
    assert [on.name for on in of_type(events, "note_on")][-3:] == ["B4", "D#5", "E5"]


@pytest.mark.parametrize("tune", [[74, 76, 78, 79, 81, 79, 78, 76, 74], [81, 83, 81, 79, 78, 76, 78, 74]])
def test_live_a_short_tune_within_first_position_stays_there(tune):
    assert {final.position for final in decode_live(tune, 0.5 * np.arange(len(tune)))} <= {0, 1}


def test_minimax_reaches_the_live_decoder():
    def fingered(objective, pitches):
        settings = FingeringSettings(objective=objective)
        live, finals = LiveFingering(moves_for(VIOLIN, settings), settings, HabitSettings()), []
        for index, pitch in enumerate(pitches):
            live.begin(Note(index, pitch, 0.2 * index, 440.0), [], False)
        finals += live.flush(9.0)
        return [(final.string, final.finger, final.position) for final in finals]

    tunes = np.random.default_rng(0).integers(76, 96, (10, 6)).tolist()
    assert any(fingered("minimax", tune) != fingered("sum", tune) for tune in tunes)


def test_no_finger_slides_a_tone_under_a_slur(scores):
    score = rtviolin.load_score(scores / "violin" / "CharlesGounod_Meditation.xml")
    for (before, old), (note, new) in pairwise(zip(score.notes, plan(score), strict=True)):
        is_slurred_tone = note.slurred and abs(note.pitch - before.pitch) == 2
        assert not (is_slurred_tone and (old.string, old.finger) == (new.string, new.finger))


def test_a_concertino_opens_in_first_position(corpus):
    assert plan(rtviolin.load_score(corpus / "editions" / "rieding-21-1.mxl"))[0].position == 1


def test_the_first_finger_reaches_back_for_the_chaconnes_widest_chord():
    hands = plan(score_of([(64, 67, 71)]))
    assert (written(hands), {hand.position for hand in hands}) == ("G4 D2 A1", {2})
