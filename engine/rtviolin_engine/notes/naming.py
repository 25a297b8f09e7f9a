"""Second thoughts about a note that began between two semitones."""

from statistics import median

from rtviolin_engine.notes.settings import NamingSettings
from rtviolin_engine.voice import Voice


def true_pitch(voice: Voice, settings: NamingSettings) -> int:
    """Its neighbour, if it has settled there without ever having been near its own pitch."""
    if voice.was_centred or not voice.frames or voice.frames % settings.look_frames:
        return voice.pitch
    cents = median(voice.recent_cents)
    voice.was_centred = abs(cents) < settings.centred_cents
    least, most = settings.misnamed_cents
    return voice.pitch + (1 if cents > 0 else -1) * (least < abs(cents) < most)
