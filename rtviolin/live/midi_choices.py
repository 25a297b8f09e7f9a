"""The MIDI panel's choices as changes to the config, and the config as the panel's choices."""

from rtviolin.settings import Config, override
from rtviolin_engine.errors import Error
from rtviolin_ui.messages import Choice

OF_THE_PORT = (Choice.MIDI_MODE, Choice.BEND, Choice.SNAP, Choice.GATE, Choice.TRANSPOSE)
OF_THE_NOTES = (Choice.CAUTION, Choice.SENSITIVITY)
_USUAL = Config()


def with_choice(config: Config, choice: Choice, value: str) -> Config:
    try:
        match choice:
            case Choice.MIDI_MODE if value in ("", "strings", "single", "mpe"):
                return override(config, "midi", mode=value or _USUAL.midi.mode)
            case Choice.BEND:
                return override(config, "midi", bend_semitones=int(value) if value else None)
            case Choice.SNAP:
                return override(config, "midi", snap=bool(value))
            case Choice.GATE:
                return override(config, "midi", gate_db=float(value) if value else None)
            case Choice.TRANSPOSE:
                return override(config, "midi", transpose_semitones=int(value or 0))
            case Choice.CAUTION:
                return override(config, "notes", caution=float(value or _USUAL.notes.caution))
            case Choice.SENSITIVITY:  # in decibels, by which both ends of the velocity's range move down
                loud_db = _USUAL.notes.loud_db - float(value or 0)
                quiet_db = max(-120.0, loud_db - (config.notes.loud_db - config.notes.quiet_db))
                return override(config, "notes", loud_db=loud_db, quiet_db=quiet_db)
    except ValueError:
        pass
    raise Error(f'"{value}" is no value for {choice.replace("_", " ")}. Set it again in the MIDI panel.')


def chosen_in(config: Config) -> dict[Choice, str]:
    """What a config has set otherwise than usual."""
    values = _values(config)
    return {choice: value for choice, value in values.items() if value != _values(_USUAL)[choice]}


def _values(config: Config) -> dict[Choice, str]:
    midi, notes = config.midi, config.notes
    return {
        Choice.MIDI_MODE: midi.mode,
        Choice.BEND: str(midi.bend_semitones or ""),
        Choice.SNAP: "on" * midi.snap,
        Choice.GATE: "" if midi.gate_db is None else f"{midi.gate_db:g}",
        Choice.TRANSPOSE: str(midi.transpose_semitones),
        Choice.CAUTION: f"{notes.caution:g}",
        Choice.SENSITIVITY: f"{_USUAL.notes.loud_db - notes.loud_db:g}",
    }
