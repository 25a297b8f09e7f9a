"""The practice loop in the real window, on a real JACK server."""

import os
import shutil
import signal
from itertools import groupby

import numpy as np
import pytest
import soundfile

import rtviolin
from benchmarks.rig import RATE_HZ
from rtviolin.formats.takes import piece_id, takes_in
from rtviolin.store.fingers import FingerTable
from rtviolin.store.preferences import PreferenceTable
from tests.helpers import hear, melody, musicxml, of_type, pitches_in
from tests.live.playing import opened_store, play, remember, study

BAR = [62, 65, 71, 72]


def bars(*pitches, seconds=0.5):
    return melody([pitch for bar in pitches for pitch in bar], seconds, RATE_HZ)


def test_open_record_stop_click_a_note_hear_it_and_loop_a_bar(rig, tmp_path):
    hand, receiver = rig.start_screen().hand(), rig.receiver()
    live = rig.live("--osc", receiver.address, "--a4", 440)
    hand.choose_file(study(tmp_path, "Gavotte"), "Piece", "Open")
    hand.until("window.practice.isVisible() and window.practice.score_view is not None")
    hand.click("● Record")
    hand.sees("■ Stop")
    play(rig, bars(*[[62, 64.65, 71, 72]] * 3), midi_source="").leave_when_done()
    hand.until("len(window.state.board.marks) == 12")
    hand.click("■ Stop")
    hand.sees("by 35 cents, 3 times of 3.")
    (take,) = takes_in(tmp_path / "music" / "rtviolin")
    assert take.title == "Gavotte" and hand.sees(str(take.path.parent))

    hand.click("Half speed")
    hand.until("window.state.run.playback.speed == 0.5")
    hand("click_note(window.review.score_view, 0)")
    hand.until("window.state.playing_seconds")
    speaker, notes_before = rig.loop_back(), len(receiver.arguments("note_on"))
    hand("click_note(window.review.score_view, 2)")
    third = hand("window.state.reviewed.review.marks[2].start_seconds")
    hand.until(f"abs(window.state.run.playback.start_seconds - {third}) < 0.1")
    notes = of_type(hear(rig.tap(speaker, 4)[RATE_HZ // 2 :], RATE_HZ), "note_on")  # past what was still in the buffer
    notes = [next(same) for _, same in groupby(notes, lambda note: note.pitch)]
    assert "".join(chr(note.pitch) for note in notes) in "".join(map(chr, BAR * 3))
    assert notes[2].time - notes[1].time > 0.8  # they were played half a second apart
    assert hand("window.review.score_view.index") > 3
    assert len(receiver.arguments("note_on")) == notes_before  # the take was not mistaken for playing

    hand("click_at(window.review.cards[0], QPointF(20, 20))")
    hand.sees("Looping bars 1 to 3")
    hand("drag_over(window.practice.score_view, 2, 2)")
    hand.sees("Looping bar 2")
    play(rig, np.r_[np.zeros(RATE_HZ), bars([62, 64.6, 71.4, 72], [62, 64.6, 71, 72], BAR)], midi_source="")
    hand.until("[(each.right, each.judged) for each in window.state.run.passes] == [(2, 4), (3, 4), (4, 4)]")
    assert {"2/4", "3/4", "4/4"} <= set(hand("words()"))
    assert hand("window.state.place.bar") == 2

    hand.click("Review")
    hand("click('Save as a web page')", waits=False)
    hand.until(f"answer_dialog({str(tmp_path / 'page.html')!r})")
    hand.sees("Saved")
    assert "3 times of 3" in (tmp_path / "page.html").read_text("utf-8")
    assert live.stop() == 0
    with opened_store() as store:
        assert PreferenceTable(store).add_recent_score("") == (str(tmp_path / "Gavotte.musicxml"),)


def test_drone_and_metronome_looped_back_under_a_take(rig, tmp_path):
    hand, receiver = rig.start_screen().hand(), rig.receiver()
    live = rig.live("--osc", receiver.address, "--score", study(tmp_path))
    hand.until("window.practice.score_view is not None")
    player = play(rig, np.r_[np.zeros(8 * RATE_HZ), bars(BAR, BAR, BAR)], midi_source="")
    hand.choose("Drone", "D string")
    hand.click("Metronome")
    hand.sees("count in")
    speaker = rig.loop_back()
    assert pitches_in(hear(rig.tap(speaker, 1), RATE_HZ))[:1] == [62]  # so it would make notes
    player.wait()
    assert [pitch for pitch, _ in groupby(note[2] for note in receiver.arguments("note_on"))] == BAR * 3
    assert receiver.arguments("status")[-1][7] == pytest.approx(440, abs=1)
    hand.until("[mark.with_metronome for mark in window.state.timed_marks] == [True] * 6")
    assert live.stop() == 0


@pytest.mark.skipif(not shutil.which("pulseaudio"), reason="pulseaudio is not installed")
def test_a_missing_or_lost_loudspeaker_gets_a_message_and_the_tuner_goes_on_listening(bare_rig, tmp_path):
    rig = bare_rig.start_pulse().start_screen()
    remember(speaker="Bose")
    hand, live = rig.hand(), rig.rtviolin("live", "--input", "pulse", *rig.patient_options())
    live.says("Listening")
    hand.click("Metronome")
    hand.sees('The loudspeaker "Bose" is missing')
    hand.choose("Settings", "Loudspeaker", "Default")
    hand.click("Metronome")
    hand.until("window.state.beat.in_bar")
    os.kill(live.child_with("libavfilter"), signal.SIGKILL)
    hand.sees("The loudspeaker is lost")
    hand.click("Tune")
    soundfile.write(tmp_path / "flat.wav", melody([53], 4, 44100), 44100)
    rig.run("paplay", tmp_path / "flat.wav")
    hand.sees("use the peg")
    assert not hand("window.state.run.metronome.is_on")


def test_a_teachers_finger_is_planned_around_remembered_and_saved_in_a_copy(rig, tmp_path):
    score, hand = study(tmp_path), rig.start_screen().hand()
    original, live = score.read_bytes(), rig.live("--score", score)
    hand.until("window.practice.score_view is not None")
    hand("[a.trigger() for a in window.practice.finger_menu(2).actions() if a.text().startswith('Finger 3 on the D')]")
    hand.until("[(h.string, h.finger) for h in window.state.piece.hands[2:4]] == [('D', 3), ('D', 4)]")
    hand.choose("Piece", "Level", "Advanced")
    hand.until("window.state.piece.settings.fingering.level == 'advanced'")
    hand.choose_file(tmp_path / "fingered.musicxml", "Piece", "Save with")
    hand.sees("Saved")
    saved = rtviolin.load_score(tmp_path / "fingered.musicxml").notes[2]
    assert (saved.finger, saved.string, score.read_bytes()) == (3, 3, original)
    assert live.stop() == 0
    with opened_store() as store:
        assert FingerTable(store).read(piece_id(rtviolin.load_score(score))) == {2: (3, 3)}


def test_the_menus_choose_a_tune_a_movement_and_a_recent_piece(rig, tmp_path):
    (book := tmp_path / "book.abc").write_text("X:7\nT:Reel\nL:1/4\nK:D\nDFAd|\n\nX:1\nT:Jig & Co\nL:1/4\nK:G\nGBdg|\n")
    end = '<barline location="right"><bar-style>light-heavy</bar-style></barline>'
    text = musicxml("C5 D5 E5 F5", "G5 F5 E5 C5" + end, "G3 E5 D5 C5", "B4 A4 G4 G4" + end)
    (work := tmp_path / "work.xml").write_text(
        text.replace('number="3"', 'number="1"').replace('number="4"', 'number="2"')
    )
    hand = rig.start_screen().hand()
    live = rig.live("--score", book, "--record", tmp_path / "takes")
    hand.until("window.state.piece.score is not None")
    hand.choose("Piece", "Part or tune", "Jig && Co")
    hand.until("window.state.piece.score.notes[0].pitch == 67")
    hand(f"window.toolbar.piece.open_score({str(work)!r})")
    hand.until("len(window.state.piece.score.movements) == 2")
    hand.choose("Piece", "Movement", hand.choose("Piece", "Movement")[1])
    hand.sees("mvt 2, bar 1")
    hand.choose("Piece", "Recent", "book.abc")
    hand.until("window.state.piece.score.notes[0].pitch == 62")
    play(rig, bars([62, 66]), midi_source="").wait()
    assert live.stop() == 0
    (take,) = takes_in(tmp_path / "takes")
    book.unlink()
    assert (take.part, take.load_score().notes[0].pitch) == ("Reel", 62)
