"""What a note's pitch curve says about its name: it may be sliding away, or have begun between two semitones."""

from itertools import pairwise
from statistics import median

from rtviolin_engine.notes.settings import NamingSettings
from rtviolin_engine.voice import Voice

_STEP_FRAMES = 3


def is_gliding(voice: Voice, settings: NamingSettings) -> bool:
    """The pitch has left the note, slowly and in one direction: neither a finger's step nor vibrato."""
    cents, frames = voice.recent_cents, settings.glide_frames
    if len(cents) <= frames or (abs(cents[-1]) < settings.left_cents and voice.home_pitch == voice.pitch):
        return False
    direction, (slowest, fastest) = 1 if cents[-1] > cents[-1 - frames] else -1, settings.glide_cents_per_frame
    points = (cents[-1 - back] for back in range(frames, -1, -_STEP_FRAMES))
    return all(slowest < direction * (b - a) / _STEP_FRAMES < fastest for a, b in pairwise(points))


def true_pitch(voice: Voice, settings: NamingSettings) -> int:
    """Its neighbour, if it has settled there without ever having been near its own pitch."""
    if voice.was_centred or not voice.frames or voice.frames % settings.look_frames:
        return voice.pitch
    cents, (least, most) = median(voice.recent_cents), settings.misnamed_cents
    voice.was_centred = abs(cents) < settings.centred_cents
    if least < abs(cents) < most and not is_gliding(voice, settings):
        return voice.pitch + (1 if cents > 0 else -1)
    return voice.pitch


def has_slid(before: Voice, after: Voice) -> bool:
    """The last note was already on its way here for some frames, so the finger stayed on the string."""
    interval, cents = after.pitch - before.pitch, before.recent_cents
    if not after.slurred or abs(interval) < 3 or len(cents) < 8:
        return False
    travelled = [cents[-back] * (1 if interval > 0 else -1) for back in (6, 3, 1)]
    return 30 < travelled[0] < travelled[1] < travelled[2] > 60
