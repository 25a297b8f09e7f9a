import mido
import pytest

import rtviolin
from rtviolin_engine.accompanying.arrangement import Arrangement
from rtviolin_engine.accompanying.parts import doubling_parts, parts_of
from rtviolin_engine.following.layout import Layout
from tests.accompanying.duets import duet_file
from tests.formats.notation import load, words
from tests.helpers import write_midi

HELD = "<note><rest/><duration>1</duration><notations><fermata/></notations></note>"


def mark(inside):
    return f"<direction><direction-type>{inside}</direction-type></direction> "


def test_musicxml_keeps_dynamics_hairpins_pedal_fermatas_and_words(tmp_path):
    soft, loud, growing = (
        mark("<dynamics><p/></dynamics>"),
        mark("<dynamics><f/></dynamics>"),
        '<wedge type="crescendo"/>',
    )
    down, up = (mark(f'<pedal type="{kind}"/>') for kind in ("start", "stop"))
    piano = f"{soft}{mark(growing)}{down}D3 A2 {up}G2 {loud}C3"
    score = rtviolin.load_score(duet_file(tmp_path, [f"{words('Adagio')}{words('dolce')}D5 E5 F5 {HELD}"], piano))
    (part,) = score.other_parts
    assert (part.name, part.program, part.pedal) == ("Piano", 0, ((0, 2),))
    assert [note.velocity for note in part.notes] == [50, 64, 78, 92]
    assert (score.fermatas, score.tempo_words, score.states_tempo) == (((3, 4),), ((0, "Adagio"),), False)
    lengths = {note.pitch: note.seconds for note in Arrangement(score, Layout(score))[0].notes}
    assert lengths == pytest.approx({74: 1.0, 50: 2.0})  # at 60 to the minute, and the pedal holds the piano's


def test_midi_keeps_instruments_velocities_and_pedal(tmp_path):
    file = mido.MidiFile(
        path := write_midi(tmp_path / "a.mid", ("Violin", 40, [74]), ("Oboe", 0, [60]), ("Low", 42, [48]))
    )
    file.tracks[3][2:2] = [mido.Message("control_change", channel=2, control=64, value=v) for v in (100, 127)]
    file.tracks[3].append(mido.Message("control_change", channel=2, control=64, value=0, time=480))
    file.save(path)
    parts = rtviolin.load_score(path).other_parts
    assert [(p.name, p.program, p.notes[0].velocity, p.pedal) for p in parts] == [
        ("Oboe", 68, 64, ()),
        ("Low", 42, 64, ((0, 2),)),
    ]


def test_a_tune_with_only_chord_symbols_gets_a_bass_and_chords(tmp_path):
    score = load(tmp_path, 'X:1\nM:3/4\nL:1/4\nK:G\nD|"G"GBd|"Am7"cAE|"D/F#"!f!HA3|', "tune.abc")
    (part,) = parts_of(score)
    played = [[note.pitch % 12 for note in part.notes if note.quarter == quarter] for quarter in (0, 1, 2, 4, 5, 7)]
    assert played == [[], [7], [7, 11, 2], [9], [4, 7, 9, 0], [6]]
    assert (score.accompaniment, score.fermatas, score.notes[-1].velocity) == ((), ((7, 10),), 92)


def test_the_gounod_has_its_players_and_the_cello_only_doubles_the_solo(scores):
    score = rtviolin.load_score(scores / "violin" / "CharlesGounod_Meditation.xml")
    assert [part.program for part in score.other_parts] == [42, 42, 19, 0]
    assert doubling_parts(score) == ("Cello",)
