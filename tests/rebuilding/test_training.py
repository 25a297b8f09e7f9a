"""Each training script runs for a few steps, and writes a model that the engine could load."""

import importlib

import numpy as np
import pytest

from rtviolin_engine.frame import NO_HINTS, PITCHES
from rtviolin_engine.framing import RATE_HZ, Framer
from rtviolin_engine.kernels import load_weights
from rtviolin_engine.notes.features import Features
from rtviolin_engine.notes.network import OUTPUT_SCALES, NoteNetwork
from rtviolin_engine.notes.network_input import BAND_STARTS, TAPS, NetworkInput
from tests.helpers import SCALE, melody
from tests.rebuilding.tiny_corpus import write_corpus

pytestmark = pytest.mark.slow
torch = pytest.importorskip("torch", reason="they need the extra `training`")


@pytest.fixture(autouse=True)
def denormal_numbers_afterwards():
    """Training switches them off for the whole process, and other tests draw them."""
    yield
    torch.set_flush_denormal(False)


@pytest.fixture(scope="module")
def tiny_corpus(tmp_path_factory):
    return write_corpus(tmp_path_factory.mktemp("corpus"))


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("notes", "WORK --clips 6 --steps 3"),
        ("technique", "WORK --passes 2 --steps 20"),
        ("strings", ""),
        ("fingering", "--epochs 1"),
    ],
)
def test_a_script_rebuilds_its_model(tiny_corpus, tmp_path, model, words):
    words = [str(tmp_path / "work") if word == "WORK" else word for word in words.split()]
    importlib.import_module(f"training.{model}").main([str(tiny_corpus), *words, "--into", str(tmp_path)])
    built, shipped = dict(np.load(tmp_path / f"{model}.npz")), load_weights(model)
    assert {name: array.shape for name, array in built.items()} == {name: a.shape for name, a in shipped.items()}
    assert all(np.isfinite(array).all() and array.any() for array in built.values())


def test_the_engine_runs_the_network_that_torch_trains():
    from training.note_network import Network, gather

    torch.manual_seed(0)
    model = Network()
    with torch.no_grad():  # so that every input matters, and no output lies flat against 0
        for name, weights in model.named_parameters():
            weights *= 0 if name == "output.bias" else 2 if name.endswith("weight") else 1
    features, network_input, network = Features(), NetworkInput(False), NoteNetwork(False, model.weights())
    planes, beliefs = [], []
    for samples in Framer(RATE_HZ).process(melody(SCALE[:4], 0.2)):
        frame = features.process(samples, 440.0, 0.0)
        network_input.fill(frame, NO_HINTS)
        planes.append(np.rint(255 * network_input.planes).astype(np.uint8).ravel())
        beliefs.append(np.array(network.process(frame, NO_HINTS)) / OUTPUT_SCALES[:, None])
    taps = torch.zeros(len(TAPS), len(planes), 1, PITCHES, dtype=torch.bfloat16)
    bands = torch.zeros(len(BAND_STARTS), len(planes), 1)
    gather(np.array(planes), 0, taps.view(torch.uint16).numpy(), bands.numpy())
    twin = model(taps, bands, Network.blank_memories(1))[0].detach().float().sigmoid()[:, :, 0].numpy()
    ours = np.stack(beliefs, axis=1)
    assert ours.std(axis=(1, 2)).min() > 0.02
    assert np.abs(ours - twin).max() < 0.02  # torch computes in bfloat16
