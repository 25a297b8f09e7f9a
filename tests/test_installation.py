"""run.sh, in a folder that is moved, linked to and oddly named. It borrows the libraries of the tests' own Python."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """As pip leaves it, with absolute paths."""
    for name in [name for name in os.environ if name.startswith("XDG_") or name == "PYTHONPATH"]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "Desktop").mkdir()
    (tools := tmp_path / "tools").mkdir()
    (tools / "dpkg-query").write_text("#!/bin/sh\necho installed\n")
    (tools / "dpkg-query").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tools}:{os.environ['PATH']}")
    folder = tmp_path / "first"
    for name in ("rtviolin", "engine", "ui", "configs"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.nb?"))
    for name in ("run.sh", "prepare_environment.py", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder / ".venv"], check=True)
    site = next(folder.glob(".venv/lib/*/site-packages"))
    (site / "_rtviolin.pth").write_text("".join(f"{folder / name}\n" for name in ("", "engine", "ui")))
    (site / "borrowed").symlink_to(sysconfig.get_path("purelib"))  # its own path may not be ASCII
    (site / "borrowed.pth").write_text("borrowed\n")
    shutil.copy(folder / "pyproject.toml", folder / ".venv" / "installed")
    return folder


def run(*command, **environment):
    return subprocess.run(command, capture_output=True, text=True, cwd="/", env=os.environ | environment)


@pytest.mark.slow
def test_the_folder_and_its_shortcut_work_after_a_move(installed, tmp_path):
    assert run(installed / "run.sh", "shortcut").returncode == 0
    launcher = tmp_path / ".local/share/rtviolin/start"
    assert str(launcher) in (tmp_path / "Desktop/rtviolin.desktop").read_text()
    moved = installed.rename(tmp_path / "José's 100% $violin")
    assert "was moved" in run(launcher).stderr
    in_ascii = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    assert run(moved / "run.sh", "--version", **in_ascii).stdout.startswith("rtviolin")
    assert run(launcher, "--version").stdout.startswith("rtviolin")
    copy = shutil.copytree(moved, tmp_path / "copy", symlinks=True)
    assert run(copy / "run.sh", "--version").returncode == 0
    assert str(copy) not in launcher.read_text()


@pytest.mark.slow
def test_a_link_to_the_script_uses_the_folder_that_it_points_to(installed, tmp_path):
    (link := tmp_path / "tools" / "violin").symlink_to("../first/run.sh")
    assert run(link, "--version").stdout.startswith("rtviolin")
    assert not (link.parent / ".venv").exists()


@pytest.mark.slow
def test_sudo_is_not_used_unasked(installed, tmp_path):
    stand_ins = {"dpkg-query": "true", "id": "echo 1000", "sudo": f'echo "$@" >> {tmp_path}/sudo.log'}
    for name, line in stand_ins.items():
        (tmp_path / "tools" / name).write_text(f"#!/bin/sh\n{line}\n")
        (tmp_path / "tools" / name).chmod(0o755)
    result = run(installed / "run.sh", "--version", RTVIOLIN_SUDO="")
    assert (result.returncode, "sudo apt-get install libportaudio2" in result.stderr) == (0, True)
    assert not (tmp_path / "sudo.log").exists()
    run(installed / "run.sh", "--version", RTVIOLIN_SUDO="yes")
    assert "apt-get install" in (tmp_path / "sudo.log").read_text()
