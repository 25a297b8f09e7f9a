"""Render MIDI with fluidsynth and a General MIDI soundfont."""

import os
import subprocess
import tempfile
from pathlib import Path

import mido

from training.corpus import read_mono

SOUNDFONT = Path(os.environ.get("RTVIOLIN_SOUNDFONT", "/usr/share/sounds/sf2/TimGM6mb.sf2"))


def render(midi_file, rate_hz):
    with tempfile.TemporaryDirectory() as folder:
        midi_file.save(source := Path(folder, "in.mid"))
        options = [
            "-ni",
            "-q",
            "-R",
            "0",
            "-C",
            "0",
            "-O",
            "float",
            "-r",
            str(rate_hz),
            "-F",
            target := Path(folder, "out.wav"),
        ]
        subprocess.run(["fluidsynth", *options, SOUNDFONT, source], check=True, capture_output=True)
        return read_mono(target)[0]


def piano(notes, rate_hz):
    """Each note is a start and an end in seconds, and a pitch."""
    changes = [
        (seconds, kind, pitch)
        for start, end, pitch in notes
        for seconds, kind in ((start, "note_on"), (end, "note_off"))
    ]
    track, tick = mido.MidiTrack(), 0
    for seconds, kind, pitch in sorted(changes):
        track.append(mido.Message(kind, note=int(pitch), velocity=80, time=round(960 * seconds) - tick))
        tick = round(960 * seconds)
    return render(mido.MidiFile(tracks=[track]), rate_hz)
