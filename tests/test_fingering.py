import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

import rtviolin
from benchmarks.planning import hardest_guitar_moves
from rtviolin.formats.config import load_instrument
from rtviolin.formats.marks import choose_marks, marked
from rtviolin.formats.xml_document import parse
from rtviolin.settings import Config
from rtviolin_engine.fingering.hands import hands_for
from rtviolin_engine.fingering.settings import FingeringSettings
from rtviolin_engine.score import Score, ScoreNote
from tests.helpers import VIOLIN, command, csv_rows, hear, melody, musicxml, notes_in, score_of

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


chords = st.lists(st.integers(50, 112), min_size=1, max_size=5, unique=True).map(tuple)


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
    notes = notes_in(hear(melody([*low, 86, 88, 90, 88, 86], 0.2)))
    assert {note.fingering.position for note in notes[:55]} <= {0, 1}
    assert notes[-3].fingering.position > 3


def test_the_command_prints_a_table_and_writes_files(tmp_path):
    (tmp_path / "a.xml").write_text(musicxml("A4 B4 C5 C3", "A5 B5 C6 D6"))
    result = command("finger", "a.xml", "--objective", "2.5", cwd=tmp_path)
    assert len(result.stdout.splitlines()) == 9
    assert "unplayable" in result.stdout
    assert "bar 1" in result.stderr
    command("finger", "a.xml", "--csv", "a.csv", "--musicxml", "b.mxl", "--every-note", cwd=tmp_path)
    assert zipfile.is_zipfile(tmp_path / "b.mxl")
    printed = [(note.finger, note.string) for note in rtviolin.load_score(tmp_path / "b.mxl").notes]
    assert printed == [
        (int(r["finger"]), "EADG".index(r["string"]) + 1) if r["string"] else (None, None)
        for r in csv_rows(tmp_path / "a.csv")
    ]
    assert "one of the inputs" in command("finger", "a.xml", "--musicxml", "a.xml", cwd=tmp_path).stderr


def test_an_editor_marks_the_shift_but_not_the_obvious():
    score = score_of([78, 79, 81, 83, 85, 86])
    assert sorted(choose_marks(score, dict(enumerate(plan(score, style="beginner"))), VIOLIN, False)) == [0, 2]


@pytest.mark.parametrize("name", ["gossec-gavotte.mxl", "bwv1001_mov1.mxl", "bwv1003_mov3.mxl", "sq8482283.mxl"])
def test_marking_changes_nothing_else_and_keeps_the_file_valid(scores, name):
    class Local(etree.Resolver):
        def resolve(self, url, public_id, context):
            return self.resolve_filename(str(scores / url.rsplit("/")[-1]), context)

    (parser := etree.XMLParser()).resolvers.add(Local())
    schema, score = (
        etree.XMLSchema(etree.parse(scores / "musicxml.xsd", parser)),
        rtviolin.load_score(scores / "violin" / name),
    )
    before, after = (
        parse(score.musicxml),
        marked(score, choose_marks(score, dict(enumerate(plan(score))), VIOLIN, True)),
    )
    assert schema.validate(after) == schema.validate(before)
    assert len(after.findall(".//fingering")) > len(before.findall(".//fingering"))

    def others(root):
        return [
            (e.tag, dict(e.attrib), e.text)
            for e in root.iter()
            if e.tag not in ("notations", "technical", "fingering", "string")
        ]

    assert others(after) == others(before)
