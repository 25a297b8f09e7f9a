"""Keeps what is learned of a violin for its profile, and keeps another instrument's notes out of it."""

from collections import deque
from dataclasses import replace

from rtviolin_engine.strings.profile import Profile, TaughtNote
from rtviolin_engine.strings.settings import KeeperSettings
from rtviolin_engine.strings.violin import Verdict, Violin


class ProfileKeeper:
    """Page's cumulative sum weighs each labelled note under a portrait of the known violin, against another body.

    Notes are held back while that speaks for another. They are kept after all if the doubt passes before it is strong,
    or if the player says that the violin is the same.
    """

    def __init__(self, profile: Profile, violin: Violin, settings: KeeperSettings) -> None:
        self._profile, self._violin, self._settings = profile, violin, settings
        self._kept = deque(profile.learned, settings.kept_notes)
        self._held_back = deque[TaughtNote](maxlen=settings.kept_notes)
        self._log_odds = 0.0  # of another instrument
        self._notes_since_portrait = 0
        self._is_known = len(profile.notes) + len(profile.learned) >= settings.known_notes
        self.hears_another = False
        violin.take_portrait()

    def profile(self) -> Profile | None:
        profile = replace(self._profile, learned=tuple(self._kept))
        return profile if profile.notes or profile.learned else None

    def hear(self, note: TaughtNote, verdict: Verdict) -> None:
        settings = self._settings
        if self._is_known:
            lead = self._violin.strangeness(note.string, verdict) + settings.likeness_log_odds
            lead = min(max(lead, -settings.most_log_odds), settings.most_log_odds)
            self._log_odds = min(max(self._log_odds + lead, 0.0), settings.other_log_odds)
        self._held_back.append(note)
        self.hears_another |= self._log_odds == settings.other_log_odds
        if self._log_odds:
            return
        if self.hears_another:  # the known violin is back
            self._held_back.clear()
            self.hears_another = False
        self._notes_since_portrait += len(self._held_back)
        self._keep_held_back()
        if self._notes_since_portrait >= settings.known_notes:
            self._know_it_as_it_is()

    def accept(self) -> None:
        """It is the same violin, in another place or with new strings."""
        self._keep_held_back()
        self._know_it_as_it_is()
        self._log_odds, self.hears_another = 0.0, False

    def _keep_held_back(self) -> None:
        self._kept += self._held_back
        self._held_back.clear()

    def _know_it_as_it_is(self) -> None:
        self._violin.take_portrait()
        self._is_known, self._notes_since_portrait = True, 0
