from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from rtviolin.cli import options


def analyze(
    audio: Annotated[
        list[Path], Argument(help="Recordings: WAV, FLAC, AIFF, MP3, M4A, OGG or Opus, or a folder of them.")
    ],
    events: Annotated[str | None, Option(metavar="FILE|-", help="Write every event as JSON Lines.")] = None,
    csv: Annotated[str | None, Option(metavar="FILE|-", help="Write a row for each note.")] = None,
    midi_file: Annotated[Path | None, Option(metavar="FILE", help="Write notes, bends and controllers.")] = None,
    musicxml: Annotated[Path | None, Option(metavar="FILE", help="Write the score with the fingering heard.")] = None,
    every_note: options.EveryNote = False,
    report: Annotated[Path | None, Option(metavar="FILE", help="Write a review as one HTML page.")] = None,
    alignment: Annotated[Path | None, Option(metavar="FILE", help="Write the time of each score note as CSV.")] = None,
    tempo: Annotated[float | None, Option(metavar="BPM", help="The MIDI file's tempo, to match your project.")] = None,
    midi_mode: options.MidiMode = None,
    channel: options.Channel = None,
    plugins: options.Plugins = None,
    score: options.ScoreFile = None,
    part: options.PartName = None,
    from_bar: options.FromBar = None,
    profile: options.ProfileFile = None,
    instrument: options.InstrumentName = None,
    config: options.ConfigName = None,
    a4: options.A4 = None,
    movement: options.Movement = None,
    level: options.Level = None,
    strictness: Annotated[str | None, Option(metavar="HOW", help="Of the review: gentle, normal or strict.")] = None,
) -> None:
    """Run the engine on recordings. With no output named, it lists the notes."""
    from rtviolin.analysis.batch import Destinations, analyze_all
    from rtviolin.analysis.take import Job
    from rtviolin.formats.takes import recordings_in

    settings = options.override(
        options.settings_from(config, a4, midi_mode, plugins, instrument, level), "midi", file_bpm=tempo
    )
    strictness = options.one_of("strictness", strictness, "gentle", "normal", "strict")
    settings = options.override(settings, "practice", strictness=strictness)
    piece = options.score_from(score, part, from_bar, movement)
    job = Job(settings, piece, options.profile_from(profile), channel, from_bar, movement, a4 is not None)
    recordings = [recording for path in audio for recording in recordings_in(path)]
    destinations = Destinations(events, csv, midi_file, musicxml, alignment, report, every_note)
    if not analyze_all(recordings, job, destinations, [*audio, score, profile, config]):
        raise Exit(1)
