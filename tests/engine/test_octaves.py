"""What tells an octave from one string."""

import numpy as np
import pytest

from rtviolin_engine.framing import FRAME_SAMPLES, RATE_HZ
from rtviolin_engine.notes.octaves import impurity_of
from rtviolin_engine.notes.spectrum import SYMMETRIC, Spectrum
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.synthesis import Tone, synthesise
from tests.helpers import hear, known_fault, of_type, pitches_in, sweep


def impurity_cents(sound, pitch):
    spectrum = Spectrum()
    spectrum.process(sound[-FRAME_SAMPLES:])
    return impurity_of(spectrum.magnitudes[SYMMETRIC], to_hz(pitch))


def tone(pitch, partials=30):
    return sweep(np.full(RATE_HZ // 4, to_hz(pitch)), partials=partials)


@pytest.mark.parametrize("pitch", [55, 64, 76, 90])
@pytest.mark.parametrize("partials", [1, 4, 30])
def test_one_string_is_pure_even_when_it_is_out_of_tune(pitch, partials):
    assert impurity_cents(tone(pitch + 0.2, partials), pitch) < 1


@pytest.mark.parametrize("pitch", [57, 64, 76])
@pytest.mark.parametrize("cents", [-12, 6])
def test_an_octave_shows_how_wide_it_is(pitch, cents):
    assert impurity_cents(tone(pitch) + 2 * tone(pitch + 12 + cents / 100), pitch) == pytest.approx(abs(cents), rel=0.4)


@known_fault("the upper note comes 0.17 s late")
def test_an_octave_comes_with_its_lower_note():
    events = hear(synthesise([Tone(0.2, 1, 64, 12), Tone(0.2, 1, 76.08, 8)], RATE_HZ))
    sent = [next(e.time for e in of_type(events, "expression") if e.id == on.id) for on in of_type(events, "note_on")]
    assert sorted(pitches_in(events)) == [64, 76]
    assert max(sent) - min(sent) < 0.1


def test_a_note_may_slide_down_to_where_it_could_have_an_octave():
    hz = to_hz(np.interp(np.arange(RATE_HZ), [2500, 9000], [97, 94]))
    assert pitches_in(hear(sweep(hz, partials=4)))
