"""Small scores for violin and piano, and a violinist to play them."""

import numpy as np

import rtviolin
from rtviolin.settings import Config, override
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.score import Bar, Score, ScoreNote
from rtviolin_engine.synthesis import Tone, synthesise
from tests.helpers import musicxml

TUNE = [62, 66, 69, 74, 73, 71, 67, 64, 76, 79, 78, 72, 70, 65, 61, 59, 57, 60, 63, 68, 75, 77, 80, 81]
BEAT_SECONDS = 0.3


def duet(rests=(), **fields):
    """The violin has a quarter on each beat but `rests`, and the piano eighths throughout."""
    notes = tuple(ScoreNote(float(beat), pitch, 1.0) for beat, pitch in enumerate(TUNE) if beat not in rests)
    piano = tuple(ScoreNote(eighth / 2, 36 + eighth % 12, 0.5) for eighth in range(2 * len(TUNE)))
    bars = tuple(Bar(4.0 * number, number + 1) for number in range(len(TUNE) // 4))
    return Score(notes, piano, bars, ((0.0, 60 / BEAT_SECONDS),), **fields)


def duet_file(folder, violin=("D4 F4 B4 C5", "E5 A4 G4 D5", "F5 B3 E4 G5"), piano="D3 A2 G2 C3"):
    whole, other = musicxml(*violin, title="Duet"), musicxml(*[piano] * len(violin))
    part = other[other.index('<part id="P">') : other.index("</score-partwise>")].replace('"P"', '"Q"')
    listed = '<score-part id="Q"><part-name>Piano</part-name></score-part></part-list>'
    text = whole.replace("</part-list>", listed).replace("</score-partwise>", f"{part}</score-partwise>")
    (path := folder / "duet.musicxml").write_text(text, "utf-8")
    return path


def violin(beats, starts, after_seconds=0.5, lengths=None):
    lengths = lengths or np.minimum(np.diff(starts, append=np.inf), 1.4 * BEAT_SECONDS) - 0.02
    tones = [Tone(start, length, TUNE[beat]) for beat, start, length in zip(beats, starts, lengths, strict=True)]
    return np.pad(synthesise(tones, RATE_HZ), (0, round(after_seconds * RATE_HZ)))


def steadily(count, first_seconds=0.3, beat_seconds=BEAT_SECONDS):
    return list(first_seconds + beat_seconds * np.arange(count))


def config(**settings):
    return override(Config(), "accompaniment", **{"play": True} | settings)


def accompanied(samples, score, **settings):
    engine = rtviolin.Engine(RATE_HZ, score, config=config(**settings))
    return checked(engine.process(samples) + engine.flush())


def checked(events):
    """Every note ends, once, and before it is struck again."""
    notes, held = [event for event in events if event.type == "accompany"], set()
    for note in notes:
        assert ((note.part, note.pitch) in held) == (note.velocity == 0)
        held ^= {(note.part, note.pitch)}
    assert not held
    return events


def struck(events):
    return [event for event in events if event.type == "accompany" and event.velocity]


def times_of(events):
    return {note.quarter: note.time for note in struck(events)}
