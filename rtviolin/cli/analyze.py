from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from rtviolin.cli import options


def analyze(
    audio: Annotated[list[Path], Argument(help="Recordings: WAV, FLAC, AIFF, MP3, OGG or Opus.")],
    events: Annotated[str | None, Option(metavar="FILE|-", help="Write every event as JSON Lines.")] = None,
    csv: Annotated[str | None, Option(metavar="FILE|-", help="Write a row for each note.")] = None,
    midi_file: Annotated[Path | None, Option(metavar="FILE", help="Write notes, bends and controllers.")] = None,
    tempo: Annotated[float | None, Option(metavar="BPM", help="The MIDI file's tempo, to match your project.")] = None,
    midi_mode: options.MidiMode = None,
    channel: options.Channel = None,
    plugins: options.Plugins = None,
    score: options.ScoreFile = None,
    part: options.PartName = None,
    config: options.ConfigName = None,
    a4: options.A4 = None,
) -> None:
    """Run the engine on recordings. With no output named, it lists the notes."""
    from rtviolin.analysis.batch import Destinations, analyze_all
    from rtviolin.analysis.take import Job

    settings = options.override(options.settings_from(config, a4, midi_mode, plugins), "midi", file_bpm=tempo)
    job = Job(settings, options.score_from(score, part), channel)
    if not analyze_all(audio, job, Destinations(events, csv, midi_file), [score, config]):
        raise Exit(1)
