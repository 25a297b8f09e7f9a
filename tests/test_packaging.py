import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import soundfile

from tests.helpers import command, melody

ROOT = Path(__file__).parent.parent


@pytest.mark.slow
def test_the_wheel_holds_presets_and_models_and_works_outside_the_checkout(tmp_path):
    subprocess.run([sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "-w", tmp_path, ROOT], check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert sorted(path.name for path in (tmp_path / "site").glob("*[!o]")) == [
        "rtviolin",
        "rtviolin_engine",
        "rtviolin_ui",
    ]
    assert "TNUA" in next((tmp_path / "site").glob("*.dist-info/licenses/NOTICE")).read_text("utf-8")
    program = (
        "import rtviolin, rtviolin_engine.kernels as k;"
        "print(rtviolin.__file__, k.__file__, rtviolin.load_config('daw').midi.port, bool(k.load_weights('notes')))"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    words = subprocess.run(
        [sys.executable, "-c", program], cwd=tmp_path, env=environment, capture_output=True, text=True
    ).stdout.split()
    assert [word.startswith(str(tmp_path)) for word in words[:2]] == [True, True]
    assert words[2:] == ["virtual", "True"]


def install_plugin(folder, name, source, class_name):
    (folder / f"{name}.py").write_text(source)
    (info := folder / f"{name}-1.dist-info").mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n")
    (info / "entry_points.txt").write_text(f"[rtviolin.outputs]\n{name} = {name}:{class_name}\n")
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))}


@pytest.mark.slow
def test_the_plugin_in_the_manual_works(tmp_path):
    source = re.search(r"```python\n(# lamp\.py.*?)```", (ROOT / "docs" / "api.md").read_text(), re.S)[1]
    soundfile.write(tmp_path / "a.wav", melody([55, 57]), 32000)
    environment = os.environ | install_plugin(tmp_path, "lamp", source, "Lamp")
    assert (
        command("analyze", tmp_path / "a.wav", "--output", "lamp=stage", env=environment).stdout == "stage: green\n" * 2
    )


def test_it_tells_its_version():
    assert re.fullmatch(r"rtviolin \d+\.\d+\.\d+\n", command("--version").stdout)
