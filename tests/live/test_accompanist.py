"""The accompanist on a real JACK server: in the window with its loudspeaker in a room, and on MIDI ports."""

import signal

import numpy as np
import pytest
import soundfile

from benchmarks.accompanying_live import Room
from benchmarks.rig import RATE_HZ, wait_until
from rtviolin.formats.takes import takes_in
from tests.accompanying.duets import duet_file
from tests.accompanying.test_sound import room_response
from tests.helpers import hanging_notes, melody
from tests.live.playing import note_ons, play, study

TUNE = [62, 65, 71, 72, 76, 69, 67, 74, 77, 59, 64, 79]
STATE = "window.state.run.accompaniment"


def test_listen_play_along_and_follow_without_headphones_and_save_the_take(rig, tmp_path):
    hand, receiver = rig.start_screen().hand(), rig.receiver()
    room = Room(rig, melody(TUNE, 0.5, RATE_HZ), 2 * room_response())
    live = rig.live("--score", duet_file(tmp_path), "--osc", receiver.address, "--a4", 440)

    def struck():
        return [(pitch, part) for _, _, pitch, velocity, part in receiver.arguments("accompany") if velocity]

    hand.until("window.practice.isVisible() and window.practice.score_view is not None")
    hand("click_note(window.practice.score_view, 2)")
    assert wait_until(struck, "the note that was clicked", 90) == [(71, "Violin")]
    hand.choose("Parts", "Piano")
    hand.click("▶ Listen")
    hand.until("window.practice.score_view.index > 2")
    hand.click("■ Listen")
    assert struck()[1:5] == [(pitch, "Violin") for pitch in TUNE[:4]]

    hand.choose("Parts", "Piano")
    hand.click("▶ Play along")
    live.says("the microphone takes")
    wait_until(lambda: (48, "Piano") in struck(), "a bar of the piano")
    assert [part for _, part in struck()].count("Count-in") == 4
    assert not receiver.arguments("note_on")

    hand.click("▶ Follow me")
    hand.click("● Record")
    hand.sees("■ Stop")
    hand.until(f"{STATE}.mode == 'follow' and not {STATE}.is_preparing")
    before = len(struck())
    room.play()
    wait_until(lambda: len(struck()) >= before + 12, "the piano's last note")
    assert [pitch for pitch, _ in struck()[before:]] == [50, 45, 43, 48] * 3
    assert [note[2] for note in receiver.arguments("note_on")] == TUNE

    hand.click("■ Stop")
    hand.until("window.review.isVisible() and window.state.run.take")
    hand.click("With accompaniment")
    hand.click("▶ Listen")
    hand.until("window.state.playing_seconds")
    hand("click('Save…')", waits=False)
    hand.until(f"answer_dialog({str(tmp_path / 'duo.wav')!r})")
    hand.sees("Saved")
    (take,) = takes_in(tmp_path / "music" / "rtviolin")
    own, mixed = (soundfile.read(path)[0] for path in (take.audio, tmp_path / "duo.wav"))
    basses = [np.abs(np.fft.rfft(each, 20 * RATE_HZ))[20 * 90 : 20 * 150].max() / each.std() for each in (own, mixed)]
    assert basses[0] < basses[1] / 10

    hand.click("Play")
    hand.click("▶ Follow me")
    hand.sees("knows 1 take")
    hand.choose_file(study(tmp_path), "Piece", "Open")
    hand.sees("nothing to accompany with")
    hand.until(f"{STATE}.mode is None")
    assert live.stop() == 0
    assert "did not work" not in "".join(live.err)


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGKILL])
def test_the_parts_go_to_a_midi_port_and_any_ending_ends_their_notes(rig, tmp_path, ending):
    live = rig.live("--score", duet_file(tmp_path), "--parts-midi", "virtual", "--no-display")
    sound = np.r_[melody(TUNE[:3], 0.6, RATE_HZ)[: 2 * RATE_HZ], melody([TUNE[3]], 20, RATE_HZ)[RATE_HZ // 5 :]]
    player = play(rig, sound, midi_source="rtviolin-parts:rtviolin-parts")
    wait_until(lambda: len(note_ons(player)) >= 4, lambda: f"the piano: {live.err}")
    live.process.send_signal(ending)
    live.finish()
    assert [message.note for message in note_ons(player)][:4] == [50, 45, 43, 48]
    wait_until(lambda: not hanging_notes(player.messages), "the notes to end")


def test_the_clock_starts_counts_and_stops_with_the_violin(rig, tmp_path):
    receiver = rig.receiver()
    rig.live("--score", duet_file(tmp_path), "--clock", "--midi", "virtual", "--osc", receiver.address, "--no-display")
    player = play(rig, melody(TUNE[:8], 0.6, RATE_HZ))
    wait_until(lambda: "stop" in [message.type for message in player.messages], "the clock to stop")
    kinds = [message.type for message in player.messages]
    assert kinds.index("songpos") < kinds.index("start") < kinds.index("clock")
    assert 8 * 24 <= kinds.count("clock") <= 11 * 24
    assert [beat[1] for beat in receiver.arguments("beat")][:8] == list(range(8))
