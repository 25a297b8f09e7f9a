"""ABC by its 2.1 standard, as people type and save it."""

import re
import shutil
from contextlib import suppress

import pytest
import verovio
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import rtviolin
from benchmarks.tunes import differences, generated_tune
from tests.formats.notation import CASES, load, names

HEADER = "X:1\nM:4/4\nL:1/4\n"
RICH = r"""X:1
T:All & <more>
C:Trad.
M:C|
L:1/8
Q:"Allegro" 3/8=55
K:Gm^f clef=alto transpose=-2
P:A
A|:"Gm7/Bb"~A.B !trill!c!p!uv d {/g}(3(efg) !3!H!<(!a2|1,3 [!1!c-e]4 [cg]3 !<)!x:|2,4 A5 z3 & ^/F8:|
w:la-la_ * do~re | mi
[K:D bass][M:3/4]SZ2|"_dolce"!arpeggio![DA]6 !//!A0001 !D.S.!|]
V:2 perc
c|
"""


def tune(tmp_path, text):
    return load(tmp_path, HEADER + text, "tune.abc")


@pytest.mark.parametrize(
    ("name", "notes"),
    [
        ("key-with-accidental", "G4 F#4 G4 A4"),
        ("key-in-lower-case", "F#4 G4 C5 D5"),
        ("endings-range", "G4 B4 G4 B4 G4 B4 G4 C5"),
        ("endings-list", "G4 B4 G4 C5 G4 B4 G4 C5"),
        ("order-of-parts", "C4 C4 D4 C4"),
        ("curly-quotes", "G4 A4 B4 C5 C6 D6 E6 F6"),
        ("decoration-in-chord", "A4 A4 B4 C5"),
        ("text-block", "C4 D4 E4 F4 G4 A4 B4 C5"),
    ],
)
def test_files_that_people_have(caplog, name, notes):
    assert names(rtviolin.load_score(CASES / f"{name}.abc")) == notes
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "notes"),
    [
        ("K:HP\nFGc|", "F#4 G4 C#5"),
        ("K:bb\nBE|", "Bb4 Eb4"),
        ("K:f# MINOR\nGD|", "G#4 D4"),
        ("K:E♭\nA|", "Ab4"),
        ("K:Dmix=f\nFc|", "F4 C5"),
        ("K:G m =b\nBE|", "B4 Eb4"),
        ("K:D exp _b\nFB|", "F4 Bb4"),
        ("K:D\nF[K:bass]F[K:none]F|", "F#4 F#4 F4"),
        ("K:C treble-8\nc|[K:clef=treble octave=1]c|[K:transpose=2]c|", "C4 C6 D6"),
        ("K:C\n|::C4::|D4|", "C4 C4 C4 D4"),
        ("K:C\nC4::D4:||:E4:|", "C4 C4 D4 D4 E4 E4"),
        ("K:C\n|:CDE\nc:|", "C4 D4 E4 C5 C4 D4 E4 C5"),
        ("K:C\n|:C4|1 D4:|2 E4|F4:|", "C4 D4 C4 E4 F4 F4"),
        ("K:C\n|:C2[1D2:|[2E2|]", "C4 D4 C4 E4"),
        ("K:C\n|:^C4-|1 C4:|2 C4|]", "C#4 C#4"),
        ("%%propagate-accidentals not\nK:C\n^FF^G-G|", "F#4 F4 G#4"),
        ("I:propagate-accidentals octave\nK:C\n^FFf|F", "F#4 F#4 F5 F4"),
        ("%%propagate-accidentals pitch\nK:C\n^FFf|F", "F#4 F#4 F#5 F4"),
        ("K:C\n+CE+2 +f+G+trill+A|", "C4 E4 G4 A4"),
        ("\nT:Late\n\nK:C\n\nC|", "C4"),
        ("K:C\nC|\n% a comment\n%%begintext\nA bad\n\nK:D\n%%endtext\nF|", "C4 F4"),
        ("K:C\nC!D|E!F|\\\nG$A`B y|", "C4 D4 E4 F4 G4 A4 B4"),
        ("I:linebreak !\nK:C\nC!DE!F|", "C4 D4 E4 F4"),
        ("P:(AB)2.A\nK:C\nG4|\nP:A\nC4|\nP:B\nD4:|", "G4 C4 D4 D4 C4 D4 D4 C4"),
        ("P:ABA\nK:C\nP:A\nF4|\nP:B\nK:G\nF4 & d4|", "F4 F#4 D5 F4"),
        ('K:C\nSC4|D4O|E4"D.S."||OF4|]', "C4 D4 E4 C4 D4 F4"),
        ("K:C\nC4|!fine!\nD4 !D.C.alfine!|]", "C4 D4 C4"),
        ("K:C\nC|\nw:a bad\n+:cafe\nN:A bad cafe\nD|", "C4 D4"),
    ],
)
def test_what_the_standard_says(tmp_path, caplog, text, notes):
    assert names(tune(tmp_path, text + "\n")) == notes
    assert not caplog.text


def test_lengths_marks_and_bars(tmp_path):
    score = tune(tmp_path, "U:W=!trill!\nQ:3/8=55\nK:C\nA|(3(!2!WAB)c A>>B|[C2E]/ A5/4 (A (B) c)|")
    assert [note.length for note in score.notes[:9]] == pytest.approx([1, 2 / 3, 2 / 3, 2 / 3, 1.75, 0.25, 1, 1, 1.25])
    assert [note.slurred for note in score.notes[1:4] + score.notes[-3:]] == [False, True, False, False, True, True]
    assert (score.notes[1].finger, score.notes[1].trill, score.bpm_at(0)) == (2, True, 82.5)
    assert [bar.number for bar in score.bars] == [0, 1, 2]
    assert [bar.quarter for bar in tune(tmp_path, "K:C\nCDEFGABcde").bars] == [0, 4, 8]
    assert load(tmp_path, "X:1\nM:2/4\nK:C\nA[M:4/4]A", "a.abc").notes[1].length == 0.25


def test_voices_share_the_order_of_parts(tmp_path):
    text = 'P:BA\nV:1 name="Fiddle"\nV:2 bass\nK:C\nP:A\n[V:1]c4|\n[V:2]C,4|\nP:B\n[V:1]d4|\n[V:2]D,4|'
    score = tune(tmp_path, text)
    assert (score.part, names(score), [note.pitch for note in score.accompaniment]) == ("Fiddle", "D5 C5", [50, 48])


@pytest.mark.parametrize(
    ("text", "notes", "notice"),
    [
        ("K:C\nC|\n\nD|", "C4", "blank line 6 ends the tune.*line 7"),
        ("K:C\nC|\nPlay it twice\nD|", "C4 D4", "line 6: this looks like words"),
        ("K:C\nC#|\n!wobble!D#|", "C4 D4", '(?s)lines 5, 6: "#" is not understood.*"!wobble!"'),
        ("K:C\n^Ff|", "F#4 F#5", "line 5: an accidental also alters"),
        ("K:C\n_/E|", "E4", "quarter tone"),
        ("K:C\n[CE|D|", "C4 E4 D4", "bracket is not closed"),
        ("K:C blues\nC|", "C4", '"blues"'),
        ("M:waltz\nQ:fast\nK:C\nC|", "C4", '(?s)"M:waltz".*"Q:fast"'),
        ("m:~n2=n/o/n\nK:C\n~C2|", "C4", "macros"),
        ("K:C\nC|\ns:!3!", "C4", "line of symbols"),
        ("%%transpose 2\nK:C\nC|", "C4", "transpose 2.*not obeyed"),
        ("K:C\nC|\n%%begintext\nD|", "C4", "has no %%end"),
        ("P:AC\nK:C\nP:A\nC4|\nP:B\nD4|", "C4 D4", "no P: line marks the part C"),
        ("P:A\nK:C\nP:A\nC4|\nP:B\nD4|", "C4", "leaves out B"),
        ("D|\nK:C\nC|", "C4", "line 4 is left out, as it comes before the K:"),
        ("K:C\nC|\n\nX:2\nT:Keyless\nD|", "C4", "line 9 is left out, as no K:"),
        ("K:C\nV:1\nc4|d4|\nV:2\nC,4|", "C5 D5", "different numbers of bars"),
    ],
)
def test_whatever_is_left_out_is_said(tmp_path, caplog, text, notes, notice):
    assert names(tune(tmp_path, text)) == notes
    assert re.search(notice, caplog.text)


@pytest.mark.parametrize("text", ["K:Q\nC|", "K:C\nC/0|", "L:0\nK:C\nC|", "K:C\nC,,,,,,,|", "K:C octave=x\nC|"])
def test_what_would_give_wrong_notes_is_refused_with_its_line(tmp_path, text):
    with pytest.raises(rtviolin.Error, match=r"in line [45] makes no sense"):
        tune(tmp_path, text)


def test_a_book_pasted_together_from_files_of_several_encodings(tmp_path):
    escaped = (CASES / "title-escapes.abc").read_bytes()
    book = escaped + "X:2\r\nT:Sí\r\nK:C\r\nD|\r\n".encode("utf-8-sig") + "X:3\rT:Bourrée\rK:C\rE|".encode("cp1252")
    assert load(tmp_path, book, "book.abc").parts == ("Slängpolska é", "Sí", "Bourrée")
    assert names(load(tmp_path, book, "book.abc", "Sí")) == "D4"
    as_takes_stored_it = r"Sl\"angpolska &eacute;"
    assert load(tmp_path, book, "book.abc", as_takes_stored_it).title == "Slängpolska é"
    czech = "%%abc-charset iso-8859-2\nX:1\nT:Dvořák 100\\% \\u0041\\ss\nK:C\nC|".encode("iso-8859-2")
    assert load(tmp_path, czech, "a.abc").title == "Dvořák 100% Aß"


def test_the_page_has_what_the_tune_has(tmp_path):
    xml = load(tmp_path, RICH, "a.abc").musicxml
    root = etree.fromstring(xml)
    assert root.findtext("movement-title") == "All & <more>"
    assert [each.text for each in root.iterfind(".//lyric/text")] == ["la", "la", "do re", "mi"]
    assert [each.tag for each in root.find(".//attributes")] == ["divisions", "key", "time", "clef", "transpose"]
    toolkit = verovio.toolkit()
    assert toolkit.loadData(xml.decode())
    page = toolkit.renderToSVG(1)
    for kind in ("harm", "beam", "tuplet", "slur", "tie", "dynam", "hairpin", "trill", "fing", "ending", "verse"):
        assert f'class="{kind}' in page


def test_its_musicxml_fits_the_schema(tmp_path, scores):
    beside_it = re.sub(rb'schemaLocation="[^"]*/', b'schemaLocation="', (scores / "musicxml.xsd").read_bytes())
    schema = etree.XMLSchema(etree.fromstring(beside_it, base_url=str(scores / "musicxml.xsd")))
    for text in (RICH, *map(generated_tune, range(20))):
        schema.assertValid(etree.fromstring(load(tmp_path, text, "a.abc").musicxml))


@pytest.mark.skipif(not shutil.which("abc2midi"), reason="Debian's abcmidi is not installed")
def test_generated_tunes_sound_as_abc2midi_plays_them(tmp_path):
    for seed in range(60):
        (path := tmp_path / "tune.abc").write_text(generated_tune(seed))
        assert differences(path) == ([], []), seed


_SIGNS = [*"ABcz xZ2/0,'^_=|:[](){}-<>&!+\".~\n", "(3", "|1", ":|2", "\nP:A\n", "\nV:2\n", "\nw:a-b|", "[K:D]", "[M:]"]


@settings(max_examples=200)
@given(st.sampled_from(["", "P:AA\n"]), st.lists(st.sampled_from(_SIGNS), max_size=40))
def test_any_jumble_of_signs_gives_a_score_or_a_message(tmp_path, order, signs):
    with suppress(rtviolin.Error):
        assert all(note.length > 0 for note in tune(tmp_path, f"{order}K:C\n{''.join(signs)}").notes)
