"""Whether a plain install takes only wheels, for each system and Python. It asks the package index, through uv.

    python -m benchmarks.wheels

pip takes the newest version even if it has to compile it, so that must be the version which has a wheel.
"""

import os
import subprocess
import sys
from pathlib import Path

PYTHONS = ("3.11", "3.12", "3.13", "3.14")
SYSTEMS = {
    "Windows": "x86_64-pc-windows-msvc",
    "macOS 14, Apple silicon": "aarch64-apple-darwin",
    "macOS 14, Intel": "x86_64-apple-darwin",
    "Linux": "x86_64-manylinux_2_36",
    "Linux on ARM": "aarch64-manylinux_2_39",
}


def resolved(python, system, *options):
    command = [sys.executable, "-m", "uv", "pip", "compile", "--quiet", "--no-header", "--no-annotate", *options]
    command += [
        Path(__file__).parent.parent / "pyproject.toml",
        "--python-version",
        python,
        "--python-platform",
        system,
    ]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}
    return set(subprocess.run(command, env=environment, capture_output=True, text=True).stdout.split())


def verdict(python, system):
    if not (wheels := resolved(python, system, "--only-binary", ":all:")):
        return "cannot be installed"
    compiled = sorted(resolved(python, system) - wheels)
    return f"compiles {', '.join(compiled)}" if compiled else "wheels"


def main():
    print("| Python |", " | ".join(PYTHONS), "|\n|" + "---|" * (len(PYTHONS) + 1))
    for name, system in SYSTEMS.items():
        print(f"| {name} |", " | ".join(verdict(python, system) for python in PYTHONS), "|", flush=True)


if __name__ == "__main__":
    main()
