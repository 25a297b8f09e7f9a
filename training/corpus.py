"""Read the corpus folder, and write a model into the package."""

import csv
from math import gcd
from pathlib import Path

import numpy as np
import soundfile
from scipy.signal import resample_poly

from rtviolin_engine.framing import RATE_HZ

MODELS = Path(__file__).parent.parent / "engine" / "rtviolin_engine" / "models"


def rows(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def numbers(path):
    return np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)


def read_mono(path):
    samples, rate_hz = soundfile.read(path, dtype="float32", always_2d=True)
    return samples.mean(axis=1), rate_hz


def read_at_engine_rate(path):
    samples, rate_hz = read_mono(path)
    common = gcd(rate_hz, RATE_HZ)
    return resample_poly(samples, RATE_HZ // common, rate_hz // common).astype(np.float32)


def joined(weight, bias):
    """A torch layer as the engine's kernels read it: the bias is column 0."""
    return np.c_[bias.detach().numpy(), weight.detach().numpy()]


def add_output_option(parser):
    parser.add_argument("--into", type=Path, default=MODELS, help="the folder for the model; by default, the package's")


def save_model(folder, name, **arrays):
    np.savez_compressed(folder / f"{name}.npz", **arrays)
