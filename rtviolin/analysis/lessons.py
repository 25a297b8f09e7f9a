"""Turns notes played on known strings into a profile, and says how good it is."""

import math
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from rtviolin.formats.audio import Recording
from rtviolin.notices import listing, notify
from rtviolin_engine.engine import Engine
from rtviolin_engine.errors import Error
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.kernels import Array
from rtviolin_engine.settings import EngineSettings
from rtviolin_engine.stages import Stages
from rtviolin_engine.strings.check import Tally, cross_validate, likelier_string, taught_violin
from rtviolin_engine.strings.colour import Colour
from rtviolin_engine.strings.listener import StringSettings
from rtviolin_engine.strings.profile import Profile, TaughtNote

_LEAST_SECONDS = 0.18
_MOST_OF_A_KIND = 6
_SCALE_NOTES = 4
_LEAST_ASKED = 12


class ColourListener:
    """An engine that keeps the pitch and colour of each note that it has heard to the end."""

    def __init__(self, rate_hz: int, settings: EngineSettings) -> None:
        self.heard: list[tuple[int, Colour]] = []
        strings = StringSettings(on_colour=lambda note, colour: self.heard.append((note.pitch, colour)))
        self.engine = Engine(rate_hz, config=settings, _stages=Stages(strings=strings))


def colours_in(blocks: Iterable[Array], rate_hz: int, settings: EngineSettings) -> list[tuple[int, Colour]]:
    listener = ColourListener(rate_hz, settings)
    for block in blocks:
        listener.engine.process(block)
    listener.engine.flush()
    return [(pitch, colour) for pitch, colour in listener.heard if colour.seconds >= _LEAST_SECONDS]


def notes_from_files(
    recordings: list[tuple[Path, int]], settings: EngineSettings, channel: int | None
) -> list[TaughtNote]:
    """Each recording holds one note or many, all on its string. One that is of no use is left out, with a notice."""
    instrument, files = settings.instrument, []
    for path, string in recordings:
        try:
            recording = Recording(path, channel)
            heard = colours_in(recording.blocks(), recording.rate_hz, settings)
        except Error as error:
            notify(str(error))
            continue
        reach = range(low := instrument.open_pitches[string], low + instrument.fingerboard_semitones + 1)
        files.append((path, notes := [TaughtNote(string, *note) for note in heard if note[0] in reach]))
        if recording.damage:
            notify(recording.damage)
        elif not notes:
            notify(
                f"{path}: it has no steady note that the {instrument.strings[string]} string can play. Check its label."
            )
    for path, notes in (file for file in files if len(file[1]) >= _SCALE_NOTES):
        others = taught_violin(instrument, (note for _, each in files if each is not notes for note in each))
        if (string_heard := likelier_string(others, notes)) is not None:
            notify(f"{path}: it sounds like the {instrument.strings[string_heard]} string. Check its label.")
    return [note for _, notes in files for note in notes]


def profile_of(notes: list[TaughtNote], instrument: Instrument, fresh: bool) -> Profile:
    if missing := [name for index, name in enumerate(instrument.strings) if all(n.string != index for n in notes)]:
        raise Error(f"No note was heard on these strings: {listing(missing)}. Teach it long notes on every string.")
    kinds = defaultdict(list)
    for note in notes:
        kinds[note.string, note.pitch].append(note)
    return Profile(instrument.open_pitches, tuple(n for kind in kinds.values() for n in kind[-_MOST_OF_A_KIND:]), fresh)


def summary(profile: Profile, instrument: Instrument) -> str:
    """A plain verdict. It goes by the share that is fairly certain, not by the share that was found."""
    scores = cross_validate(instrument, profile.notes)
    right, asked, guessed = (sum(each) for each in zip(Tally(0, 0, 0.0), *scores.values(), strict=True))
    learned = f"Learned {len(profile.notes)} notes."
    found = f"Of {asked} notes that it had not been taught, {right} got their string; guessing gets {guessed:.0f}."
    if asked < _LEAST_ASKED:
        return (
            f"{learned} That is a start, but too few to know how well it tells your strings apart. "
            f"{found + ' ' if asked else ''}It goes on learning as you play. "
            "Once you know third position, calibrate again and go higher up each string."
        )
    share = (right + 1) / (asked + 2)
    surely = share - math.sqrt(share * (1 - share) / asked)
    if surely >= 0.8:
        return f"{learned} It tells your strings apart well, on long notes. {found}"
    weakest = instrument.strings[min(scores, key=lambda string: scores[string].right / scores[string].asked)]
    verdict = "It can often tell" if surely > guessed / asked + 0.1 else "It cannot yet tell"
    return (
        f"{learned} {verdict} your strings apart. {found} The {weakest} string was hardest. To improve it, move nearer "
        "the microphone, play with a full, even bow and no vibrato, and check that each scale stays on its string."
    )
