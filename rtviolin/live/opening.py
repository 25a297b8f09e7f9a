"""Takes up the flags, and then the choices of last time. One that no longer works is passed over, but not forgotten."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from rtviolin.api import Engine
from rtviolin.devices.capture import Capture
from rtviolin.formats.profiles import load_profile
from rtviolin.live.background import StoreThread
from rtviolin.live.configuring import configured
from rtviolin.live.delivery import Outputs
from rtviolin.live.presenter import Presenter
from rtviolin.live.saying import Problems
from rtviolin.live.score_loader import LoadedScore
from rtviolin.messages.preferences import Preferences
from rtviolin.notices import notify
from rtviolin.outputs import open_output
from rtviolin.settings import Config
from rtviolin.store.database import Store, default_folder
from rtviolin.store.earlier_releases import import_earlier_releases
from rtviolin_engine.errors import Error
from rtviolin_engine.strings.profile import Profile

_MUST_OPEN = ("input", "channel", "midi", "score", "part", "profile")  # these count only once they have opened
_ANY_RATE_HZ = 48000


@dataclass(frozen=True)
class LiveOptions:
    """`named` are the preferences that flags or a config have set. They win over those that are remembered."""

    config: Config
    named: dict[str, Any] = field(default_factory=dict)
    loaded: LoadedScore = field(default_factory=LoadedScore)
    profile: Profile | None = None
    set_list: tuple[str, ...] = ()
    record: Path | None = None
    from_bar: int | None = None
    movement: int | None = None


def open_store(problems: Problems, is_kept: bool = True) -> StoreThread:
    """Until the controller runs, its `store` may be read from the thread that opened it."""
    folder = default_folder() if is_kept else None
    store = Store(folder, problems.warn)
    if folder:
        import_earlier_releases(store, folder)
    return StoreThread(store)


def first_preferences(options: LiveOptions, remembered: dict[str, Any]) -> Preferences:
    preferences = Preferences(**options.named)
    for name in remembered.keys() - options.named.keys() - set(_MUST_OPEN):
        wanted = replace(preferences, **{name: remembered[name]})
        with _passing_over():
            configured(options.config, wanted)
            preferences = wanted
    return preferences


class Opener:
    def __init__(self, options: LiveOptions, remembered: dict[str, Any], presenter: Presenter) -> None:
        self._options = options
        self._presenter = presenter
        self._remembered = {name: value for name, value in remembered.items() if value and name not in options.named}

    def config(self, **chosen: Any) -> Config:
        return configured(self._options.config, replace(self._presenter.preferences, **chosen))

    def open_input(self) -> Capture:
        for names in (("input", "channel"), ("input",)):
            if names[-1] in self._remembered and self._remembered[names[-1]] != 1:
                chosen = {name: self._remembered[name] for name in names if name in self._remembered}
                with _passing_over():
                    capture = Capture(self.config(**chosen).input)
                    self._adopt(**chosen)
                    return capture
        return Capture(self.config().input)

    def open_midi(self, outputs: Outputs) -> None:
        if port := self._remembered.get("midi"):
            with _passing_over():
                outputs.add("midi", open_output("midi", port, self.config(midi=port)))
                self._adopt(midi=port)

    def open_score(self) -> LoadedScore:
        if path := self._remembered.get("score"):
            part = self._remembered.get("part", "")
            with _passing_over():
                loaded = LoadedScore.read(path, part)
                self._adopt(score=path, part=part)
                return loaded
        return self._options.loaded

    def open_profile(self) -> Profile | None:
        """The file that an earlier release had open."""
        if path := self._remembered.get("profile"):
            with _passing_over():
                profile = load_profile(path)
                Engine(_ANY_RATE_HZ, None, profile, self.config())  # it refuses one for other strings
                self._adopt(profile=path)
                return profile
        return None

    def _adopt(self, **chosen: Any) -> None:
        self._presenter.show(preferences=replace(self._presenter.preferences, **chosen))


@contextmanager
def _passing_over() -> Iterator[None]:
    try:
        yield
    except Error as error:
        notify(str(error))
