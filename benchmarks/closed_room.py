"""A loudspeaker, a room and a microphone with no device, so that the two clocks can be made to differ."""

import numpy as np
from scipy.signal import fftconvolve

from rtviolin_engine.sounding.echo import EchoRemover, read_between
from rtviolin_engine.sounding.playback import Playback
from rtviolin_engine.sounding.room import measure_room, probe

RATE_HZ, BLOCK_SAMPLES = 48000, 256
PROBE_START_SECONDS, MUSIC_START_SECONDS = 0.2, 4.5


def cleaned(piano, violin, response, delay_seconds=0.02, speaker_hz=RATE_HZ, drift=0.0, upset=None):
    """`piano` is at the loudspeaker's rate. Returns the music as it was heard, and cleaned, and the Playback.

    `upset` may change the music's echo.
    """
    start, music = round(PROBE_START_SECONDS * speaker_hz), round(MUSIC_START_SECONDS * RATE_HZ)
    sent = np.r_[np.zeros(round(MUSIC_START_SECONDS * speaker_hz)), piano, np.zeros(speaker_hz)].astype(np.float32)
    sent[start:][: len(probe(speaker_hz))] = probe(speaker_hz)
    step = speaker_hz / RATE_HZ * (1 + drift)
    heard = fftconvolve(read_between(sent, -delay_seconds * speaker_hz, step, music + len(violin)), response)
    heard = heard[: music + len(violin)] + np.random.default_rng(0).normal(0, 1e-4, music + len(violin))
    if upset:
        heard[music:] = upset(heard[music:])
    heard[music:] += violin
    playback, blocks = Playback(sent, speaker_hz, RATE_HZ, 0.01), []
    playback.begin_probing(0)
    for first in range(0, len(heard), BLOCK_SAMPLES):
        written = int((first + BLOCK_SAMPLES) * step)
        blocks.append(playback.clean(heard[first : first + BLOCK_SAMPLES], written))
        if sounds := playback.probed(start):
            room = measure_room(*sounds, RATE_HZ)
            playback.use(room, room and EchoRemover(room), written)
    after = np.concatenate(blocks)[music:]
    return heard[music:][: len(after)], after, playback
