from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from rtviolin.cli import options
from rtviolin_engine.errors import Error


def analyze(
    audio: Annotated[
        list[Path], Argument(help="Recordings: WAV, FLAC, AIFF, MP3, M4A, OGG or Opus, or a folder of them.")
    ],
    events: Annotated[str | None, Option(metavar="FILE|-", help="Write every event as JSON Lines.")] = None,
    csv: Annotated[str | None, Option(metavar="FILE|-", help="Write a row for each note.")] = None,
    midi_file: Annotated[Path | None, Option(metavar="FILE", help="Write notes, bends and controllers.")] = None,
    musicxml: Annotated[
        Path | None, Option(metavar="FILE", help="Write the playing down, or the score with the fingering heard.")
    ] = None,
    abc: options.AbcFile = None,
    pdf: options.PdfFile = None,
    midi_score: Annotated[Path | None, Option(metavar="FILE", help="Write MIDI to edit, with bars and tempo.")] = None,
    meter: Annotated[str | None, Option(metavar="3/4", help="With no score: the time signature.")] = None,
    key: Annotated[str | None, Option(metavar="D|Bm", help="With no score: the key.")] = None,
    tablature: options.Tablature = False,
    paper: options.Paper = None,
    voices: Annotated[Path | None, Option(metavar="FOLDER", help="Write upper.wav, lower.wav and rest.wav.")] = None,
    every_note: options.EveryNote = False,
    report: Annotated[Path | None, Option(metavar="FILE", help="Write a review as one HTML page.")] = None,
    alignment: Annotated[Path | None, Option(metavar="FILE", help="Write the time of each score note as CSV.")] = None,
    tempo: Annotated[
        float | None, Option(metavar="BPM", help="Of --midi-file; with no score, also about the tempo that was played.")
    ] = None,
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
    accompanied: Annotated[
        Path | None, Option(metavar="FILE", help="Write the sound with an accompaniment: WAV, FLAC, AIFF or MP3.")
    ] = None,
    accompany: options.Accompany = False,
    clock: options.Clock = False,
) -> None:
    """Run the engine on recordings. With no output named, it lists the notes."""
    from rtviolin.analysis.batch import Destinations, analyze_all
    from rtviolin.analysis.take import Job
    from rtviolin.analysis.written import Notation
    from rtviolin.formats.takes import recordings_in
    from rtviolin.writing.metre import Metre
    from rtviolin.writing.tonality import parse_key

    settings = options.override(
        options.settings_from(config, a4, midi_mode, plugins, instrument, level), "midi", file_bpm=tempo
    )
    strictness = options.one_of("strictness", strictness, "gentle", "normal", "strict")
    settings = options.override(settings, "practice", strictness=strictness)
    piece = options.score_from(score, part, from_bar, movement)
    settings = options.accompanied(settings, accompany or bool(accompanied), clock, piece)
    if accompanied and not accompany:  # a file has no delay to allow for
        settings = options.override(settings, "accompaniment", lead_seconds=0.0)
    job = Job(settings, piece, options.profile_from(profile), channel, from_bar, movement, a4 is not None)
    recordings = [recording for path in audio for recording in recordings_in(path)]
    options.require_staves(tablature, pdf, musicxml)
    files = {"musicxml": musicxml, "abc": abc, "pdf": pdf, "midi_score": midi_score}
    notation = Notation(
        {kind: path for kind, path in files.items() if path},
        None if meter is None else Metre.parse(meter),
        None if key is None else parse_key(key),
        tempo,
        tablature,
        options.one_of("paper", paper, "a4", "letter"),
    )
    if (meter or key) and (piece or not notation.files):
        raise Error("--meter and --key help to write down playing with no --score. Use them with --musicxml FILE.")
    destinations = Destinations(events, csv, midi_file, notation, alignment, report, every_note, voices, accompanied)
    if not analyze_all(recordings, job, destinations, [*audio, score, profile, config]):
        raise Exit(1)
