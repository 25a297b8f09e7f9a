"""The audio loop's thread opens no file and waits on no device, whatever is asked for."""

import json
import sys

from benchmarks.rig import RATE_HZ, wait_until
from rtviolin.formats.takes import takes_in
from rtviolin.messages import requests as r
from rtviolin.messages.corrections import Corrections
from rtviolin_engine.judging.bars import Bars
from tests.formats.test_stored_formats import VERSION_1
from tests.helpers import SCALE, melody
from tests.live.playing import play, study

# Every way from Python to a file, a pipe, a socket, a process or another thread's lock leads through one of these.
SYSTEM_MODULES = {
    "posix", "io", "_io", "_socket", "socket", "select", "fcntl", "mmap", "sqlite3", "_sqlite3", "_posixsubprocess",
    "_multiprocessing", "_thread", "_queue", "time", "_imp", "_cffi_backend", "_ctypes",
}  # fmt: skip
NEVER_WAIT = {
    "time.monotonic", "time.perf_counter", "_queue.SimpleQueue.put", "_queue.SimpleQueue.get_nowait",
    "_queue.SimpleQueue.empty", "_queue.SimpleQueue.qsize", "_thread.get_ident",
}  # fmt: skip


def every_request(folder, take):
    """Each step has what the window shows once it is done."""
    score, state = str(study(folder, "Air")), "window.state.run"
    yield [
        r.OpenScore(score), r.ChoosePart("Violin"), r.ChooseLevel("third"), r.ChooseObjective("minimax"),
        r.AcceptViolin(), r.AddToSetList((score, score)),
    ], f"len({state}.set_list) == 2"  # fmt: skip
    first, second = yield [], f"[entry.id for entry in {state}.set_list]"
    yield [
        r.MoveInSetList(first, 1), r.OpenFromSetList(second), r.StepSetList(1), r.RemoveFromSetList((first,)),
        r.Undo(), r.SetFinger(2, 3, 3), r.SaveFingering(str(folder / "fingered.xml")), r.GoToBar(2),
        r.LoopBars(Bars(1, 1, 2)), r.SetZoom(125), r.SetFullScreen(False), r.SetStrictness("strict"),
        r.SetTemperament("Just"), r.SetKey("D"), r.DismissProblems(), r.SetA4(441.0), r.ChooseMidiPort("virtual"),
        r.SetMidiMode("mpe"), r.SetBendRange(12), r.SetSnap(True), r.SetGate(-60.0), r.SetTransposition(12),
        r.SetCaution(0.4), r.SetSensitivity(3.0), r.PlayTestNote(), r.SendMidiSetup(), r.Panic(),
        r.ListDevices("midi"), r.MakeShortcut(), r.ChooseViolin("Spare"),
        r.OpenProfile(str(VERSION_1 / "violin.profile")), r.ForgetViolin(),
    ], f"{state}.preferences.violin == 'violin' and {state}.earlier_profiles"  # fmt: skip
    ((profile_id, _),) = yield [], f"{state}.earlier_profiles"
    yield [
        r.RestoreProfile(profile_id), r.Calibrate(True), r.NextString(), r.Calibrate(False), r.CheckSetup(True),
        r.CheckSetup(False), r.ShowView("tune"), r.ChooseSpeaker(""), r.SetDrone(62), r.SetMetronome(True, 200),
    ], "window.state.beat.in_bar"  # fmt: skip
    yield [
        r.SoundNote(0), r.MeasureLoudspeaker(), r.SetClock(True), r.SetFollowing(0.5), r.SetAccompanimentVolume(0.3),
        r.SetAccompanimentTempo(150), r.SetAccompaniment("listen"), r.MutePart("Piano", True),
        r.ChoosePartsPort("virtual"), r.HearAccompanied(True), r.SaveAccompanied(str(folder / "duo.wav")),
    ], f"{state}.hears_accompanied"  # fmt: skip
    yield [r.OpenScore("")], f"not window.state.piece.score and {state}.take"
    yield (
        [r.OpenTake(str(take())), r.SaveReview(str(folder / "page.html")), r.PlayTake(0.0)],
        ("window.state.playing_seconds"),
    )
    yield [], "bool(window.review.written.written.score)"
    yield [r.Correct(Corrections(metre="3/4"), "the metre")], "window.review.written.written.corrections.metre"
    yield [r.HearLine("upper"), r.Export(str(folder / "free.abc"))], f"{state}.line == 'upper'"
    yield [r.KeepAsPiece(str(folder / "kept.musicxml"))], "bool(window.state.piece.score)"
    yield (
        [r.PlayTake(None), r.ChooseChannel(1), r.ChooseInput("system JACK"), r.SetZoom(80)],
        (f"{state}.preferences.zoom == 80 and {state}.is_recording"),
    )
    yield (
        [r.Record(False), r.Record(True), r.ReopenWindow(had_opened=True), r.SetZoom(60)],
        (f"{state}.preferences.zoom == 60"),
    )


def test_every_kind_of_request_is_made_during_a_take(rig, tmp_path):
    rig.environment |= {name: str(tmp_path) for name in ("HOME", "XDG_DATA_HOME", "XDG_DESKTOP_DIR")}
    hand, receiver, record = rig.start_screen().hand(), rig.receiver(), tmp_path / "record.json"
    options = ["--input", "system JACK", "--osc", receiver.address, "--record", tmp_path / "takes"]
    live = rig.run(sys.executable, "-m", "tests.live.watched_live", record, "live", *options, *rig.patient_options())
    live.says("Listening")
    play(rig, melody(SCALE * 20, rate_hz=RATE_HZ), midi_source="")
    wait_until(lambda: receiver.arguments("note_on"), "a note")

    steps, shown, made = every_request(tmp_path, lambda: takes_in(tmp_path / "takes")[0].path), None, {r.Quit}
    while step := next_step(steps, shown):
        hand.ask(*step[0])
        made |= set(map(type, step[0]))
        shown = hand.until(step[1])
    hand.ask(r.Quit())
    assert live.finish() == 0
    assert made == set(r.Request.__subclasses__())
    assert not [line for line in live.err if "did not work" in line or "Traceback" in line]

    seen = json.loads(record.read_text())
    system_calls = {call for call in seen["calls"] if call.split(".")[0] in SYSTEM_MODULES}
    assert {call: seen["calls"][call] for call in system_calls - NEVER_WAIT - {"time.sleep"}} == {}
    assert seen["calls"]["time.sleep"][0] == "AudioLoop._run"  # its own poll for samples
    assert "builtins.print" not in seen["calls"]
    assert not [act for act in seen["acts"] if not act.startswith(("object.", "builtins.id", "sys.", "time.sleep"))]


def next_step(steps, shown):
    try:
        return steps.send(shown)
    except StopIteration:
        return None
