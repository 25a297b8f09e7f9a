import io

import mido
import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from rtviolin import load_score
from rtviolin.messages.corrections import Corrections
from rtviolin.report.exports import export
from rtviolin.writing.beams import add_beams
from rtviolin.writing.edition import with_notation
from rtviolin.writing.metre import Metre
from rtviolin.writing.midi import to_midi
from rtviolin_engine.errors import Error
from rtviolin_engine.score import Bar, Score, ScoreNote
from tests.helpers import VIOLIN, hanging_notes, musicxml
from tests.writing.playing import HYMN, check_musicxml, heard, timed, written

QUICK = settings(max_examples=60, deadline=None, derandomize=True)
GAPS = st.sampled_from([0, 0.03, 0.1, 0.17, 0.2, 0.25, 0.33, 0.5, 0.75, 1.3, 4, 40])
METRES = st.sampled_from([None, *map(Metre.parse, ["2/2", "3/8", "5/4", "6/4", "7/8", "12/8", "1/4"])])


def places(score):
    notes = [note for note in score.notes if not note.grace]
    return sorted((round(note.quarter - notes[0].quarter, 3), note.pitch, round(note.length, 3)) for note in notes)


@QUICK
@given(st.lists(st.tuples(GAPS, GAPS, st.integers(55, 100)), min_size=1, max_size=25), METRES, st.integers(-1, 1))
def test_whatever_is_played_reads_back_the_same_from_each_format(tmp_path_factory, steps, metre, doublings):
    starts = [sum(gap for gap, _, _ in steps[: i + 1]) for i in range(len(steps))]
    notes = heard(*((start, seconds + 0.02, pitch) for start, (_, seconds, pitch) in zip(starts, steps, strict=True)))
    try:
        edition = written(notes, Corrections(doublings=doublings), "<b>50% & \x01more", metre=metre)
    except Error as error:
        assert doublings < 0 and "halved" in str(error)
        return
    check_musicxml(edition.score.musicxml)
    folder = tmp_path_factory.getbasetemp()
    for name in ("read-back.musicxml", "read-back.abc"):
        export(edition, folder / name)
        assert places(load_score(folder / name)) == places(edition.score)
    messages = list(mido.MidiFile(file=io.BytesIO(to_midi(edition, notes))))
    assert not hanging_notes(messages)
    assert {m.note for m in messages if m.type == "note_on"} >= {pitch for _, pitch, _ in places(edition.score)}


@QUICK
@given(
    st.lists(st.tuples(st.floats(0, 12), st.floats(0, 5), st.integers(20, 110)), min_size=1, max_size=30), st.booleans()
)
def test_every_note_of_any_midi_score_gets_a_head(notes, is_compound):
    bars = tuple(Bar(1.5 * i, i + 1, 0.5, beats=3) for i in range(12)) if is_compound else (Bar(0.0, 1),)
    score = Score(tuple(ScoreNote(quarter, pitch, length) for quarter, length, pitch in sorted(notes)), bars=bars)
    engraved = with_notation(score, VIOLIN)
    heads = list(check_musicxml(engraved.musicxml).iter("note"))
    for note in engraved.notes:
        step, alter, octave = (heads[note.source].findtext(f"pitch/{tag}", "0") for tag in ("step", "alter", "octave"))
        assert "C D EF G A B".index(step) + int(alter) + 12 * (int(octave) + 1) == note.pitch


def test_the_midi_score_has_bars_and_keeps_time_with_the_recording():
    notes = heard(*timed(HYMN, slowing=0.3))
    file, seconds, ons = mido.MidiFile(file=io.BytesIO(to_midi(written(notes), notes))), 0.0, []
    for message in file:
        seconds += message.time
        ons += [seconds] * (message.type == "note_on")
    errors = abs(np.array(ons) - [note.on.time for note in notes])
    is_on_a_beat = np.cumsum([0, *(length for _, length in HYMN[:-1])]) % 1 == 0
    assert errors[is_on_a_beat].max() <= 0.04
    assert errors.max() < 0.07  # the map knows nothing of a note's own unevenness between two beats
    (track,) = file.tracks
    assert sum(m.type == "set_tempo" for m in track) < 10
    assert [(m.numerator, m.denominator) for m in track if m.type == "time_signature"][-1] == (3, 4)
    assert {m.type for m in track if not m.is_meta} == {"program_change", "note_on", "note_off"}
    assert (track.name, [m.key for m in track if m.type == "key_signature"]) == ("Violin", ["G"])


def test_notes_without_beams_get_them_by_the_pulse():
    root = etree.fromstring(musicxml("C4 D4 E4 F4 G4 A4").replace("quarter", "eighth").encode())
    root.find(".//divisions").text = "2"
    root.find(".//attributes").append(etree.fromstring("<time><beats>6</beats><beat-type>8</beat-type></time>"))
    for _ in range(2):
        add_beams(root.findall("part/measure"))
        assert root.xpath("//beam/text()") == ["begin", "continue", "end"] * 2
