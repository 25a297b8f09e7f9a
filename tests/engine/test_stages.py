"""Stages share only read-only records, so one can be replaced without the others knowing."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtviolin_engine.engine import Engine
from rtviolin_engine.frame import GRID_LOWEST_PITCH, LOWEST_PITCH, NO_HINTS, PITCHES, Beliefs
from rtviolin_engine.framing import RATE_HZ, Framer
from rtviolin_engine.notes.features import Features
from rtviolin_engine.notes.network import NoteNetwork
from rtviolin_engine.notes.settings import DecisionSettings
from rtviolin_engine.notes.trigger import Trigger
from rtviolin_engine.stages import Stages
from rtviolin_engine.synthesis import Tone, synthesise
from tests.helpers import SCALE, VIOLIN, check_contract, melody, of_type, pitches_in, score_of


def beliefs_at(pitch, **values):
    beliefs = Beliefs(*np.zeros((len(Beliefs._fields), PITCHES), np.float32))
    for name, value in values.items():
        getattr(beliefs, name)[pitch - LOWEST_PITCH] = value
    return beliefs


class ClearestPitch:
    """A proposer with no network: the highest pitch at which the sound repeats."""

    def __init__(self, listens_for_anything):
        self.hints = set()

    def reset(self):
        pass

    def process(self, frame, hints):
        self.hints.add(hints)
        clear = GRID_LOWEST_PITCH + np.flatnonzero(frame.semitones.clarity[1, :88] > 0.85)
        sure = float(len(clear) > 0 and clear[-1] >= LOWEST_PITCH and frame.presence > 0.7)
        return beliefs_at(clear[-1] if sure else 69, sounding=sure, first_hazard=0.6 * sure, step_hazard=0.6 * sure)


def test_the_whole_chain_runs_on_another_proposer():
    proposer = ClearestPitch(False)
    engine = Engine(RATE_HZ, score_of(SCALE, bpm=200), _stages=Stages(proposer=lambda anything: proposer))
    events = engine.process(melody(SCALE)) + engine.flush()
    check_contract(events)
    assert pitches_in(events) == SCALE
    assert [(match.verdict, match.index) for match in of_type(events, "match")] == [("right", i) for i in range(15)]
    assert ((57,), (59,)) in {(hints.sounding, hints.following) for hints in proposer.hints}


def test_no_stage_can_write_to_a_frame_or_to_beliefs():
    samples = next(Framer(RATE_HZ).process(melody([69])))
    frame = Features().process(samples, 440.0, 0.008)
    for array in (*frame.spectra, *frame.semitones, *NoteNetwork().process(frame, NO_HINTS)):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_a_new_note_shows_beside_an_old_one_that_is_far_louder():
    sound = synthesise([Tone(0, 1, 62)], RATE_HZ)
    sound += 0.3 * synthesise([Tone(0.5, 0.5, 66, slurred=True)], RATE_HZ)
    features = Features()
    *_, frame = (features.process(each, 440.0, 0.0) for each in Framer(RATE_HZ).process(sound[: int(0.53 * RATE_HZ)]))
    column = 66 - GRID_LOWEST_PITCH
    assert frame.semitones.new_clarity[1, column] > 0.8 > 0.6 > frame.semitones.clarity[1, column]


def announcements(notes, **hazards):
    trigger = Trigger(VIOLIN.pitches, 0.5, DecisionSettings())
    trigger.set_notes(notes)
    return trigger.process(beliefs_at(69, sounding=1, **hazards))


@pytest.mark.parametrize(("notes", "read"), [([], "first"), ([72], "first"), ([68], "step"), ([69], "repeat")])
def test_the_sounding_notes_choose_the_hazard(notes, read):
    found = [name for name in ("first", "step", "repeat") if announcements(notes, **{f"{name}_hazard": 0.99})]
    assert found == [read]


@given(st.lists(st.floats(0, 1), min_size=PITCHES, max_size=PITCHES))
def test_two_neighbours_are_never_announced_together(hazards):
    beliefs = beliefs_at(69)
    beliefs.sounding[:], beliefs.first_hazard[:] = 1, hazards
    pitches = Trigger(VIOLIN.pitches, 0.5, DecisionSettings()).process(beliefs)
    assert set(pitches) <= set(VIOLIN.pitches)
    assert (np.diff(pitches) > 1).all()
