"""Hearing the string: what is learned, from what, and what it says when it cannot tell."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.linalg import block_diag

import rtviolin
from rtviolin.analysis.lessons import colours_in
from rtviolin.api import SteeredEngine
from rtviolin.settings import Config
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.strings.belief import Belief, Observation
from rtviolin_engine.strings.colour import Colour
from rtviolin_engine.strings.labels import Labeller, Played
from rtviolin_engine.strings.open_strings import OpenStrings
from rtviolin_engine.strings.passage import Stroke, same_string_log_odds
from rtviolin_engine.strings.profile import Profile, TaughtNote
from rtviolin_engine.strings.settings import LabelSettings, OpenStringSettings
from tests.engine.violins import on_string
from tests.helpers import VIOLIN, hear, melody, notes_in, sweep
from training import rooms
from training.strings import in_room, labelled_notes

LONG = Colour(440.0, 1.0, 0.0, (0.0,), (0.0,))


def first_position(seconds=0.4):
    strings = zip("GDAE", VIOLIN.open_pitches, strict=True)
    return np.concatenate([on_string(name, np.add((0, 2, 4, 5, 3, 1), low), seconds) for name, low in strings])


@given(st.integers(0, 999), st.integers(1, 6))
def test_the_sparse_filter_is_the_textbook_one(seed, count):
    random = np.random.default_rng(seed)
    root, places, weights = random.normal(size=(9, 9)), random.integers(12, size=(count, 3)), random.random((count, 3))
    mean, variances, rows = random.normal(size=12), random.random(3), np.zeros((count, 12))
    np.add.at(rows, (np.arange(count)[:, None], places), weights)
    belief, covariance = Belief(mean, root @ root.T, variances), block_diag(root @ root.T, np.diag(variances))
    seen = Observation(random.normal(size=count), places, weights, np.eye(count))
    belief.learn(seen, belief.weigh(seen, 1e9), 1e9)
    gain = covariance @ rows.T @ np.linalg.inv(rows @ covariance @ rows.T + seen.noise)
    after = covariance - gain @ rows @ covariance
    assert belief.mean == pytest.approx(mean + gain @ (seen.values - rows @ mean), abs=1e-3)
    assert belief.covariance == pytest.approx(after[:9, :9], abs=1e-3)
    assert belief.variances == pytest.approx(after.diagonal()[9:], abs=1e-3)


def test_a_sawtooth_has_no_string_however_long_it_plays():
    pitches = [57, 60, 64, 67, 71, 74, 78, 81] * 3
    tones = [np.pad(sweep(np.full(16000, to_hz(pitch)), partials=30), 900) for pitch in pitches]
    engine = SteeredEngine(RATE_HZ)
    notes = notes_in(engine.process(np.concatenate(tones)) + engine.flush())
    assert [note.on.pitch for note in notes] == pitches
    for note in notes:
        reaches = np.array([0 <= note.on.pitch - low <= 32 for low in VIOLIN.open_pitches])
        assert note.fingering.heard == pytest.approx(reaches / reaches.sum(), abs=0.01)
    assert engine.learned_profile() is None


def test_it_learns_the_violin_by_listening_and_keeps_it_for_the_next_run():
    engine, asked = SteeredEngine(RATE_HZ), on_string("D", [71, 73])
    engine.process(np.tile(first_position(), 2))
    engine.flush()
    profile = engine.learned_profile()
    assert not profile.notes
    assert {note.string for note in profile.learned} == {0, 1, 2, 3}
    for events in (engine.process(asked) + engine.flush(), hear(asked, profile=profile)):
        assert [note.fingering.heard[1] > 0.75 for note in notes_in(events)] == [True, True]
    assert max(notes_in(hear(asked))[0].fingering.heard) < 0.75


def test_each_note_of_a_double_stop_is_heard_for_itself():
    engine = rtviolin.Engine(RATE_HZ)
    engine.process(np.tile(first_position(), 2))
    engine.flush()

    def mean_strings(lower, upper):
        engine.skip(3 * RATE_HZ)
        events = engine.process(on_string(lower, [72], 1.2) + on_string(upper, [80], 1.2)) + engine.flush()
        heard = {note.on.pitch: np.arange(4) @ note.fingering.heard for note in notes_in(events)}
        return np.array([heard[72], heard[80]])

    both_low = mean_strings("D", "A")
    assert mean_strings("A", "A") - both_low == pytest.approx([0.8, 0], abs=0.25)
    assert mean_strings("D", "E") - both_low == pytest.approx([0, 0.5], abs=0.25)


def test_a_calibrated_violin_is_not_mistaught_by_a_scale_on_one_string():
    strings = enumerate(zip("GDAE", VIOLIN.open_pitches, strict=True))
    scales = [(string, on_string(name, range(low, low + 15, 2), 0.5)) for string, (name, low) in strings]
    taught = [TaughtNote(string, *note) for string, sound in scales for note in colours_in([sound], RATE_HZ, Config())]
    engine = SteeredEngine(RATE_HZ, profile=Profile(VIOLIN.open_pitches, tuple(taught)))
    notes = notes_in(engine.process(on_string("D", [71, 73, 75, 73, 71], 0.5)) + engine.flush())
    assert [note.fingering.string for note in notes] == ["D"] * 5
    assert not engine.learned_profile().learned


def labels_of(pitches, gap_seconds=0.0, partner=None, colour=LONG):
    labeller, step = Labeller(VIOLIN, LabelSettings()), 1 + gap_seconds
    played = [Played(pitch, i * step, i * step + 1, colour, partner) for i, pitch in enumerate(pitches)]
    labels = [label for each in played for label in labeller.hear(each)] + labeller.flush()
    return " ".join(f"{'GDAE'[label.note.string]}{label.note.pitch}" for label in labels)


def test_labels_come_from_the_music_alone():
    assert labels_of([60, 64, 69, 71, 79]) == "G60 D64 A69 A71 E79"
    assert labels_of([60, 64, 69, 71, 79], gap_seconds=3) == "G60"
    assert labels_of([74, 79, 86, 91, 84]) == "E91"
    assert labels_of([71], partner=59) == "D71"
    assert labels_of([71, 72, 74, 69], colour=LONG._replace(vibrato_cents=20)) == "A71 A72 A74"


def test_vibrato_rules_out_the_open_string():
    still, moving = (notes_in(hear(melody([69], 1.2, vibrato_cents=cents)))[0].fingering for cents in (0, 25))
    assert still.finger == 0 < moving.finger
    assert moving.heard[2] < 0.01


def test_an_open_string_repeats_its_pitch_and_rings_on():
    cues = OpenStrings(VIOLIN.open_pitches, OpenStringSettings())
    for _ in range(3):
        cues.hear(69, LONG, None)
        cues.hear(71, LONG, 20.0)
    assert cues.log_odds(69, LONG, False, None) > 0 > cues.log_odds(69, LONG._replace(hz=444.0), False, None)
    assert cues.log_odds(69, None, False, 8.0) > 0 > cues.log_odds(69, None, False, 30.0)


def test_a_step_in_colour_speaks_for_a_crossing():
    bright, dull = (Stroke((0, 0.5, 0.5, 0), {1: [z + 0.5], 2: [z - 0.5]}, 1.0) for z in (1.5, -1.5))
    assert same_string_log_odds(bright, bright, 0.4) > 0 > same_string_log_odds(bright, dull, 0.4)


def test_a_real_violin_in_a_measured_room_with_no_calibration(corpus):
    random, notes = np.random.default_rng(0), labelled_notes(corpus)["iowa-violin"]
    engine, tail, right = rtviolin.Engine(RATE_HZ), rooms.measured(corpus, "measure")[2], []
    tune = [sound for string, pitch, sound in notes if pitch % 2 and pitch - VIOLIN.open_pitches[string] < 7]
    engine.process(in_room(random, np.concatenate([np.pad(sound, 1600) for sound in tune * 2]), tail))
    for string, pitch, sound in notes:
        if pitch in (70, 72, 74, 78, 80):
            engine.skip(3 * RATE_HZ)
            played = notes_in(engine.process(in_room(random, sound, tail)) + engine.flush())
            right.append(any(np.argmax(note.fingering.heard) == string for note in played))
    assert np.mean(right) > 0.65  # guessing gets a third
