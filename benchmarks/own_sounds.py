"""The drone and the metronome heard back through a loudspeaker, and the tuner on real open strings.

    python -m benchmarks.own_sounds CORPUS

The loudspeaker is simulated: a measured room, a clock that is 60 ppm off, and some noise. The violins are real.
The A is left free here; a live run also holds it while the drone sounds.
"""

import sys
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve, resample_poly

import rtviolin
from rtviolin_engine.cancelling import OwnSoundRemover
from rtviolin_engine.framing import RATE_HZ
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.own_sounds import DRONE_FADE_SECONDS, DRONE_PARTIALS, tick
from rtviolin_engine.pitch import to_hz
from rtviolin_engine.tuner import Tuner
from training.corpus import read_at_engine_rate, rows

LEAD_SECONDS = 2


def loudspeaker(samples, drone_hz, bpm, room=(1.0,), drift=60e-6):
    seconds = np.arange(samples) / RATE_HZ
    fade = 0.5 - 0.5 * np.cos(np.pi * np.minimum(seconds / DRONE_FADE_SECONDS, 1))
    phase = 2 * np.pi * drone_hz * (1 + drift) * seconds
    sound = fade * sum(level * np.sin(order * phase) for order, level in enumerate(DRONE_PARTIALS, 1))
    for beat, start in enumerate(range(RATE_HZ // 2, samples - RATE_HZ // 10, round(60 / bpm * RATE_HZ))):
        sound[start : start + len(tick(RATE_HZ, True))] += tick(RATE_HZ, beat % 4 == 0)
    return fftconvolve(sound, room)[:samples]


def heard(sound, drone_hz=None):
    if drone_hz:
        (remover := OwnSoundRemover(RATE_HZ)).expect(drone_hz, True)
        sound = remover.process(sound.astype(np.float32))
    engine = rtviolin.Engine(RATE_HZ)
    return [e for e in engine.process(sound.astype(np.float32)) + engine.flush() if e.type == "note_on"], engine.a4_hz


def shared(notes, others):
    return sum(any(n.pitch == o.pitch and abs(n.time - o.time) < 0.08 for o in others) for n in notes)


def under_takes(corpus):
    takes = [take for take in rows(corpus / "takes.csv") if take["group"] == "etude"][::5]
    rooms, random = rows(corpus / "rooms.csv"), np.random.default_rng(0)
    counts = {name: np.zeros(5) for name in ("not cancelled", "cancelled")}
    for number, take in enumerate(takes):
        violin = np.pad(read_at_engine_rate(corpus / take["audio"])[: 12 * RATE_HZ], LEAD_SECONDS * RATE_HZ)
        violin += random.normal(0, violin.std() * 10 ** (-45 / 20), len(violin))
        alone, a4_hz = heard(violin)
        drone_hz = to_hz((55, 62, 69, 57)[number % 4], a4_hz)
        room = read_at_engine_rate(corpus / rooms[7 * number % len(rooms)]["audio"])
        ours = loudspeaker(len(violin), drone_hz, 92, room)
        for name, known_hz in (("not cancelled", None), ("cancelled", drone_hz)):
            notes, moved_hz = heard(violin + ours * 0.7 * violin.std() / ours.std(), known_hz)
            in_silence = sum(not LEAD_SECONDS - 0.1 < n.time < len(violin) / RATE_HZ - LEAD_SECONDS for n in notes)
            counts[name][:4] += len(alone), shared(alone, notes), len(notes) - shared(notes, alone), in_silence
            counts[name][4] = max(counts[name][4], abs(1200 * np.log2(moved_hz / a4_hz)))
    for name, (notes, kept, added, in_silence, cents) in counts.items():
        print(
            f"{name}, 3 dB below {len(takes)} etudes: {100 * kept / notes:.1f} % of {notes:.0f} notes kept, "
            f"{added:.0f} added, {in_silence:.0f} while the violin rests; A moved by at most {cents:.1f} cents"
        )


def readings(sound, a4_hz=440.0):
    tuner = Tuner(RATE_HZ, Instrument(), a4_hz)
    return [found for block in np.array_split(sound, len(sound) // 800) if (found := tuner.process(block)) is not None]


def tuner(corpus):
    notes = [row for row in rows(corpus / "notes.csv") if "iowa" in row["audio"]]
    strings = [
        read_at_engine_rate(corpus / next(r["audio"] for r in notes if (r["string"], int(r["pitch"])) == (name, pitch)))
        for name, pitch in zip("GDAE", Instrument().open_pitches, strict=True)
    ]
    cases = {
        "in tune": [(sound, {number}) for number, sound in enumerate(strings)],
        "a tone flat": [(resample_poly(sound, 55, 49), {number}) for number, sound in enumerate(strings)],
        "in fifths": [(strings[n][:35000] + strings[n + 1][:35000], {n, n + 1}) for n in range(3)],
    }
    for name, sounds in cases.items():
        right, steps, cents = [], [], []
        for sound, wanted in sounds:
            found = readings(sound[:35000])[4:]
            right += [{reading.string for reading in each} == wanted for each in found]
            values = [reading.cents for each in found for reading in each if reading.string == min(wanted)]
            steps += list(np.abs(np.diff(values)))
            cents.append(round(float(np.median(values))))
        print(
            f"tuner, {name}: the right strings in {100 * np.mean(right):.0f} % of readings, at {cents} cents; "
            f"the needle moves {np.mean(steps):.2f} cents a reading"
        )


if __name__ == "__main__":
    tuner(Path(sys.argv[1]))
    under_takes(Path(sys.argv[1]))
