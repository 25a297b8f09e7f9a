"""The real program, with a damaged file, a full disk, and kills at random moments."""

import os
import random
import resource
import shutil
import signal
import time

import rtviolin
from benchmarks.rig import RATE_HZ, wait_until
from rtviolin.formats.audio import Recording
from rtviolin.formats.takes import piece_id, read_events, takes_in
from rtviolin.messages.requests import AddToSetList, SetFinger, SetMetronome
from rtviolin.store.database import default_folder
from rtviolin.store.fingers import FingerTable
from rtviolin.store.set_list import SetListTable
from tests.helpers import melody, pitches_in
from tests.live.playing import opened_store, play, saved_profile, study
from tests.store.test_earlier_releases import CHOICES, FINGERS, PIECE, SET_LIST
from tests.store.test_store import PROFILE, STORED


def saved_fingers(score):
    with opened_store() as store:
        return FingerTable(store).read(piece_id(rtviolin.load_score(score)))


def test_the_window_names_a_damaged_file_and_says_that_a_finger_was_not_saved(rig, tmp_path):
    default_folder().mkdir(parents=True)
    (default_folder() / "choices.json").write_bytes(CHOICES + b",")
    hand, live = rig.start_screen().hand(), rig.live("--score", score := study(tmp_path))
    hand.sees("choices.json is damaged")
    hand.until("window.state.run.recent_scores and len(window.state.run.set_list) == 3")
    hand.click("Dismiss")
    hand.until("not window.problems.isVisible()")

    limits = resource.prlimit(live.process.pid, resource.RLIMIT_FSIZE, (0, resource.RLIM_INFINITY))
    hand.ask(SetFinger(2, 3, 3))
    hand.sees("not saved")
    hand.until("window.state.piece.hands[2].finger == 3")
    assert not saved_fingers(score)
    resource.prlimit(live.process.pid, resource.RLIMIT_FSIZE, limits)
    assert live.stop() == 0
    assert saved_fingers(score) == {2: (3, 3)}
    assert "not saved" in "".join(live.err)


def test_killed_at_random_moments_it_keeps_all_that_the_window_had_shown(rig, tmp_path):
    (default_folder() / "violins").mkdir(parents=True)
    (default_folder() / "choices.json").write_bytes(CHOICES.replace(b"Bose", b"").replace(b"441.5", b""))
    shutil.copy(STORED / "version-2" / "violin.profile", default_folder() / "violins" / "Mine.profile")
    chance, score, hand = random.Random(22), study(tmp_path, bars=20), rig.start_screen().hand()
    for kills in range(3):
        folder, note = tmp_path / f"takes {kills}", 2 + 4 * kills
        live = rig.live("--score", score, "--record", folder)
        hand.until(f"window.state.run.takes_folder == {str(folder)!r}")
        hand.ask(SetFinger(note, 3, 3), AddToSetList((str(kills),)), SetMetronome(True, 240))
        hand.until(f"window.state.piece.hands[{note}].string == 'D' and len(window.state.run.set_list) >= {4 + kills}")
        player = play(rig, melody([69.24] * 20, 1.2, RATE_HZ), midi_source="")
        hand.until("window.state.status.a4_hz > 445")
        wait_until(lambda: (takes := takes_in(folder)) and takes[-1].a4_hz > 445 and takes[-1].beats, "A and beats")  # noqa: B023
        hand.ask(*(SetFinger(note, 1, 2) for note in range(42, 80, 4)))
        time.sleep(chance.uniform(0, 0.4))
        helpers = live.children()
        live.process.send_signal(signal.SIGKILL)
        live.finish()
        player.leave()
        wait_until(lambda: not any(map(is_running, helpers)), "the helpers to end")  # noqa: B023

        assert saved_fingers(score).items() >= {2 + 4 * each: (3, 3) for each in range(kills + 1)}.items()
        assert saved_profile("Mine") == PROFILE
        with opened_store() as store:
            assert FingerTable(store).read(PIECE) == FINGERS
            paths = [path for path, _ in SET_LIST] + list(map(str, range(kills + 1)))
            assert [entry.path for entry in SetListTable(store).read()] == paths
        take = max(takes_in(folder), key=lambda take: len(take.beats))
        assert take.a4_hz > 445 and 69 in pitches_in(list(read_events(take.events)))
        assert sum(map(len, Recording(take.audio).blocks())) > RATE_HZ


def is_running(pid):
    return os.path.exists(f"/proc/{pid}/exe")
