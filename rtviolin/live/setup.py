"""What a live run listens with, and how a choice changes it."""

from dataclasses import dataclass, replace
from pathlib import Path

from rtviolin.formats.profiles import load_profile
from rtviolin.formats.takes import ScoreFile
from rtviolin.live.midi_choices import OF_THE_NOTES, OF_THE_PORT, with_choice
from rtviolin.settings import Config, override, parse_a4
from rtviolin_engine.score import Score
from rtviolin_engine.strings.profile import Profile
from rtviolin_ui.messages import Choice, Choices

_LEVELS = ("first", "third", "advanced")


@dataclass(frozen=True)
class Setup:
    config: Config
    score: Score | None = None
    profile: Profile | None = None
    record: Path | None = None
    from_bar: int | None = None
    movement: int | None = None
    score_file: ScoreFile | None = None

    def following(self, choice: Choice, choices: Choices) -> "Setup":
        """After `choice` has changed to what `choices` say."""
        value = choices[choice]
        match choice:
            case Choice.SCORE | Choice.PART:
                file = ScoreFile.read(choices[Choice.SCORE], choices[Choice.PART]) if choices[Choice.SCORE] else None
                return replace(self, score=file.load() if file else None, score_file=file, from_bar=None, movement=None)
            case Choice.LEVEL:
                level = value if value in _LEVELS else "auto"
                return replace(self, config=override(self.config, "fingering", level=level))
            case Choice.PROFILE:
                return replace(self, profile=load_profile(value) if value else None)
            case Choice.A4:
                return replace(self, config=override(self.config, "notes", a4=parse_a4(value or "auto")))
            case Choice.CHANNEL:
                channel = int(value) if value.isdecimal() else 1
                return replace(self, config=override(self.config, "input", channel=channel))
            case Choice.INPUT:
                return replace(self, config=override(self.config, "input", device=value or None))
            case Choice.MIDI:
                return replace(self, config=override(self.config, "midi", port=value or None))
            case _ if choice in (*OF_THE_PORT, *OF_THE_NOTES):
                return replace(self, config=with_choice(self.config, choice, value))
        return self
