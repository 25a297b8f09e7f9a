import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from benchmarks.rig import Rig
from rtviolin.api import warm_up
from rtviolin_engine import warmup

NO_CORPUS = (
    "they need real recordings and scores, which are other people's and not part of this project. "
    "That is normal; the rest use synthetic sound. If you have them, set RTVIOLIN_CORPUS (see docs/testing.md)"
)
pytest_plugins = ["tests.tiers"]
# The tests start hundreds of processes, and each would compile the sources again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Or each worker would compile the kernels for itself."""
    if getattr(config.option, "numprocesses", None) and not warmup.is_compiled():
        warm_up()


@pytest.fixture(scope="session", autouse=True)
def compiled():
    warm_up()


@pytest.fixture(autouse=True)
def no_screen_and_no_remembered_choices(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("XDG_MUSIC_DIR", str(tmp_path / "music"))
    for name in ("DISPLAY", "WAYLAND_DISPLAY"):
        monkeypatch.delenv(name, raising=False)


@pytest.fixture(scope="session")
def corpus():
    if not os.environ.get("RTVIOLIN_CORPUS"):
        pytest.skip(NO_CORPUS)
    return Path(os.environ["RTVIOLIN_CORPUS"])


@pytest.fixture(scope="session")
def scores(corpus):
    if not (corpus.parent / "scores").is_dir():
        pytest.skip("there is no scores folder beside RTVIOLIN_CORPUS")
    return corpus.parent / "scores"


@pytest.fixture
def bare_rig(tmp_path):
    """A rig whose server has not been started."""
    with Rig(tmp_path) as rig:
        yield rig


@pytest.fixture
def rig(bare_rig):
    if not shutil.which("jackd"):
        pytest.skip("jackd is not installed")
    return bare_rig.start_server()
