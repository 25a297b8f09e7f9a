import re
from itertools import groupby

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtviolin
from rtviolin.formats.repeats import Signs, playing_order
from tests.formats.notation import BACK, FINAL, FORWARD, case, ending, load, names, sound, words
from tests.helpers import hear, melody, musicxml, of_type

METRE = "<attributes><time><beats>3</beats><beat-type>4</beat-type></time></attributes>"


def numbered(numbers, *bars):
    labels = iter(numbers.split())
    return re.sub(r'<measure number="\d+"', lambda _: f'<measure number="{next(labels)}"', musicxml(*bars))


def by_movement(score):
    runs = groupby(score.notes, lambda note: score.bar_at(note.quarter).movement)
    return " | ".join(" ".join(map(score.name_of, notes)) for _, notes in runs)


@pytest.mark.parametrize(
    ("name", "played"),
    [
        ("movements-da-capo", "G4 A4 | B4 C5 B4 | D5 E5"),
        ("movements-repeat", "G4 A4 | B4 C5 B4 C5 D5"),
        ("volta-no-repeat", "G4 A4 B4 C5"),
    ],
)
def test_no_sign_reaches_beyond_its_movement(name, played):
    assert by_movement(case(name)) == played


@pytest.mark.parametrize(
    ("numbers", "second", "played"),
    [
        ("1 2 1 2", "B4", "G4 A4 | B4 C5 B4 C5"),
        ("1 2 X1 1", "B4", "G4 A4 | B4 C5 B4 C5"),
        ("1 2 3 4", words("II.") + "B4", "G4 A4 | B4 C5 B4 C5"),
        ("1 2 3 4", words("Menuetto") + "B4", "G4 A4 | B4 C5 B4 C5"),
        ("1 2 3 4", METRE + words("Adagio") + "B4", "G4 A4 | B4 C5 B4 C5"),
        ("1 2 3 4", "B4", "G4 A4 B4 C5 B4 C5"),
        ("1 2 1 2", METRE + words("Trio") + "B4", "G4 A4 B4 C5 B4 C5"),
        ("1 2 3 4", words("Var. 1") + words("Allegro") + "B4", "G4 A4 B4 C5 B4 C5"),
    ],
)
def test_movements_are_found_as_files_show_them(tmp_path, numbers, second, played):
    assert by_movement(load(tmp_path, numbered(numbers, "G4", "A4" + FINAL, second, "C5" + BACK))) == played


@pytest.mark.parametrize("fine", ["", words("Fine")], ids=["", "fine"])
@pytest.mark.parametrize("trio", ["", words("Trio")], ids=["", "named"])
def test_a_minuet_and_its_trio_are_one(tmp_path, fine, trio):
    bars = "G4", "A4" + FINAL, "B4", "C5" + fine + FINAL, trio + "D5", "E5" + words("Menuetto D.C.") + FINAL, "F5", "G5"
    score = load(tmp_path, numbered("1 2 1 2 1 2 1 2", *bars))
    assert by_movement(score) == "G4 A4 | B4 C5 D5 E5 B4 C5 | F5 G5"


def test_a_coda_after_a_fine_is_played(tmp_path):
    score = load(tmp_path, musicxml("G4" + sound("fine"), "A4" + sound("dacapo"), words("Coda") + "B4"))
    assert names(score) == "G4 A4 G4 B4"


def test_a_first_ending_lasts_until_its_repeat_sign(tmp_path):
    score = load(tmp_path, musicxml(FORWARD + "G4", ending(1, "A4"), "B4" + BACK, ending(2, "C5")))
    assert names(score) == "G4 A4 B4 G4 C5"


def test_contradictions_are_named_in_one_notice_and_spare_the_other_repeats(tmp_path, caplog):
    score = load(tmp_path, musicxml("G4" + BACK, "A4", ending(2, "B4"), "C5" + sound("dalsegno")))
    assert names(score) == "G4 G4 A4 B4 C5"
    assert len(caplog.records) == 1
    assert "bar 3; bar 4" in caplog.text


seldom = st.sampled_from([False, False, False, True])
signs = st.builds(
    Signs,
    seldom,
    seldom,
    st.sampled_from([None, 0, 1, 3]),
    st.sampled_from([(), (), (), (1,), (2,), (1, 2), (3,)]).map(frozenset),
    seldom,
    st.sets(st.sampled_from(["segno", "coda", "tocoda", "fine", "dacapo", "dalsegno"]), max_size=2),
    seldom,
)


@settings(max_examples=400)
@given(st.lists(signs, max_size=12))
def test_every_printed_bar_is_played(bars):
    order, doubtful = playing_order(bars)
    assert set(order) == set(range(len(bars))) >= set(doubtful)


marks = [
    FORWARD,
    BACK,
    FINAL,
    words("II."),
    words("Trio"),
    *map(sound, ("segno", "fine", "dacapo", "dalsegno", "coda")),
]


@settings(max_examples=100)
@given(st.lists(st.tuples(st.lists(st.sampled_from(marks), max_size=2), st.integers(0, 5)), min_size=1, max_size=9))
def test_every_printed_note_is_played_in_its_own_movement(tmp_path, bars):
    written = ["".join(marks) + (ending(n, "A4") if n in (1, 2) else "A4") for marks, n in bars]
    score = load(tmp_path, numbered(" ".join(str(n) for _, n in bars), *written))
    assert {note.source for note in score.notes} == set(range(len(bars)))
    places = [(score.bar_at(note.quarter).movement, note.source) for note in score.notes]
    assert [movement for movement, _ in places] == sorted(movement for movement, _ in places)
    assert len(set(places)) == len(bars)


def test_a_bar_is_sought_in_the_players_movement():
    engine = rtviolin.Engine(48000, case("movements-from-bar"))
    places = [engine.go_to_bar(*where)[0] for where in ((2,), (None, 2), (2,), (1, 1))]
    assert [(place.quarter, place.movement) for place in places] == [(4, 1), (8, 2), (12, 2), (0, 1)]
    with pytest.raises(rtviolin.Error, match="no movement 3; choose one from 1 to 2"):
        engine.go_to_bar(1, 3)


def test_a_player_who_starts_at_a_later_movement_is_found(tmp_path):
    tune = "A4 B4 D5 E5", "G5 E5 D5 B4"
    first = ["G4 A4 B4 C5", *["D4 F4 E4 G4"] * 150, "C5 " + tune[0][:-3], "E5 G5 E5 D5", *["D4 F4 E4 G4"] * 150]
    score = load(tmp_path, musicxml(*first, FINAL + "G4", words("II. Adagio") + tune[0], tune[1]))
    places = of_type(hear(melody([69, 71, 74, 76, 79], 0.5), score=score), "place")
    assert (places[-1].movement, places[-1].bar) == (2, len(first) + 3)


def test_real_quartets(scores):
    score = rtviolin.load_score(scores / "violin" / "sq7127785.mxl")
    assert [title.split()[0] for title in score.movements] == ["I.", "II.", "III.", "IV."]
    assert score.bar_name(score.quarter_of_bar(None, 2)) == "movement 2, pickup"
    assert [score.key_at(score.quarter_of_bar(bar, 2)).name for bar in (1, 50)] == ["C major", "C minor"]
