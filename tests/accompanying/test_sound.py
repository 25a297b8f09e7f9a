import numpy as np
import pytest
import soundfile
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.closed_room import RATE_HZ, cleaned
from rtviolin_engine.framing import RATE_HZ as ENGINE_RATE_HZ
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.sounding.synthesiser import VOICES, Stroke, Synthesiser
from tests.accompanying.duets import duet_file
from tests.helpers import command, melody, musicxml


def rendered(strokes, rate_hz, seconds, cuts=()):
    (synthesiser := Synthesiser(rate_hz)).strokes.extend(strokes)
    edges = [0, *sorted(cuts), round(seconds * rate_hz)]
    return np.concatenate([synthesiser.render(count) for count in np.diff(edges)])


def level_at(samples, hz, rate_hz):
    return abs(samples * np.hanning(len(samples)) @ np.exp(2j * np.pi * hz * np.arange(len(samples)) / rate_hz))


def room_response():
    tail = np.random.default_rng(1).normal(size=RATE_HZ // 3) * np.exp(-np.arange(RATE_HZ // 3) / 2500)
    return np.r_[1, np.zeros(100), 0.7 * tail / np.linalg.norm(tail)]


@pytest.mark.parametrize(("program", "rate_hz", "fades"), [(0, 44100, True), (0, 16000, True), (71, 96000, False)])
def test_a_note_is_in_tune_begins_on_its_sample_and_ends(program, rate_hz, fades):
    strokes = [Stroke(1000, "", program, 69, 80, 432.0), Stroke(2 * rate_hz, "", program, 69, 0)]
    sound = rendered(strokes, rate_hz, 3.5)
    assert np.flatnonzero(np.abs(sound) > 1e-9)[0] in (1000, 1001)
    tried = np.arange(425, 445, 0.5)
    assert tried[np.argmax([level_at(sound[:rate_hz], hz, rate_hz) for hz in tried])] == pytest.approx(432, abs=1)
    early, late = sound[: rate_hz // 2].std(), sound[3 * rate_hz // 2 : 2 * rate_hz].std()
    assert (late < early / 3) == fades
    assert sound[-1000:].std() < early / 1000


def test_a_harder_blow_is_louder_and_brighter():
    soft, hard = (rendered([Stroke(0, "", 0, 60, velocity)], RATE_HZ, 0.3) for velocity in (40, 110))
    assert hard.std() > 3 * soft.std()
    assert np.diff(hard).std() / hard.std() > 1.1 * np.diff(soft).std() / soft.std()


@settings(max_examples=15)
@given(
    st.lists(st.tuples(*(st.integers(0, most) for most in (2000, 127, 127, 127))), max_size=3 * VOICES),
    st.lists(st.integers(0, 2400), max_size=5),
)
def test_any_notes_stay_within_full_scale_however_the_blocks_are_cut(notes, cuts):
    strokes = [Stroke(sample, "", *rest) for sample, *rest in sorted(notes)]
    whole = rendered(strokes, 8000, 0.3)
    assert np.abs(whole).max() <= 1
    assert np.allclose(rendered(strokes, 8000, 0.3, cuts), whole, atol=1e-3)


@pytest.mark.parametrize(("speaker_hz", "drift", "delay_seconds"), [(48000, 0, 0.012), (44100, -8e-5, 0.2)])
def test_the_echo_is_measured_and_removed_and_the_violin_stays(speaker_hz, drift, delay_seconds):
    strokes = [Stroke(n * speaker_hz // 4, "", 0, 48 + 5 * n % 24, 90) for n in range(16)]
    violin = np.r_[np.zeros(2 * RATE_HZ), melody([62, 66, 69, 74, 73, 71], rate_hz=RATE_HZ)][: 4 * RATE_HZ]
    piano = rendered(strokes, speaker_hz, 4)
    before, after, playback = cleaned(piano, violin, room_response(), delay_seconds, speaker_hz, drift)
    duo = slice(round(2.3 * RATE_HZ), round(3.8 * RATE_HZ))
    assert playback.round_trip_seconds == pytest.approx(delay_seconds, abs=0.001)
    assert not after[RATE_HZ // 2 : 2 * RATE_HZ].any()
    assert (after[duo] - violin[duo]).std() < (before[duo] - violin[duo]).std() / 10
    assert not playback.remover.is_failing


@pytest.mark.parametrize(("slip_samples", "gain"), [(480, 1), (-256, 1), (0, 0.4), (0, 2)])
def test_the_echo_is_found_again_after_a_dropout_or_a_turn_of_the_volume(slip_samples, gain):
    def upset(echo):
        return np.r_[echo[:RATE_HZ], gain * np.roll(echo, slip_samples)[RATE_HZ:]]

    piano = rendered([Stroke(n * RATE_HZ // 4, "", 0, 48 + 5 * n % 24, 90) for n in range(16)], RATE_HZ, 4)
    violin = melody([62, 66, 69, 74, 73, 71] * 2, rate_hz=RATE_HZ)[: 3 * RATE_HZ]
    violin *= piano.std() / violin.std()
    before, after, _ = cleaned(piano, violin, room_response(), upset=upset)
    later = slice(round(1.6 * RATE_HZ), round(2.9 * RATE_HZ))
    assert (after[later] - violin[later]).std() < (before[later] - violin[later]).std() / 6


def test_with_headphones_the_input_is_left_alone():
    before, after, playback = cleaned(np.zeros(RATE_HZ), melody([62], rate_hz=RATE_HZ), np.zeros(1))
    assert playback.remover is None and np.allclose(before, after)


def test_analyze_mixes_a_recording_with_an_accompaniment_that_followed_it(tmp_path):
    take, mix, rate_hz = tmp_path / "take.wav", tmp_path / "mix.flac", ENGINE_RATE_HZ
    soundfile.write(take, melody([62, 65, 71, 72, 76, 69, 67, 74], 0.8), rate_hz)
    assert command("analyze", take, "--score", duet_file(tmp_path), "--accompanied", mix).returncode == 0
    sound, basses = soundfile.read(mix)[0], [50, 45, 43, 48]
    for beat in range(8):
        heard = sound[round((0.3 + 0.8 * beat) * rate_hz) :][: round(0.4 * rate_hz)]
        assert max(basses, key=lambda pitch: level_at(heard, to_hz(pitch), rate_hz)) == basses[beat % 4]

    (solo := tmp_path / "solo.musicxml").write_text(musicxml("D4"))
    for arguments, words in (
        (["--accompanied", mix], "need a score"),
        (["--accompanied", mix, "--score", solo], "nothing to accompany with"),
        (["--accompanied", tmp_path / "mix.txt", "--score", duet_file(tmp_path)], ".flac"),
        (["--accompanied", take, "--score", duet_file(tmp_path)], "one of the inputs"),
    ):
        result = command("analyze", take, *arguments)
        assert result.returncode and words in " ".join(result.stderr.split())
