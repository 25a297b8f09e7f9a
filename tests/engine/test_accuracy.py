"""Floors on a slice of the corpus, a little under what is measured. docs/benchmarks.md has the whole figures."""

import numpy as np
import pytest

import rtviolin
from benchmarks.following import follow_figures
from benchmarks.scoring import longest_held, single_figures, take_figures, transcribe
from tests.helpers import known_fault
from training.corpus import read_mono, rows


def test_notes(corpus):
    figures = take_figures(corpus, keep=lambda take: take["name"][-1] in "17" and take["group"] != "chorale")
    floors = {"etude": 93, "bach": 80, "accompanied": 68}
    assert {name: figures[name] for name, floor in floors.items() if figures[name] < floor} == {}
    assert figures["delay, median"] < 25


@known_fault("one single note in ten comes with a second note")
def test_single_notes(corpus):
    assert single_figures(corpus, keep=lambda row: int(row["pitch"]) % 4 == 1)["single notes, and no other"] > 85


@known_fault("in slow music, the way to a note and a soft change of bow make extra notes")
def test_slow_notes(corpus):
    figures = take_figures(corpus, keep=lambda take: take["name"] in ("chorale-01", "chorale-07"))
    assert figures["chorale, within 100 ms"] >= 86
    assert figures["chorale, with ends"] >= 75


def test_following(corpus):
    figures = follow_figures(corpus, lambda take: take["name"].endswith(("-01", "practice-bwv1002-mov8")))
    assert min(group["within 300 ms, %"] for group in figures.values()) > 93


@pytest.mark.parametrize("technique", ["detache", "spiccato", "pizzicato", "tremolo", "harmonic"])
def test_technique(corpus, technique):
    files = [row["audio"] for row in rows(corpus / "notes.csv") if row["technique"] == technique][:24:2]
    assert (
        np.mean([longest_held(transcribe(*read_mono(corpus / name)), "technique") == technique for name in files])
        > 0.65
    )


def test_fingering(corpus):
    hands = rtviolin.plan_fingering(rtviolin.load_score(corpus / "fingerings" / "mozart1.mid"))
    players = [row["fingerings"].split() for row in rows(corpus / "fingerings" / "mozart1.csv")]
    shares = [
        np.mean([choice[:2] == f"{hand.string}{hand.finger}" for choice in choices])
        for hand, choices in zip(hands, players, strict=True)
        if choices
    ]
    assert np.mean(shares) > 0.74
