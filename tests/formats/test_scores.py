import io
import re
import zipfile
from importlib.metadata import version

import pytest
import verovio
from hypothesis import given, settings
from hypothesis import strategies as st

import rtviolin
from tests.formats.notation import BACK, FORWARD, case, ending, head, load, names, sound
from tests.helpers import musicxml, write_midi
from tests.mutation import mutations


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name.replace("_", "."), text)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("bars", "played"),
    [
        (["A4", FORWARD + "B4", "C5" + BACK, "D5"], [1, 2, 3, 2, 3, 4]),
        (["A4", ending(1, "B4") + BACK, ending(2, "C5"), "D5"], [1, 2, 1, 3, 4]),
        (["A4" + BACK, "B4" + sound("fine"), "C5" + sound("dacapo")], [1, 1, 2, 3, 1, 2]),
        (
            ["A4", sound("segno") + "B4" + sound("tocoda"), "C5" + sound("dalsegno"), sound("coda") + "D5"],
            [1, 2, 3, 2, 4],
        ),
    ],
)
def test_repeats_are_unfolded(tmp_path, bars, played):
    score = load(tmp_path, musicxml(*bars))
    assert [score.bar_and_beat(note.quarter)[0] for note in score.notes] == played
    assert [note.quarter for note in score.notes] == list(range(len(played)))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "iso-8859-1"])
@pytest.mark.parametrize("packed", [False, True])
def test_any_encoding(tmp_path, encoding, packed):
    data = (
        musicxml("A4 B4", title="Méditation <1> & 2")
        .replace("UTF-8", encoding)
        .replace("><", ">\r\n<")
        .encode(encoding)
    )
    score = load(tmp_path, zipped(score_xml=data) if packed else data, "SCORE.MXL")
    assert (score.title, [note.pitch for note in score.notes]) == ("Méditation <1> & 2", [69, 71])


def test_the_violin_is_found_and_the_rest_accompanies(tmp_path, caplog):
    path = write_midi(tmp_path / "duo.mid", ("Piano", 0, [72, 74]), ("Geige", 40, [60, 62]))
    score = rtviolin.load_score(path)
    assert ([n.pitch for n in score.notes], [n.pitch for n in score.accompaniment]) == ([60, 62], [72, 74])
    assert '"Geige"' in caplog.text
    assert rtviolin.load_score(path, "piano").part == "Piano"
    with pytest.raises(rtviolin.Error, match='"Piano", "Geige"'):
        rtviolin.load_score(path, "Oboe")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "empty"),
        (b"%PDF-1.4", "Export MusicXML"),
        (b"\x0fSIBELIUS\0", "export it as MusicXML"),
        (b"\xff\xd8\xff\xe0", "photo.*MusicXML, MuseScore, ABC or MIDI"),
        (musicxml("A4")[:-30], "cut off"),
        (musicxml(""), "no notes"),
        (zipped(a_xml=" " * 70_000_000), "unpacks to over"),
        (musicxml("A4 " * 400 + BACK.replace("/>", ' times="99999999"/>')), "too long|longer|over"),
    ],
    ids=range(8),
)
def test_what_cannot_be_read_is_named(tmp_path, data, words):
    with pytest.raises(rtviolin.Error, match=words):
        load(tmp_path, data)


def test_no_entity_and_no_outside_definition_is_resolved(tmp_path):
    (tmp_path / "secret.txt").write_text("private")
    (tmp_path / "outside.dtd").write_text('<!ENTITY title "private">')
    text = musicxml("A4").replace("Study", "&title;")
    with pytest.raises(rtviolin.Error, match="entities"):
        load(tmp_path, text.replace("?>", f'?><!DOCTYPE x [<!ENTITY title SYSTEM "{tmp_path}/secret.txt">]>'))
    assert "private" not in load(tmp_path, text.replace("?>", f'?><!DOCTYPE x SYSTEM "{tmp_path}/outside.dtd">')).title


@settings(max_examples=250)
@given(st.data(), st.sampled_from(["xml", "mxl", "midi", "abc"]))
def test_a_mutated_score_gives_a_result_or_an_error(tmp_path, data, kind):
    xml = musicxml('<sound tempo="80"/> A4 B4', ending(1, "B4") + BACK, ending(2, "C5")).encode()
    midi = write_midi(tmp_path / "a.mid", ("Violin", 40, [69, 71]), ("Piano", 0, [50])).read_bytes()
    abc = b"X:1\nT:Reel\nM:4/4\nL:1/8\nK:D\nA|:(3ded [Ac]>d-d2|1 !fine!f6:|2 z4 !D.C.!|]\n"
    try:
        score = load(
            tmp_path, data.draw(mutations({"xml": xml, "mxl": zipped(a_xml=xml), "midi": midi, "abc": abc}[kind]))
        )
    except rtviolin.Error as error:
        assert "score.musicxml" in str(error)
    else:
        assert len(rtviolin.plan_fingering(score)) == len(score.notes) > 0
        assert rtviolin.Engine(8000, score).flush() == []


def test_every_file_of_the_collection_loads_or_names_its_cause(scores):
    paths = [
        path for path in scores.glob("*/*") if path.suffix in (".xml", ".musicxml", ".mxl", ".mid", ".midi", ".rmi")
    ]
    for path in paths:
        try:
            score = rtviolin.load_score(path)
        except rtviolin.Error as error:
            assert re.search(
                f"{re.escape(path.name)}: .*(no notes|percussion only|damaged|cut off|neither)", str(error)
            )
        else:
            order = [(note.quarter, note.pitch) for note in score.notes]
            assert order == sorted(order)
            assert order[0][0] >= 0
    assert len(paths) > 50


@pytest.mark.skipif(version("verovio").startswith("5."), reason="it does not unfold repeats yet")
@pytest.mark.parametrize("name", ["bwv1002_mov6.mxl", "bwv1002_mov7.mxl", "lightly_row_musescore.xml"])
def test_note_order_agrees_with_verovio(scores, name):
    score, toolkit = rtviolin.load_score(scores / "violin" / name), verovio.toolkit()
    toolkit.loadFile(str(scores / "violin" / name))
    tied = re.findall(r'<tie [^>]*endid="#(\w+)', toolkit.getMEI())
    theirs = [
        sorted(
            toolkit.getMIDIValuesForElement(each.split("-rend")[0])["pitch"]
            for each in moment["on"]
            if each.split("-rend")[0] not in tied
        )
        for moment in toolkit.renderToTimemap()
        if "on" in moment
    ]
    assert [note.pitch for note in score.notes] == [pitch for chord in theirs for pitch in chord]


def test_notes_are_spelled_as_printed_and_the_key_is_the_scores():
    score = case("spelling")
    assert (names(score), score.key_at(0).name, score.name_at(0, 66)) == ("A#4 B4 D#5 E5", "B major", "F#4")


def test_a_midi_file_without_a_signature_gets_the_key_of_its_notes(tmp_path):
    score = rtviolin.load_score(write_midi(tmp_path / "a.mid", ("Violin", 40, [64, 68, 71, 69, 66, 71, 75, 76])))
    assert (score.key_at(0).name, names(score)[-6:]) == ("E major", "D#5 E5")


def test_slurs(tmp_path):
    start, stop = (f'<notations><slur type="{kind}"/></notations>' for kind in ("start", "stop"))
    score = load(tmp_path, musicxml("G4" + head("A4", start) + head("B4") + head("C5", stop) + head("D5")))
    assert [note.slurred for note in score.notes] == [False, False, True, True, False]


def with_third_part(entry):
    xml = (case("part-name-japanese").musicxml).decode()
    return xml.replace("<part-name>バイオリン</part-name>", entry)


@pytest.mark.parametrize(
    "name",
    [
        *(
            "バイオリン",
            "ヴァイオリン",
            "第1ヴァイオリン",
            "ﾊﾞｲｵﾘﾝ",
            "小提琴",
            "바이올린",
            "Скрипка I",
            "Βιολί",
            "כינור",
            "كمان",
        ),
        *("Hegedű", "Housle", "Viulu", "Keman", "Vioară", "Violín", "Violine", "Fiol", "Vln1", "Viool"),
    ],
)
def test_the_violin_is_found_by_its_name_in_any_language(tmp_path, name, caplog):
    assert load(tmp_path, with_third_part(f"<part-name>{name}</part-name>")).part == name
    assert "no part is named" not in caplog.text


def test_or_by_its_sound_and_a_guess_is_called_one(tmp_path, caplog):
    sounded = "<score-instrument><instrument-sound>strings.violin</instrument-sound></score-instrument>"
    assert load(tmp_path, with_third_part(f"<part-name>Anna</part-name>{sounded}")).part == "Anna"
    assert load(tmp_path, with_third_part("<part-name>Viola</part-name>")).part == "Flute"
    assert 'no part is named as a violin, so using the part "Flute"' in caplog.text
