"""Train the technique network.

python -m training.technique clips CORPUS WORK --passes 0 10   run the engine on labelled sound, into the folder WORK
python -m training.technique fit WORK                          fit the network to all of it and ship it
python -m training.technique fit WORK --hold-out FOLD          leave out every fourth pitch; the weights stay in WORK
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import nn

from rtviolin_engine.events import TECHNIQUES
from rtviolin_engine.timbre.stroke import FEATURES, SOUNDS
from training.corpus import joined, save_model
from training.technique_clips import clips

UNITS, BATCH, CROP_STEPS = 48, 48, 150
# How likely a clip of each label is to be drawn, and what each answer is worth for that label.
LABEL_ODDS = np.array([0.2, 0.11, 0.085, 0.09, 0.115, 0.18, 0.22])
CREDIT = torch.cat([torch.eye(len(TECHNIQUES)), torch.tensor([[1, 0.45, 0.45, 0, 0, 0]])])


class Network(nn.Module):
    """The twin of rtviolin_engine.timbre.technique_network.TechniqueNetwork."""

    def __init__(self):
        super().__init__()
        self.entry, self.memory, self.output = (
            nn.Linear(FEATURES, UNITS),
            nn.GRU(UNITS, UNITS),
            nn.Linear(UNITS, len(TECHNIQUES)),
        )

    def forward(self, features):
        return self.output(self.memory(torch.relu(self.entry(features)))[0])

    def weights(self):
        return {
            "entry": joined(self.entry.weight, self.entry.bias),
            "input_gates": joined(self.memory.weight_ih_l0, self.memory.bias_ih_l0),
            "memory_gates": joined(self.memory.weight_hh_l0, self.memory.bias_hh_l0),
            "output": joined(self.output.weight, self.output.bias),
        }


def _example(random, clips_by_label):
    """Clips end to end, so that the network learns to change its mind."""
    features, labels, label = [], [], random.choice(len(LABEL_ODDS), p=LABEL_ODDS)
    while sum(map(len, labels)) < CROP_STEPS:
        clip = clips_by_label[label][random.integers(len(clips_by_label[label]))]
        first = 0 if features or random.random() < 0.6 else random.integers(max(1, len(clip) - CROP_STEPS // 2))
        features.append(clip[first : np.flatnonzero(clip[:, SOUNDS])[-1] + random.integers(2, 30)])
        labels.append(np.full(len(features[-1]), label))
        label = label if random.random() < 0.5 else random.choice(len(LABEL_ODDS), p=LABEL_ODDS)
    return np.concatenate(features)[:CROP_STEPS], np.concatenate(labels)[:CROP_STEPS]


def fit(arguments):
    torch.set_num_threads(1)
    torch.manual_seed(0)
    random, model, clips_by_label = np.random.default_rng(0), Network(), [[] for _ in LABEL_ODDS]
    for path in sorted(arguments.work.glob("clips-*.npz")):
        stored = dict(np.load(path))
        for clip, label, fold in zip(
            np.split(stored["features"], stored["ends"][:-1]), stored["labels"], stored["folds"], strict=True
        ):
            if fold != arguments.hold_out and clip[:, SOUNDS].any():
                clips_by_label[label].append(clip)
    optimiser = torch.optim.AdamW(model.parameters(), weight_decay=0.05)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=arguments.steps, pct_start=0.1)
    for _ in range(arguments.steps):
        examples = zip(*(_example(random, clips_by_label) for _ in range(BATCH)), strict=True)
        features, labels = (torch.from_numpy(np.stack(each, 1)) for each in examples)
        sounding = features[..., SOUNDS].float()
        odds = model(
            features.float() + 0.08 * torch.randn(features.shape) + 0.08 * torch.randn(features.shape[1:])
        ).softmax(-1)
        surprise = -((odds * CREDIT[labels]).sum(-1) + 1e-3).log()
        # A pluck is heard briefly, and would otherwise count for little.
        weights = sounding / (sounding.mean(0) + 0.15)
        optimiser.zero_grad()
        ((surprise * weights).sum() / weights.sum()).backward()
        nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        optimiser.step()
        schedule.step()
    if arguments.hold_out is None:
        save_model("technique", **model.weights())
    else:
        np.savez(arguments.work / f"without-{arguments.hold_out}.npz", **model.weights())


def render(arguments):
    arguments.work.mkdir(parents=True, exist_ok=True)
    features, labels, folds = zip(*clips(arguments.corpus, range(*arguments.passes)), strict=True)
    ends = np.cumsum([len(clip) for clip in features])
    np.savez(
        arguments.work / f"clips-{arguments.passes[0]}.npz",
        features=np.concatenate(features),
        ends=ends,
        labels=labels,
        folds=folds,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    rendering, fitting = commands.add_parser("clips"), commands.add_parser("fit")
    rendering.add_argument("corpus", type=Path)
    rendering.add_argument(
        "--passes", type=int, nargs=2, default=(0, 10), help="pass 0 is the sound as it was recorded"
    )
    fitting.add_argument("--steps", type=int, default=2500)
    fitting.add_argument("--hold-out", type=int)
    for command, run in ((rendering, render), (fitting, fit)):
        command.add_argument("work", type=Path)
        command.set_defaults(run=run)
    arguments = parser.parse_args()
    arguments.run(arguments)


if __name__ == "__main__":
    main()
