import numpy as np
import pytest

from benchmarks.tuning import course_cents, moved, tuning_up
from rtviolin_engine.notes.settling import settle_a4_hz, steady_notes
from rtviolin_engine.notes.tuning import Tuning
from rtviolin_engine.pitch import to_hz
from tests.helpers import SCALE, hear, melody

G_STRING = range(62)


def played(pitches, a4_hz=440.0, seconds=0.4, still=False, scatter_cents=0.0, seed=0):
    misses = np.random.default_rng(seed).normal(0, scatter_cents, len(pitches)) / 100
    return [(pitch, to_hz(pitch + miss, a4_hz), seconds, still) for pitch, miss in zip(pitches, misses, strict=True)]


@pytest.mark.parametrize("a4_hz", [432, 440, 443, 448])
def test_the_open_a_anchors_it_while_it_still_sounds(a4_hz):
    tuning = Tuning("auto")
    tuning.hear(69, a4_hz, 1.0, True, finished=False)
    assert tuning.a4_hz == pytest.approx(a4_hz)


@pytest.mark.parametrize("seed", range(10))
def test_with_no_open_a_a_spread_of_pitches_anchors_it_and_it_holds(seed):
    course = course_cents(played(SCALE * 20, 445, scatter_cents=8, seed=seed), 445)
    assert abs(course[-1]) < 6
    assert np.ptp(course[30:]) == 0


@pytest.mark.parametrize("before", [[], tuning_up(440), played(SCALE * 2)])
@pytest.mark.parametrize("pitches", [[55], [55, 57, 59, 60], [55, 57, 59, 60, 62, 64], SCALE])
def test_a_flat_g_string_stays_flat(before, pitches):
    notes = moved(played(pitches * 60, seconds=1.2, still=True), -20, G_STRING)
    assert np.abs(course_cents(before + notes, 440)).max() < 4


def test_a_fourth_finger_that_is_always_flat_does_not_move_it():
    tune = moved(played([62, 62, 69, 69, 71, 71, 69, 67, 67, 66, 66, 76, 64, 62] * 9, 440, 0.7, True), -18, [69])
    assert np.abs(course_cents(tuning_up(440) + tune, 440)).max() < 1


def test_the_open_strings_outvote_a_stopped_a_that_was_taken_for_the_open_one():
    music = played([60, 64, 72, 79, 67, 74])
    stopped = moved(played([69], seconds=1.0, still=True), 8)
    course = course_cents(music + stopped + (played([69, 62, 76], still=True) + music) * 30, 440)
    assert course[len(music)] == pytest.approx(8)
    assert np.abs(course[30:]).max() < 2


def test_two_quick_flat_as_are_no_retuning():
    flat = moved(played([69, 69], seconds=0.15, still=True) + played([60, 64, 72, 79]), -14)
    assert np.abs(course_cents(tuning_up(440) + played(SCALE * 2) + flat, 440)).max() < 1


def test_fingers_that_are_all_flat_beside_true_open_strings_do_not_move_it():
    scales = moved(played(SCALE * 9, still=True), -20, set(SCALE) - {55, 62, 69, 76})
    assert np.abs(course_cents(tuning_up(440) + scales, 440)).max() < 1


@pytest.mark.parametrize("new_hz", [435, 442, 446])
def test_it_follows_a_player_who_retunes(new_hz):
    assert abs(course_cents(tuning_up(440) + played(SCALE * 3) + tuning_up(new_hz), new_hz)[-1]) < 1


@pytest.mark.parametrize("then", [played([69], 445, 1.5, True) + played(SCALE, 445), played(SCALE * 4, 445)])
def test_it_follows_when_every_string_has_moved(then):
    assert abs(course_cents(tuning_up(440) + played(SCALE * 3) + then, 445)[-1]) < 1


def test_a_given_a_never_moves():
    tuning = Tuning(415.0)
    tuning.hold(440)
    for note in tuning_up(420):
        tuning.hear(*note)
    assert tuning.a4_hz == 415


def test_an_instrument_with_no_open_a_takes_none_for_one():
    tuning = Tuning("auto", open_pitches=(55, 62, 67, 74))
    tuning.hear(69, 446, 2.0, True)
    assert tuning.a4_hz == 440


def test_a_recording_is_settled_on_the_a_that_it_starts_with():
    sound = melody(np.array(SCALE * 2) + 12 * np.log2(444 / 440), 0.2)
    assert settle_a4_hz([*steady_notes(hear(sound)), *tuning_up(436)]) == pytest.approx(444, abs=0.6)


def a_beginners_scale(open_cents, finger_cents):
    offs = [open_cents if pitch in (55, 62) else finger_cents + 9 * (pitch % 3 - 1) for pitch in SCALE[:8]]
    return [(pitch, to_hz(pitch + off / 100), 0.7, True) for pitch, off in zip(SCALE[:8], offs, strict=True)]


@pytest.mark.parametrize("open_cents", [0, -20])
@pytest.mark.parametrize("finger_cents", [-45, 35])
def test_it_follows_a_beginners_open_strings_and_never_her_fingers(open_cents, finger_cents):
    course = course_cents(a_beginners_scale(open_cents, finger_cents) * 12, 440)
    assert np.abs(course[:4]).max() < 1
    assert np.abs(course[4:] - open_cents).max() < 4


def test_a_flat_open_string_names_its_notes_before_it_moves_the_a():
    tuning = Tuning("auto")
    tuning.hear(55, to_hz(54.8), 0.7, True)
    assert tuning.a4_hz == 440
    assert tuning.naming_a4_hz == pytest.approx(to_hz(68.8), abs=1.5)
