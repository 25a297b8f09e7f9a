"""What a live run listens with, and how a choice in the window changes it."""

from dataclasses import dataclass, replace
from pathlib import Path

from rtviolin.formats.profiles import load_profile
from rtviolin.formats.scores import load_score
from rtviolin.settings import Config, override, parse_a4
from rtviolin_engine.score import Score
from rtviolin_engine.strings.profile import Profile


@dataclass(frozen=True)
class Setup:
    config: Config
    score: Score | None = None
    profile: Profile | None = None
    record: Path | None = None
    from_bar: int | None = None

    def choosing(self, name: str, value: str) -> "Setup":
        """With one of the window's choices. An empty value is none, or the default."""
        if name == "score":
            return replace(self, score=load_score(value) if value else None, from_bar=None)
        if name == "profile":
            return replace(self, profile=load_profile(value) if value else None)
        if name == "a4":
            return replace(self, config=override(self.config, "notes", a4=parse_a4(value or "auto")))
        if name == "channel":
            return replace(self, config=override(self.config, "input", channel=int(value) if value.isdecimal() else 1))
        if name == "input":
            return replace(self, config=override(self.config, "input", device=value or None))
        return replace(self, config=override(self.config, "midi", port=value or None))
