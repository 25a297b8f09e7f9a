"""Measure every figure in docs/benchmarks.md again.

    python -m benchmarks CORPUS [--only NAME ...]

A block between `<!-- figures: NAME ARGUMENTS -->` and `<!-- end -->` is replaced by what benchmarks.NAME prints.
The name `machine` says where and on which commit this ran.
A name with a dot is a module elsewhere, and WORK is an empty folder.
"""

import argparse
import os
import platform
import re
import subprocess
import sys
import tempfile
from itertools import groupby
from pathlib import Path

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"(<!-- figures: (.+?) -->\n).*?(<!-- end -->)", re.S)


def output_of(*command):
    return subprocess.run(list(map(str, command)), cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def machine():
    cpus = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
    cpu = found[1] if (found := re.search(r"model name\s*: (.*)", cpus)) else platform.machine()
    commit = output_of("git", "rev-parse", "--short", "HEAD").strip()
    return (
        f"Commit {commit}, Python {platform.python_version()}, {platform.system()}, {os.cpu_count()} cores of {cpu}.\n"
    )


def as_markdown(printed):
    """Rows stay tables, and any other line becomes an item of a list."""
    parts = groupby(printed.splitlines(), lambda line: line[:1] and ("row" if line[0] == "|" else "item"))
    return "\n".join("".join(f"{'- ' * (kind == 'item')}{line}\n" for line in lines) for kind, lines in parts if kind)


def measure(name, arguments, corpus):
    if name == "machine":
        return machine()
    with tempfile.TemporaryDirectory() as work:
        arguments = [{"CORPUS": corpus, "WORK": work}.get(argument, argument) for argument in arguments]
        return as_markdown(output_of(sys.executable, "-m", name if "." in name else f"benchmarks.{name}", *arguments))


def regenerate(page, corpus, only=()):
    """The page is saved after each block. Returns the blocks that failed, which keep their old figures."""
    markers, failed = list(dict.fromkeys(block[2] for block in BLOCK.finditer(page.read_text("utf-8")))), []
    if unknown := set(only) - {word for marker in markers for word in (marker, marker.split()[0])}:
        sys.exit(f"{page} has no block {', '.join(sorted(unknown))}. It has: {'; '.join(markers)}.")
    for marker in markers:
        name, *arguments = marker.split()
        if only and not {name, marker} & set(only):
            continue
        print(marker, file=sys.stderr, flush=True)
        try:
            figures = measure(name, arguments, corpus)
        except subprocess.CalledProcessError:
            failed.append(marker)
            continue

        def replaced(block, marker=marker, figures=figures):
            return f"{block[1]}\n{figures}\n{block[3]}" if block[2] == marker else block[0]

        page.write_text(BLOCK.sub(replaced, page.read_text("utf-8")), "utf-8")
    return failed


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--only", nargs="+", default=(), metavar="NAME", help="a module, or a whole marker")
    options = parser.parse_args()
    if not (options.corpus / "takes.csv").is_file():
        parser.error(f"{options.corpus} has no takes.csv. Name the corpus folder.")
    if failed := regenerate(ROOT / "docs" / "benchmarks.md", options.corpus.resolve(), options.only):
        sys.exit(f"These failed, and keep their old figures: {'; '.join(failed)}")


if __name__ == "__main__":
    main()
