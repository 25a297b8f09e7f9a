"""How long a score takes to open, and how that grows with its length.

python -m benchmarks.scores [CORPUS]

With a corpus, also the quartets in the folder scores/violin beside it, up to the first line of the engraved page.
"""

import argparse
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np

import rtviolin
from benchmarks.scoring import print_table
from rtviolin.messages.news import FingeredPiece
from rtviolin.report.pages import to_engrave
from rtviolin.settings import Config
from rtviolin_ui.notation import Notation

_NOTE = "<note><pitch><step>{}</step><octave>{}</octave></pitch><duration>1</duration></note>"
_END = '<barline><bar-style>light-heavy</bar-style><repeat direction="backward"/></barline>'


def write_scores(folder, notes):
    """A wandering tune with a repeat every 16 bars, as MusicXML in movements of 128 bars and as ABC."""
    steps = 4 + np.abs(np.cumsum(np.random.default_rng(0).integers(-2, 3, notes)) % 30 - 15).reshape(-1, 4)
    bars = (
        f'<measure number="{n % 128 + 1}">{"".join(_NOTE.format("CDEFGAB"[s % 7], 3 + s // 7) for s in bar)}'
        f"{_END * (n % 16 == 15)}</measure>"
        for n, bar in enumerate(steps)
    )
    (folder / "a.musicxml").write_text(f'<score-partwise><part id="P">{"".join(bars)}</part></score-partwise>')
    letters = [f"{letter}," for letter in "CDEFGAB"] + list("CDEFGABcdefgab")
    tune = ("".join(letters[s] for s in bar) + (":|\n" if n % 16 == 15 else "|") for n, bar in enumerate(steps))
    (folder / "a.abc").write_text(f"X:1\nL:1/4\nM:4/4\nK:C\n{''.join(tune)}")
    return folder / "a.musicxml", folder / "a.abc"


def open_score(path):
    score = rtviolin.load_score(path)
    rtviolin.Engine(48000, score)
    return score, rtviolin.plan_fingering(score)


def growth(notes):
    with tempfile.TemporaryDirectory() as folder:
        for path in write_scores(Path(folder), notes):
            start = time.process_time()
            open_score(path)
            seconds = time.process_time() - start
            tracemalloc.start()
            open_score(path)
            megabytes = tracemalloc.get_traced_memory()[1] / 2**20
            tracemalloc.stop()
            yield f"{notes:,} notes, {path.suffix}", {"ms": 1e3 * seconds, "MB": megabytes}


def quartets(folder):
    for path in sorted(folder.glob("sq*.mxl")):
        start = time.process_time()
        score, hands = open_score(path)
        Notation(to_engrave(FingeredPiece(score, Config(), tuple(hands)))).line_of(0)
        yield f"{score.title}, engraved", {"ms": 1e3 * (time.process_time() - start)}


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path, nargs="?")
    corpus = parser.parse_args().corpus
    list(growth(64))
    real = dict(quartets(corpus.parent / "scores" / "violin")) if corpus else {}
    print_table(dict([*growth(1000), *growth(10_000)]) | real)


if __name__ == "__main__":
    main()
