"""What a score prints for the left hand is obeyed, and what is planned is printed as an editor would."""

import zipfile
from types import SimpleNamespace

import pytest
from lxml import etree

import rtviolin
from rtviolin.analysis.written import Notation, write_notation
from rtviolin.formats.marks import choose_marks, marked, save_marked, with_finger
from rtviolin.formats.stacks import stack_marks
from rtviolin.formats.xml_document import parse
from rtviolin.settings import Config
from rtviolin_engine.events import Fingering, Match, NoteOff, NoteOn, Technique
from rtviolin_engine.fingering.hands import Hand
from tests.formats.notation import BACK, case, fingering, head, load, names, words
from tests.helpers import VIOLIN, command, csv_rows, musicxml, notes_in, score_of

DIAMOND, SMALL = "<notehead>diamond</notehead>", '<type size="cue">quarter</type>'
SAME_TIME = "<backup><duration>1</duration></backup>"


def artificial(which):
    return f"<harmonic><artificial/>{which and f'<{which}-pitch/>'}</harmonic>"


def marks_of(score, every_note=False):
    return choose_marks(score, dict(enumerate(rtviolin.plan_fingering(score))), VIOLIN, every_note)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("artificial-harmonic", "A1 G1"),
        ("harmonic-three-heads", "A1"),
        ("tenths", "A1 E4 A1 E4 A1 E4 D1 A4 D1 A4"),
        ("unison", "G4 D0 D4 A0"),
    ],
)
def test_what_the_hand_can_do(name, expected):
    assert fingering(case(name)) == expected


@pytest.mark.parametrize(
    "heads",
    [
        head("D4", DIAMOND) + head("A3", chord=True),
        head("A3") + SAME_TIME + head("D4", DIAMOND, voice=2),
        head("A3") + head("D4", DIAMOND, True) + head("A5", SMALL, True),
        head("A3") + head("D4", DIAMOND, True) + head("A5", chord=True),
        head("A3", technical=artificial("base")) + head("D4", chord=True, technical=artificial("touching")),
        head("A3", technical=artificial("base")) + head("A5", chord=True, technical=artificial("sounding")),
        head("A3", technical=artificial("base")),
        head("D4", technical=artificial("touching")),
        head("A5", technical=artificial("sounding")),
        head("A3", technical=artificial("")),
    ],
    ids=range(10),
)
def test_an_artificial_harmonic_is_one_note_however_it_is_written(tmp_path, heads):
    score = load(tmp_path, musicxml(heads))
    assert (names(score), rtviolin.plan_fingering(score)) == ("A5", [Hand("G", 1, 1, True)])


@pytest.mark.parametrize(
    ("heads", "sounds", "string"),
    [
        (head("A3") + head("E4", DIAMOND, True), "E5", "G"),
        (head("C4", DIAMOND), "G5", "G"),
        (head("G3") + head("D4", DIAMOND, True), "D5", "G"),
        (head("E6", technical="<harmonic/><fingering>0</fingering>"), "E6", "E"),
    ],
    ids=range(4),
)
def test_other_harmonics(tmp_path, heads, sounds, string):
    score = load(tmp_path, musicxml(heads))
    (hand,) = rtviolin.plan_fingering(score)
    assert (names(score), hand.string, hand.harmonic, hand.finger > 0) == (sounds, string, True, True)


@pytest.mark.parametrize(
    "text",
    [
        *("sul G", "Sul G.", "sul Sol", "IV", "IVª", "sul IV", "sulla IV corda", "4a corda", "4ème Corde", "Corde IV"),
        *("G-Saite", "auf der G Saite", "on the G string", "dolce, sul G", "sur le Sol", "quarta corda", "IV C."),
    ],
)
def test_sul_g_in_any_spelling(tmp_path, text):
    score = load(tmp_path, musicxml(words(text) + "D4 E4 F4 G4", "A4 B4 C5 D5"))
    assert fingering(score)[::3] == "G" * 8


@pytest.mark.parametrize(
    "text", ["sul tasto", "sul pont.", "a tempo", "sur la touche", "sul A e D", "II. Adagio", "e poi"]
)
def test_other_words_name_no_string(tmp_path, text):
    assert {note.string for note in load(tmp_path, musicxml(words(text) + "A4 B4")).notes} == {None}


def test_where_a_string_ends(tmp_path):
    def strings(*bars):
        return [note.string for note in load(tmp_path, musicxml(*bars)).notes]

    assert fingering(case("sul-g"))[::3] == "G" * 8
    assert strings(words("sul D", "start") + "A4 B4" + words("", "stop") + "C5") == [3, 3, None]
    assert strings(words("sul G") + "A4" + words("III") + "B4" + words("ord.") + "C5") == [4, 3, None]
    assert strings(words("sul A") + "E5 G4 E5") == [2, None, None]


@pytest.mark.parametrize("text", ["restez", "Restez.", "bleiben", "stay in position"])
def test_restez_keeps_the_position(tmp_path, text):
    start = head("A5", technical="<fingering>1</fingering>")
    hands = rtviolin.plan_fingering(load(tmp_path, musicxml(start + words(text) + "F5 D5 B4", "G4 F4 E4 C4")))
    assert {hand.position for hand in hands} == {3}


@pytest.mark.parametrize("text", ["3rd pos.", "III Pos.", "3. Lage", "third position"])
def test_a_printed_position(tmp_path, text):
    assert fingering(load(tmp_path, musicxml(words(text) + "C5"))) == "D4"


def test_two_voices_share_a_stopped_note(tmp_path):
    assert fingering(load(tmp_path, musicxml(head("F5") + SAME_TIME + head("F5", voice=2)))) == "E1 E1"


def test_every_chord_of_the_chaconne_can_be_held(scores):
    score, chords = rtviolin.load_score(scores / "violin" / "bwv1004_mov5.mxl"), {}
    for note, hand in zip(score.notes, rtviolin.plan_fingering(score), strict=True):
        chords.setdefault(note.quarter, []).append(hand)
    for hands in chords.values():
        strings = sorted("GDAE".index(hand.string) for hand in hands)
        assert strings == list(range(strings[0], strings[0] + len(hands)))
    # E4, G4 and B4 in bar 186 lie under no one frame of the hand.
    assert sum(len({hand.position for hand in hands}) > 1 for hands in chords.values()) <= 1


def test_an_editor_marks_the_shift_but_not_the_obvious():
    score = score_of([78, 79, 81, 83, 85, 86])
    hands = [Hand("E", *each) for each in ((1, 1), (2, 1), (1, 3), (2, 3), (3, 3), (4, 3))]
    assert sorted(choose_marks(score, dict(enumerate(hands)), VIOLIN, False)) == [0, 2]


def test_a_shift_shows_its_string_where_the_number_fits_a_higher_one():
    hands = {0: Hand("A", 3, 3), 1: Hand("A", 1, 7)}
    assert [mark.string for mark in choose_marks(score_of([78, 81]), hands, VIOLIN, False).values()] == [None, 2]


@pytest.mark.parametrize("name", ["chord-zero", "unison", "tenths"])
def test_a_chord_is_marked_whole_or_not_at_all(name):
    marks = marks_of(score := case(name))
    chords = {note.quarter for index, note in enumerate(score.notes) if index in marks}
    assert set(marks) == {index for index, note in enumerate(score.notes) if note.quarter in chords} != set()


def test_the_diamond_gets_the_finger_that_touches():
    score = case("artificial-harmonic")
    assert [mark.text for mark in marked(score, marks_of(score)).iter("fingering")] == ["1", "4", "1", "4"]


def test_on_the_page_a_chords_fingers_stand_in_order_over_its_top_note(tmp_path):
    score = load(tmp_path, musicxml(head("G#5") + SAME_TIME + head("E5", voice=2)))
    stack_marks(root := marked(score, marks_of(score)), score)
    assert [[mark.text.strip() for mark in note.iter("fingering")] for note in root.iter("note")] == [["4", "2"], []]


def test_a_teachers_finger_is_planned_around_and_saved_beside_the_original(tmp_path):
    score = load(tmp_path, original := musicxml("D5 E5 F5 G5" + BACK))
    changed = with_finger(score, 4, 1)
    assert (fingering(score)[:2], fingering(changed)) == ("A3", "A1 A2 A3 A4 A1 A2 A3 A4")
    save_marked(changed, marks_of(changed), tmp_path / "new.mxl")
    assert fingering(rtviolin.load_score(tmp_path / "new.mxl")) == fingering(changed)
    assert fingering(with_finger(changed, 0, None)) == fingering(score)
    assert (tmp_path / "score.musicxml").read_text() == original


def test_an_export_tells_a_heard_string_from_an_assumed_one(tmp_path, caplog):
    score, events = load(tmp_path, musicxml("C5 D5 E5")), []
    for n, heard in enumerate([(0.0, 0.1, 0.9, 0.0), (0.3, 0.3, 0.4, 0.0), (0.0, 0.8, 0.2, 0.0)]):
        events += [NoteOn(n, n, score.notes[n].pitch, 64, "A", n + 2, 1), Match(n, n, "right", n), NoteOff(n + 1, n)]
        events += [Fingering(n + 1, n, "A", n + 2, 1, 0.99, True, heard), Technique(n + 1, n, "detache", False, 0, 0)]
    job = SimpleNamespace(score=score, config=Config())
    write_notation(tmp_path / "a.wav", notes_in(events), job, Notation({"musicxml": tmp_path / "b.xml"}), True)
    styles = [mark.get("font-style") for mark in parse((tmp_path / "b.xml").read_bytes()).iter("string")]
    assert styles == [None, "italic", "italic"]
    assert "assumed" in caplog.text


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
        marked(score, marks_of(score, True)),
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
