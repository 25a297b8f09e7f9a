"""Preferences as changes to a config, and a config as preferences."""

from dataclasses import asdict
from typing import Any

from rtviolin.messages.preferences import Preferences
from rtviolin.settings import Config, override

_USUAL_LOUD_DB = Config().notes.loud_db
_LOWEST_DB = -120.0


def configured(config: Config, chosen: Preferences) -> Config:
    """It raises an Error for a value that is out of range."""
    loud_db = _USUAL_LOUD_DB - chosen.sensitivity_db
    quiet_db = max(_LOWEST_DB, loud_db - (config.notes.loud_db - config.notes.quiet_db))
    config = override(config, "notes", a4=chosen.a4 or "auto", caution=chosen.caution)
    config = override(config, "notes", loud_db=loud_db, quiet_db=quiet_db)
    config = override(config, "input", device=chosen.input or None, channel=chosen.channel)
    config = override(config, "fingering", level=chosen.level, objective=chosen.objective)
    return override(
        config,
        "midi",
        port=chosen.midi or None,
        mode=chosen.midi_mode,
        bend_semitones=chosen.bend_semitones,
        snap=chosen.snap,
        gate_db=chosen.gate_db,
        transpose_semitones=chosen.transpose_semitones,
    )


def preferences_in(config: Config) -> Preferences:
    return Preferences(
        input=config.input.device or "",
        channel=config.input.channel,
        speaker=config.practice.device or "",
        midi=config.midi.port or "",
        level=config.fingering.level,
        objective=config.fingering.objective,
        a4=None if config.notes.a4 == "auto" else float(config.notes.a4),
        temperament=config.practice.standard.temperament or "",
        strictness=config.practice.strictness,
        midi_mode=config.midi.mode,
        bend_semitones=config.midi.bend_semitones,
        snap=config.midi.snap,
        gate_db=config.midi.gate_db,
        transpose_semitones=config.midi.transpose_semitones,
        following=config.accompaniment.following,
        parts_port=config.accompaniment.port or "",
        caution=config.notes.caution,
        sensitivity_db=_USUAL_LOUD_DB - config.notes.loud_db,
    )


def unusual_in(config: Config) -> dict[str, Any]:
    """The preferences that it has set otherwise than usual."""
    usual = asdict(Preferences())
    return {name: value for name, value in asdict(preferences_in(config)).items() if value != usual[name]}
