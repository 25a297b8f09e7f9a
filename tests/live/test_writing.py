"""Free play becomes a piece, in the real window on a real JACK server."""

import mido

from benchmarks.rig import RATE_HZ, wait_until
from rtviolin import load_score
from tests.helpers import melody
from tests.live.playing import play, remember

TUNE = [62, 64, 66, 67, 69, 71, 73, 74]
WRITTEN = "window.review.written"


def test_free_play_is_written_corrected_exported_and_kept(rig, tmp_path):
    remember(view="practice")
    hand = rig.start_screen().hand()
    live = rig.live("--a4", 440)
    hand.until("window.practice.isVisible()")
    hand.click("● Record")
    hand.sees("■ Stop")
    play(rig, melody(TUNE, 0.4, RATE_HZ), midi_source="").leave_when_done()
    hand.until("len(window.state.recent_marks) >= 8")
    hand.click("■ Stop")
    hand.until(f"{WRITTEN}.sheet is not None and bool({WRITTEN}.sheet.note_boxes)")
    hand.sees("No notes were out of tune.")
    pitches = f"[note.pitch for note in {WRITTEN}.written.score.notes]"
    assert hand(pitches) == TUNE

    hand(f"click_note({WRITTEN}.sheet, 2)")
    hand.until(f"abs((window.state.run.playback.start_seconds or 0) - {WRITTEN}.written.seconds[2]) < 0.1")
    hand(f"{WRITTEN}.note_menu(0).actions()[-1].trigger()")
    hand.until(f"{pitches} == {TUNE[1:]} and bool(window.state.run.undo)")
    hand.choose("Settings", "Undo")
    hand.until(f"{pitches} == {TUNE}")
    hand(f"{WRITTEN}._metre.menu().actions()[1].trigger()")
    hand.sees("Metre: 3/4")
    hand("window.review._line.menu().actions()[1].trigger()")
    hand.sees("Upper line")

    for name in ("tune.mid", "tune.pdf"):
        hand.choose_file(tmp_path / name, "Piece", "Export the part")
        wait_until((tmp_path / name).exists, lambda: f"the export: {live.err}")
    assert [m.note for m in mido.MidiFile(tmp_path / "tune.mid") if m.type == "note_on"] == TUNE
    hand("click('Keep as a piece…')", waits=False)
    hand.until(f"answer_dialog({str(tmp_path / 'Mine.musicxml')!r})")
    hand.until("window.practice.isVisible() and window.practice.score_view is not None")
    assert load_score(tmp_path / "Mine.musicxml").bars[-1].beats == 3
    assert hand("window.windowTitle()").startswith("Mine")
    assert live.stop() == 0
