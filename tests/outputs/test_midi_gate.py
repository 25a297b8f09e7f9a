import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtviolin_engine.events import NoteOff
from tests.helpers import hanging_notes
from tests.outputs.test_midi import at, keys, messages, on, translator


def test_a_soft_note_sounds_only_while_it_is_loud_enough():
    midi = translator(gate_db=-40)
    assert midi.translate([on(1, 69, "A"), at(1, 0, level_db=-50)]) == []
    sent = [keys(midi.translate([at(1, 0, level_db=level_db)])) for level_db in (-41, -39, -44, -38, -47, -42)]
    assert sent == [[], [("note_on", 2, 69)], [], [], [("note_off", 2, 69)], []]


def test_a_gate_leaves_a_loud_slur_as_it_was():
    events = [on(1, 69, "A"), at(1, 0), on(2, 71, "A", 0.3, True), NoteOff(0.3, 1), at(2, 0, 0.3)]
    assert translator(gate_db=-40).translate(events) == translator().translate(events)


@pytest.mark.parametrize(("semitones", "pitch", "key"), [(-12, 69, 57), (7, 69, 76), (36, 100, 112)])
def test_a_transposition_moves_the_key_and_not_the_bend(semitones, pitch, key):
    sent = translator(transpose_semitones=semitones).translate([on(1, pitch, "A"), at(1, 50), NoteOff(1, 1)])
    assert keys(sent) == [("note_on", 2, key), ("note_off", 2, key)]
    assert [message.pitch for message in messages(sent) if message.type == "pitchwheel"] == [2048]


@given(
    st.lists(st.tuples(st.integers(0, 2), st.floats(-60, -20), st.floats(-400, 400)), max_size=40),
    st.sampled_from(["strings", "single", "mpe"]),
    st.integers(-36, 36),
)
def test_nothing_hangs_whatever_the_levels(steps, mode, semitones):
    midi = translator(gate_db=-40, mode=mode, transpose_semitones=semitones)
    sent = midi.translate([on(number, 62 + 7 * number, "DAE"[number]) for number in range(3)])
    for number, level_db, cents in steps:
        sent += midi.translate([at(number, cents, level_db=level_db)])
    sent += midi.translate([NoteOff(1, number) for number in range(3)])
    assert not hanging_notes(messages(sent))
