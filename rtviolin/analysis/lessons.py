"""Turns notes played on known strings into a profile."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from rtviolin.formats.audio import Recording
from rtviolin.notices import listing, notify
from rtviolin_engine.engine import Engine
from rtviolin_engine.errors import Error
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array
from rtviolin_engine.settings import EngineSettings
from rtviolin_engine.stages import Stages
from rtviolin_engine.timbre.string_model import Profile, TaughtNote, cross_validate
from rtviolin_engine.voice import Voice

LEAST_STEPS = 6  # about a quarter of a second
_MOST_OF_A_KIND = 6


class HeardColour(NamedTuple):
    pitch: int
    steps: int
    colour: tuple[float, ...]


class ColourListener:
    """An engine that keeps the colour of each note that it has heard to the end."""

    def __init__(self, rate_hz: int, settings: EngineSettings) -> None:
        self.heard: list[HeardColour] = []
        self.engine = Engine(rate_hz, config=settings, _stages=Stages(on_note_end=self._keep))

    def _keep(self, voice: Voice) -> None:
        if voice.colour_sum is not None:
            colour = tuple((voice.colour_sum / voice.colour_steps).round(2).tolist())
            self.heard.append(HeardColour(voice.pitch, voice.colour_steps, colour))


def colours_in(
    blocks: Iterable[Array], rate_hz: int, settings: EngineSettings, least_steps: int = LEAST_STEPS
) -> list[HeardColour]:
    listener = ColourListener(rate_hz, settings)
    for block in blocks:
        listener.engine.process(block)
    listener.engine.flush()
    return [note for note in listener.heard if note.steps >= least_steps]


def notes_from_files(
    recordings: list[tuple[Path, int]], settings: EngineSettings, channel: int | None
) -> list[TaughtNote]:
    """Each recording holds one note or many, all on its string. One that is of no use is left out, with a notice."""
    instrument, notes = settings.instrument, []
    for path, string in recordings:
        try:
            recording = Recording(path, channel)
            heard = colours_in(recording.blocks(), recording.rate_hz, settings)
        except Error as error:
            notify(str(error))
            continue
        heard = [n for n in heard if 0 <= n.pitch - instrument.open_pitches[string] <= instrument.fingerboard_semitones]
        if recording.damage:
            notify(recording.damage)
        elif not heard:
            notify(
                f"{path}: it has no steady note that the {instrument.strings[string]} string can play. Check its label."
            )
        notes += [TaughtNote(string, note.pitch, note.colour) for note in heard]
    return notes


def profile_of(notes: list[TaughtNote], instrument: Instrument, fresh: bool) -> Profile:
    if missing := [name for index, name in enumerate(instrument.strings) if all(n.string != index for n in notes)]:
        raise Error(f"No note was heard on these strings: {listing(missing)}. Teach it long notes on every string.")
    kinds = defaultdict(list)
    for note in notes:
        kinds[note.string, note.pitch].append(note)
    return Profile(instrument.open_pitches, tuple(n for kind in kinds.values() for n in kind[-_MOST_OF_A_KIND:]), fresh)


def summary(profile: Profile, instrument: Instrument) -> str:
    right, asked = cross_validate(profile, instrument.fingerboard_semitones)
    if not asked:
        return f"Learned {len(profile.notes)} notes: too few to check. Teach it more, and higher up each string."
    return (
        f"Learned {len(profile.notes)} notes. Cross-validated accuracy: {100 * right / asked:.0f} % "
        f"({right} of {asked} notes got their string when their own pitch was left out)."
    )
