"""Keeps what the engine has learned of a violin between runs, by the violin's name."""

from contextlib import suppress
from pathlib import Path

from rtviolin.formats import choices
from rtviolin.formats.files import write_failure
from rtviolin.formats.profiles import load_profile, save_profile
from rtviolin_engine.errors import Error
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.strings.profile import Profile

FIRST_NAME = "My violin"


class Violin:
    """While a profile from --profile is in use, nothing is kept; and that file is never written."""

    def __init__(self, instrument: Instrument, given_profile: str, is_kept: bool) -> None:
        self._instrument, self._given, self._is_kept = instrument, given_profile and Path(given_profile), is_kept
        self.name = Path(given_profile).stem if given_profile else FIRST_NAME
        self._path: Path | None = None
        self._kept: Profile | None = None

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(sorted({self.name, *choices.violins(self._instrument.name)}))

    def take_up(self, name: str) -> Profile | None:
        """What is known of the violin of that name. A file that cannot be used is left as it is."""
        self.name, self._path, self._kept = name.strip()[:40] or FIRST_NAME, None, None
        if not self._is_kept:
            return None
        path = choices.violin_path(self._instrument.name, self.name)
        try:
            profile = load_profile(path) if path.exists() else None
            if profile and profile.open_pitches != self._instrument.open_pitches:
                raise Error("Its strings were tuned otherwise.")
        except (Error, OSError) as error:
            raise Error(
                f'What was learned of "{self.name}" cannot be used. Choose Settings, Violin, Forget. {error}'
            ) from None
        self._path, self._kept = None if self._is_given(path) else path, profile
        return profile

    def keep(self, profile: Profile | None) -> None:
        if self._path and profile and profile is not self._kept:
            self._kept = profile
            try:
                self._path.parent.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise write_failure(self._path, error) from None
            save_profile(profile, self._path)

    def forget(self) -> None:
        if self._is_kept and not self._is_given(path := choices.violin_path(self._instrument.name, self.name)):
            with suppress(OSError):
                path.unlink()
            self._path, self._kept = path, None

    def _is_given(self, path: Path) -> bool:
        return bool(self._given) and path.resolve() == Path(self._given).resolve()
