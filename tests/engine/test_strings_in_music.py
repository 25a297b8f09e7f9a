"""Slides, early answers, and a violin that is not the known one."""

import numpy as np
import pytest

from benchmarks.strings_in_music import etude_figures, notes_by, passage_figures, visitor_figures
from rtviolin.api import SteeredEngine
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.pitch import to_hz
from tests.engine.test_strings import first_position
from tests.engine.violins import on_string
from tests.helpers import hear, notes_in, sweep
from training import rooms


@pytest.mark.parametrize(("slide_seconds", "string"), [(0.09, "G"), (0.001, "D")])
def test_a_slide_keeps_the_string_and_shifts_the_hand(slide_seconds, string):
    seconds = np.arange(int(1.2 * RATE_HZ)) / RATE_HZ
    first, *_, last = notes_in(hear(sweep(to_hz(np.interp(seconds, [0.6, 0.6 + slide_seconds], [60, 64])))))
    assert (first.on.pitch, last.on.pitch) == (60, 64)
    assert (last.on.string, last.fingering.string) == (string, string)
    assert (last.fingering.position != first.fingering.position) == (string == "G")


@pytest.fixture(scope="module")
def profile():
    engine = SteeredEngine(RATE_HZ)
    engine.process(np.tile(first_position(), 3))
    engine.flush()
    return engine.learned_profile()


def test_the_string_is_told_while_the_note_is_young(profile):
    (note,) = notes_by(hear(on_string("D", [71]), profile=profile), 0.25)
    assert np.argmax(note.fingering.heard) == 1


def test_another_violin_is_noticed_and_kept_out_of_the_profile_until_it_is_accepted(profile):
    engine, other_body = SteeredEngine(RATE_HZ, profile=profile), rooms.body(np.random.default_rng(8))
    engine.process(first_position())
    engine.flush()
    known = engine.learned_profile()
    assert not engine.hears_another_violin
    assert len(known.learned) > len(profile.learned)
    engine.process(rooms.through(np.tile(first_position(), 2), other_body))
    engine.flush()
    assert engine.hears_another_violin
    assert len(engine.learned_profile().learned) <= len(known.learned) + 1
    engine.accept_the_violin()
    assert not engine.hears_another_violin
    assert len(engine.learned_profile().learned) > len(known.learned) + 10


def test_a_concerto_high_on_the_g_string_and_scales_in_first_position(corpus):
    concerto, scales = passage_figures(corpus)["and with slides: all"].values()
    assert concerto >= 70
    assert scales >= 96


def test_the_strings_of_real_etudes_are_heard(corpus):
    (figures,) = etude_figures(corpus).values()
    assert figures["heard rightly, %"] >= 40
    assert figures["heard wrongly, %"] <= 2


def test_real_visitors_are_noticed_and_the_owner_is_not(corpus):
    for name, figures in visitor_figures(corpus).items():
        assert figures["times asked"] == ("other" in name)
