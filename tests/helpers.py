import csv
import re
import subprocess
import sys
from collections import Counter
from html import escape

import mido
import numpy as np
import pytest

import rtviolin
from rtviolin_engine.fingering.hands import hands_for
from rtviolin_engine.framing import RATE_HZ, Framer
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.notes.spectrum import Spectrum
from rtviolin_engine.played import NoteCollector
from rtviolin_engine.score import Score, ScoreNote
from rtviolin_engine.synthesis import Tone, synthesise
from tests.warm_program import run_warm

VIOLIN = Instrument()
SCALE = [55, 57, 59, 60, 62, 64, 66, 67, 69, 71, 72, 74, 76, 78, 79]


def melody(pitches, seconds=0.3, rate_hz=RATE_HZ, gap_seconds=0.04, **manner):
    tones = [Tone(0.2 + i * seconds, seconds - gap_seconds, pitch, **manner) for i, pitch in enumerate(pitches)]
    return synthesise(tones, rate_hz)


def sweep(hz, rate_hz=RATE_HZ, partials=8):
    """A plain tone that follows a curve of frequencies."""
    phase = 2 * np.pi * np.cumsum(hz) / rate_hz
    orders = [order for order in range(1, partials + 1) if order * np.max(hz) < 0.47 * rate_hz]
    return (0.1 * sum(np.sin(order * phase) / order for order in orders)).astype(np.float32)


def hear(samples, rate_hz=RATE_HZ, **arguments):
    engine = rtviolin.Engine(rate_hz, **arguments)
    events = engine.process(samples) + engine.flush()
    check_contract(events, getattr(arguments.get("config"), "instrument", VIOLIN))
    return events


def of_type(events, kind):
    return [event for event in events if event.type == kind]


def pitches_in(events):
    return [event.pitch for event in of_type(events, "note_on")]


def notes_in(events):
    return list(NoteCollector().take(events))


def spectra(samples, rate_hz=RATE_HZ):
    spectrum = Spectrum()
    for frame in Framer(rate_hz).process(samples):
        spectrum.process(frame)
        yield spectrum.magnitudes


def score_of(pitches, quarters=1.0, bpm=120.0, **fields):
    """Each entry is a pitch or a chord."""
    chords = [sorted(entry) if isinstance(entry, tuple) else [entry] for entry in pitches]
    notes = tuple(ScoreNote(i * quarters, int(p), quarters) for i, chord in enumerate(chords) for p in chord)
    return Score(notes, tempos=((0.0, bpm),), **fields)


def write_midi(path, *parts, bpm=120):
    """Each part is a name, a program and its pitches, a quarter note each."""
    tracks = [mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(bpm))])]
    for channel, (name, program, pitches) in enumerate(parts):
        track = mido.MidiTrack([mido.MetaMessage("track_name", name=name)])
        track.append(mido.Message("program_change", channel=channel, program=program))
        for pitch in pitches:
            track.append(mido.Message("note_on", channel=channel, note=pitch))
            track.append(mido.Message("note_off", channel=channel, note=pitch, time=480))
        tracks.append(track)
    mido.MidiFile(tracks=tracks).save(path)
    return path


def command(*arguments, **options):
    """With any option but `cwd`, such as an environment of its own, the program starts from cold."""
    words = list(map(str, arguments))
    if options.keys() <= {"cwd"} and sys.platform == "linux":
        result = run_warm(words, **options)
    else:
        result = subprocess.run([sys.executable, "-m", "rtviolin", *words], capture_output=True, text=True, **options)
    assert "Traceback" not in result.stderr
    return result


def check_contract(events, instrument=VIOLIN):
    began, counts = {}, Counter()
    for event in events:
        assert all(np.isfinite(value) for value in event.to_dict().values() if isinstance(value, float))
        if event.type == "note_on":
            assert event.id not in began
            assert 1 <= event.velocity <= 127
            began[event.id] = event
        elif hasattr(event, "id"):
            assert event.id in began
            assert not (event.type == "expression" and counts[event.id, "note_off"])
            assert not (event.type == "fingering" and counts[event.id, "final"])
            assert event.type != "note_off" or event.time > began[event.id].time
            counts[event.id, "final" if getattr(event, "final", False) else event.type] += 1
        if event.type in ("note_on", "fingering"):
            hand = [instrument.strings.index(event.string), event.finger, event.position]
            assert hand in hands_for(instrument, began[event.id].pitch)[:, :3].tolist()
    assert all(counts[n, "note_off"] == counts[n, "final"] == 1 <= counts[n, "technique"] for n in began)


def hanging_notes(messages):
    held = Counter()
    for message in messages:
        if message.type in ("note_on", "note_off"):
            held[message.channel, message.note] += 1 if message.type == "note_on" else -1
            assert held[message.channel, message.note] in (0, 1)
    return +held


def musicxml(*bars, title="Study"):
    """Each bar is a string of quarter notes such as "A4 C5", with any other markup between them."""

    note = r"<note><pitch><step>\1</step><octave>\2</octave></pitch><duration>1</duration><type>quarter</type></note>"
    opening = "<attributes><divisions>1</divisions><clef><sign>G</sign><line>2</line></clef></attributes>"
    measures = "".join(
        f'<measure number="{number}">{opening * (number == 1)}{re.sub("([A-G])([0-9]) ?", note, bar)}</measure>'
        for number, bar in enumerate(bars, 1)
    )
    return (
        '<?xml version="1.0" encoding="UTF-8"?><score-partwise version="4.0">'
        f"<movement-title>{escape(title)}</movement-title>"
        '<part-list><score-part id="P"><part-name>Violin</part-name></score-part></part-list>'
        f'<part id="P">{measures}</part></score-partwise>'
    )


def csv_rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def known_fault(reason):
    """For what the note network gets wrong today. The test keeps the right answer."""
    return pytest.mark.xfail(reason=reason, strict=False, raises=AssertionError)
