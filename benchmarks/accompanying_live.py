"""The accompanist through JACK: with headphones, and with its loudspeaker in a measured room as loud as the violin.

python -m benchmarks.accompanying_live CORPUS [PICTURE.png]
"""

import logging
import sys
import tempfile
import uuid
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import correlate, fftconvolve, resample_poly

import rtviolin
from benchmarks.accompanying import asynchronies, labels_of
from benchmarks.rig import RATE_HZ, Rig, wait_until
from benchmarks.scoring import Heard, pair, print_table
from rtviolin.devices.midi_clock import CONTINUE, PULSE, PULSES_IN_A_QUARTER, SONG_POSITION, START, STOP
from rtviolin.formats.takes import read_events, takes_in
from rtviolin_engine.accompanying.parts import programs_of
from rtviolin_engine.sounding.synthesiser import Stroke, Synthesiser
from training.corpus import numbers, read_mono, rows

ALONE_SECONDS = 30


class Room:
    """Start it before rtviolin, which measures the loudspeaker at once."""

    def __init__(self, rig, violin, response):
        scene, self._result = (rig.folder / f"{uuid.uuid4().hex}.npz" for _ in range(2))
        np.savez(scene, violin=violin, response=response)
        self._seconds = len(violin) / RATE_HZ
        self._program = rig.run(sys.executable, Path(__file__).with_name("jack_room.py"), scene, self._result)
        rig.callback(self._program.process.stdin.close)
        wait_until(lambda: self._program.out, lambda: f"the room: {self._program.err}")

    def play(self):
        """The violin, to its end."""
        lines = len(self._program.out)
        print(file=self._program.process.stdin, flush=True)
        wait_until(lambda: len(self._program.out) > lines, "the violin's end", 3 * self._seconds + 30)

    def leave(self):
        """Returns `sent`, `heard` and `midi` on one clock, and where on it the violin began: `start`."""
        self._program.process.stdin.close()
        self._program.finish()
        with np.load(self._result) as result:
            return dict(result)


def at_rate(path):
    samples, rate_hz = read_mono(path)
    return resample_poly(samples, RATE_HZ, rate_hz)


def response_of(path):
    """The direct sound, and the room 3 dB below it."""
    tail = at_rate(path)
    return np.r_[1, np.zeros(63), 0.7 * tail[64:] / np.linalg.norm(tail[64:])]


def perform(score_path, violin, response):
    """The take's sound and events, and what the room heard."""
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        room = Room(rig.start_server(), np.r_[np.zeros(RATE_HZ), violin], response)
        options = "--accompany", "--clock", "--midi", "virtual", "--record", folder
        live = rig.live("--score", score_path, "--a4", 440, *options)
        live.says("the microphone takes" if response.any() else "as with headphones")
        room.play()
        live.stop()
        (take,) = takes_in(Path(folder))
        heard = room.leave()
        heard["start"] += RATE_HZ
        return soundfile.read(take.audio)[0], list(read_events(take.events)), heard


def lag_samples(later, sooner):
    return int(correlate(later, sooner, method="fft").argmax()) - len(sooner) + 1


def sounding_errors_ms(notes, score, sent):
    """How late the loudspeaker's sound is, half-second by half-second, against the times of its events."""
    synthesiser, half, reach = Synthesiser(RATE_HZ), RATE_HZ // 2, RATE_HZ // 20
    synthesiser.strokes.extend(Stroke.of(n, round(n.time * RATE_HZ), programs_of(score), 440.0) for n in notes)
    meant, errors = synthesiser.render(len(sent)), []
    for first in range(half, len(sent) - 2 * half, half):
        if meant[first : first + half].std() > 0.01:
            likeness = correlate(sent[first - reach : first + half + reach], meant[first : first + half], "valid")
            errors.append(1e3 * (likeness.argmax() - reach) / RATE_HZ)
    return errors


def clock_figures(midi, labels):
    """A sequencer counts pulses from the last song position. `midi` has seconds, and three bytes."""
    places, pulse, is_running = [], 0, False
    for seconds, status, low, high in midi:
        if status == SONG_POSITION:
            pulse = 6 * (128 * high + low)
        elif status in (START, CONTINUE, STOP):
            is_running = status != STOP
        elif status == PULSE and is_running:
            places.append((seconds, pulse / PULSES_IN_A_QUARTER))
            pulse += 1
    seconds, quarters = np.array(places).T
    first = dict(zip(quarters[::-1].round(2), seconds[::-1], strict=True))
    apart_ms = [1e3 * abs(first.get(round(quarter, 2), np.inf) - onset) for onset, quarter, _ in labels]
    return {
        "clock to violin, median ms": np.median(apart_ms),
        "clock, p95 ms": np.percentile(apart_ms, 95, method="lower"),
        "change between pulses, median ms": 1e3 * np.median(abs(np.diff(seconds, 2))),
        "clock's stops": sum(status == STOP and at < labels[-1, 0] for at, status, *_ in midi),
    }


def figures_of(performance, violin, score, labels, note_labels):
    take, events, room = performance
    offset, start = lag_samples(take, violin) / RATE_HZ, int(room["start"])
    notes = [Heard(e.time - offset, e.pitch, 0.0) for e in events if e.type == "note_on"]
    played = [type(e)(e.time - offset, e.quarter, e.pitch, e.velocity, e.part) for e in events if e.type == "accompany"]
    from_the_speaker = room["sent"][start - room["delay"] :]
    midi = np.c_[(room["midi"][:, 0] - start) / RATE_HZ, room["midi"][:, 1:]]
    return {
        "note F": 200 * len(pair(note_labels, notes, 0.05)) / (len(note_labels) + len(notes)),
        "median ms apart": np.median(asynchronies([e for e in played if e.velocity], score, labels)[0]),
        "sound after its event, median ms": np.median(sounding_errors_ms(played, score, from_the_speaker)),
        **clock_figures(midi, labels),
    }


def notes_from_the_piano_alone(score_path, response, gain):
    """In Play along it goes on with no violin. Returns the notes that were heard, and those that were played."""
    with tempfile.TemporaryDirectory() as folder, Rig(folder) as rig:
        room, receiver = Room(rig.start_server(), np.zeros(ALONE_SECONDS * RATE_HZ), gain * response), rig.receiver()
        (config := Path(folder, "along.toml")).write_text('[accompaniment]\nplay = true\nmode = "along"')
        live = rig.live("--score", score_path, "--config", config, "--osc", receiver.address, patient=False)
        live.says("the microphone takes")
        room.play()
        live.stop()
        return len(receiver.arguments("note_on")), sum(bool(each[3]) for each in receiver.arguments("accompany"))


def main(corpus, picture=None):
    duo = next(duo for duo in rows(corpus / "duos.csv") if duo["group"] == "quartet")
    note_labels = numbers(corpus / next(t["notes"] for t in rows(corpus / "takes.csv") if t["audio"] == duo["audio"]))
    room = next(row["audio"] for row in rows(corpus / "rooms.csv") if row["use"] == "measure")
    violin, response, path = at_rate(corpus / duo["audio"]), response_of(corpus / room), corpus / duo["score"]
    violin = np.r_[violin, np.zeros(2 * RATE_HZ)]
    dry = perform(path, violin, np.zeros(1))
    gain = violin.std() / fftconvolve(dry[2]["sent"][dry[2]["start"] :][: len(violin)], response)[: len(violin)].std()
    wet = perform(path, violin, gain * response)
    for performance in (dry, wet):
        performance[2]["delay"] = lag_samples(wet[2]["heard"][: wet[2]["start"]], wet[2]["sent"][: wet[2]["start"]])
    known = violin, rtviolin.load_score(path), labels_of(corpus, duo), note_labels
    print_table({"headphones": figures_of(dry, *known), "loudspeaker": figures_of(wet, *known)})
    gounod = corpus.parent / "scores" / "violin" / "CharlesGounod_Meditation.xml"
    for name, score_path in (("Haydn", path), ("Gounod", gounod)):
        heard, played = notes_from_the_piano_alone(score_path, response, gain)
        print(f"{ALONE_SECONDS} s of the {name}'s accompaniment alone: {played} notes played, and {heard} heard")
    if picture:
        from benchmarks.spectrograms import save_spectrograms

        take, start, count = wet[0], wet[2]["start"], 12 * RATE_HZ
        sounds = violin, wet[2]["sent"][start:], wet[2]["heard"][start:], take[lag_samples(take, violin) :]
        save_spectrograms(picture, [sound[:count] for sound in sounds], RATE_HZ, 3000)


if __name__ == "__main__":
    logging.getLogger("rtviolin").setLevel(logging.ERROR)
    main(Path(sys.argv[1]), *sys.argv[2:])
