from pathlib import Path

import numpy as np
import pytest

from rtviolin.formats.marks import marked
from rtviolin.messages.corrections import Corrections
from rtviolin.writing.corrections_file import corrections_path, read_corrections, save_corrections
from rtviolin.writing.metre import Metre
from rtviolin.writing.tonality import parse_key, spell
from rtviolin_engine.errors import Error
from rtviolin_engine.pitch import letter_name
from rtviolin_engine.score import Key
from tests.writing.playing import HYMN, check_musicxml, heard, timed, values, written

SCALE = [(pitch, 1) for pitch in (62, 64, 66, 67, 69, 71, 73, 74)]
IN_FOUR = {"metre": Metre(4, 4), "beats_a_minute": 100}


def test_a_tune_that_slows_down_gets_its_values_metre_pickup_and_key():
    edition = written(heard(*timed(HYMN, slowing=0.3)))
    assert values(edition) == [length for _, length in HYMN[:-1]]
    first = edition.part.measures[0]
    assert (str(first.metre), first.is_pickup, first.length, first.key.name) == ("3/4", True, 48, "G major")
    assert check_musicxml(edition.score.musicxml).xpath("//tie/@type") == ["start", "stop"]


def test_triplets_and_dotted_notes():
    lengths = [1, 1 / 3, 1 / 3, 1 / 3, 0.75, 0.25, 1] * 4
    edition = written(heard(*timed([(62 + i % 7, length) for i, length in enumerate(lengths)])), **IN_FOUR)
    assert values(edition) == pytest.approx(lengths[:-1])
    assert len(check_musicxml(edition.score.musicxml).xpath("//tuplet")) == 8


def test_short_bowing_is_no_rest_but_a_silent_beat_is():
    spans = [(start, 0.25, pitch) for start, _, pitch in timed([*SCALE[:2], (66, 2), *SCALE[3:7], (74, 4)])]
    root = check_musicxml(written(heard(*spans), **IN_FOUR).score.musicxml)
    assert [note.find("rest") is not None for note in root.iter("note")][:8] == [False] * 3 + [True] + [False] * 4


def test_a_rolled_chord_a_trill_and_a_grace_note_become_signs_and_a_stray_goes():
    spans = timed(SCALE * 2)
    spans[0:1] = [(0.94, 0.25, 55), (0.95, 0.25, 62), (1.04, 0.5, 71)]
    start = spans[4][0]
    spans[4:5] = [(start + 0.075 * i, 0.07, 66 + i % 2) for i in range(8)]
    spans += [(spans[14][0] - 0.07, 0.07, spans[14][2] + 2), (spans[17][0] - 0.04, 0.03, 88)]
    edition = written(heard(*spans), **IN_FOUR)
    chords = edition.part.chords
    assert values(edition) == [1] * 15
    assert [head.pitch for head in chords[0].heads] == [55, 62, 71]
    assert [chord.has_trill for chord in chords].index(True) == 2
    assert [head.pitch for chord in chords for head in chord.graces] == [73]
    assert 88 not in [note.pitch for note in edition.score.notes]


def test_slurs_and_assumed_fingers_are_marked():
    edition = written(heard(*timed(SCALE), slurred={1, 2}), **IN_FOUR)
    root = marked(edition.score, edition.marks)
    assert [note.xpath("string(.//slur/@type)") for note in root.iter("note")][:4] == ["start", "", "stop", ""]
    assert set(root.xpath("//fingering/@font-style")) == {"italic"}


def test_a_metronome_says_where_the_beats_are_even_across_a_long_rest():
    offbeats = [0.5, 1.5, 2.5, 3.5, 4, 5, 6, 7, 31, 32, 33.5, 34]
    spans = [(2 + 0.75 * quarter, 0.3, 62 + i) for i, quarter in enumerate(offbeats)]
    edition = written(heard(*spans), beats=(0.5 + 0.75 * np.arange(45)).tolist())
    assert values(edition) == np.diff(offbeats).tolist()
    assert (edition.part.chords[0].tick % 48, edition.part.beats_a_minute) == (24, 80)


def test_corrections():
    notes = heard(*timed(HYMN))
    plain = values(written(notes))
    assert values(written(notes, Corrections(doublings=-1))) == [value / 2 for value in plain]
    assert values(written(notes, Corrections(lengths=((0, 96),)))) == [2, *plain[1:]]
    assert values(written(notes, Corrections(pitches=((3, None),))))[:4] == [1, 2, 1, 2]
    mended = written(notes, Corrections(key="Eb", downbeat=0, pitches=((0, 63),)))
    assert (mended.part.chords[0].tick, mended.score.name_of(mended.score.notes[0])) == (0, "Eb4")
    with pytest.raises(Error, match="last note"):
        written(notes[:1], Corrections(pitches=((0, None),)))


def test_corrections_are_kept_beside_the_take(tmp_path):
    take, corrections = tmp_path / "take.json", Corrections("6/8", "B minor", -1, 4, ((2, None), (3, 60)), ((5, 24),))
    assert read_corrections(take) == Corrections()
    save_corrections(take, corrections)
    assert read_corrections(take) == corrections
    assert read_corrections(Path(__file__).parent.parent / "stored/corrections-1/take.json") == corrections
    corrections_path(take).write_text('{"version": 1, "pitches": 3}')
    with pytest.raises(Error, match="damaged"):
        read_corrections(take)


@pytest.mark.parametrize(("text", "sharps"), [("D", 2), ("bb", -2), ("F#m", 3), ("E flat major", -3), ("A dorian", 1)])
def test_keys_as_people_write_them(text, sharps):
    assert parse_key(text).sharps == sharps


def test_a_chromatic_note_is_spelled_by_where_it_goes():
    names = [letter_name(each) for each in spell([62, 63, 64, 69, 68, 67], Key())]
    assert names == ["D", "D#", "E", "A", "Ab", "G"]
