import numpy as np
import pytest
import soundfile

import rtviolin
from rtviolin.devices.sounds import Mixer, Pulse, Replay, Sounds
from tests.helpers import hear, melody, of_type

RATE_HZ = 48000


def rendered(mixer, seconds):
    return np.concatenate([mixer.render(1200) for _ in range(round(40 * seconds))])


@pytest.mark.parametrize("speed", [1.0, 0.5])
def test_a_take_plays_from_a_note_at_its_own_pitch(tmp_path, speed):
    soundfile.write(tmp_path / "a.wav", 0.2 * melody([62, 66, 69], 0.5, 44100), 44100)
    (mixer := Mixer(RATE_HZ)).change(Sounds(replay=Replay(str(tmp_path / "a.wav"), 0.8, speed)))
    sound = rendered(mixer, 4)
    starts = {note.pitch: note.time for note in of_type(hear(sound, RATE_HZ), "note_on")[::-1]}
    assert starts == pytest.approx({66: 0, 69: 0.42 / speed}, abs=0.08)
    assert 0.4 < np.abs(sound).max() < 0.8 and 0 < mixer.replay_end < len(sound)


def test_a_take_that_is_gone_is_named(tmp_path):
    (mixer := Mixer(RATE_HZ)).change(Sounds(replay=Replay(str(tmp_path / "gone.wav"), 0, 1)))
    with pytest.raises(rtviolin.Error, match=r"gone\.wav"):
        mixer.render(100)


def test_ticks_sound_where_they_are_said_to_and_the_first_of_a_bar_is_louder():
    (mixer := Mixer(RATE_HZ)).change(Sounds(pulse=Pulse(97, 3)))
    power = rendered(mixer, 2.4) ** 2
    numbers, places = zip(*mixer.beats, strict=True)
    assert numbers == (0, 1, 2, 3) and np.diff(places) == pytest.approx(60 / 97 * RATE_HZ, abs=1)
    ticks = [power[place - 2000 : place + 2000] for place in places]
    assert [np.average(np.arange(4000), weights=each) for each in ticks] == pytest.approx([2000] * 4, abs=2)
    assert [each.max() > 0.2 for each in ticks] == [True, False, False, True]
