"""Train the technique network.

python -m training.technique clips CORPUS WORK                 run the engine on labelled sound, into the folder WORK
python -m training.technique fit WORK                          fit the network to all of it and ship it
python -m training.technique fit WORK --hold-out FOLD          leave out every fourth pitch; the weights stay in WORK
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import nn

from rtviolin_engine.events import TECHNIQUES
from rtviolin_engine.timbre.stroke import BEGAN, SOUNDS
from rtviolin_engine.timbre.summary import SUMMARY_SIZE, StrokeSummary
from training.corpus import joined, save_model
from training.technique_clips import clips

UNITS, BATCH, WEIGHT_DECAY = 24, 192, 0.01
NOISE = 0.6  # in standard deviations; it keeps the network from leaning on any one value
LOOKS_AT_STEPS = (2, 6, 14, 30, 70)  # and at each stroke's end, which counts three times
# How likely each label is to be drawn, and what each answer is worth for that label.
LABEL_ODDS = np.array([0.15, 0.18, 0.09, 0.08, 0.09, 0.14, 0.3])
CREDIT = torch.cat([torch.eye(len(TECHNIQUES)), torch.tensor([[1, 0.45, 0.45, 0, 0, 0]])])


class Network(nn.Module):
    """The twin of rtviolin_engine.timbre.technique_network.TechniqueNetwork, for standardised summaries."""

    def __init__(self):
        super().__init__()
        self.direct, self.hidden = nn.Linear(SUMMARY_SIZE, len(TECHNIQUES)), nn.Linear(SUMMARY_SIZE, UNITS)
        self.output = nn.Linear(UNITS, len(TECHNIQUES))

    def forward(self, summaries):
        return self.direct(summaries) + self.output(torch.relu(self.hidden(summaries)))

    def weights(self, mean, spread):
        def for_plain_summaries(layer):
            return joined(layer.weight / spread, layer.bias - layer.weight @ (mean / spread))

        return {
            "direct": for_plain_summaries(self.direct),
            "hidden": for_plain_summaries(self.hidden),
            "output": joined(self.output.weight, self.output.bias),
        }


def _looks(clip):
    """Summaries of a clip's strokes, early and late, with weights that sum to 1."""
    summary, summaries, weights = StrokeSummary(), [], []
    for features, is_last in zip(clip, np.r_[(clip[1:, SOUNDS] == 0) | (clip[1:, BEGAN] > 0), True], strict=True):
        summary.process(features)
        if features[SOUNDS] and (is_last or summary.steps in LOOKS_AT_STEPS):
            summaries.append(summary.values.copy())
            weights.append((3 if is_last else 1) * min(summary.steps, 25) ** 0.5)
    return summaries, np.array(weights) / sum(weights)


def _examples(work, held_out_fold):
    """Summaries, their labels, and how likely each is to be drawn."""
    summaries, labels, weights = [], [], []
    for path in sorted(work.glob("clips-*.npz")):
        stored = dict(np.load(path))
        each = np.split(stored["features"].astype(np.float32), stored["ends"][:-1])
        for clip, label, fold in zip(each, stored["labels"], stored["folds"], strict=True):
            if fold != held_out_fold and clip[:, SOUNDS].any():
                found, shares = _looks(clip)
                summaries += found
                labels += [label] * len(found)
                weights += list(shares)
    odds = weights * (LABEL_ODDS / np.bincount(labels, weights))[labels]
    return torch.from_numpy(np.array(summaries)), torch.tensor(labels), torch.from_numpy(odds)


def fit(arguments):
    torch.set_num_threads(1)
    torch.manual_seed(0)
    summaries, labels, odds = _examples(arguments.work, arguments.hold_out)
    mean, spread, model = summaries.mean(0), summaries.std(0) + 0.02, Network()
    optimiser = torch.optim.Adam(model.parameters(), weight_decay=WEIGHT_DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 1e-2, total_steps=arguments.steps)
    for batch in torch.multinomial(odds, arguments.steps * BATCH, replacement=True).view(-1, BATCH):
        answers = model((summaries[batch] - mean) / spread + NOISE * torch.randn(BATCH, SUMMARY_SIZE)).softmax(1)
        optimiser.zero_grad()
        (-((answers * CREDIT[labels[batch]]).sum(1) + 1e-3).log().mean()).backward()
        optimiser.step()
        schedule.step()
    if arguments.hold_out is None:
        save_model("technique", **model.weights(mean, spread))
    else:
        np.savez(arguments.work / f"without-{arguments.hold_out}.npz", **model.weights(mean, spread))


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
        "--passes", type=int, nargs=2, default=(0, 12), help="pass 0 is the sound as it was recorded"
    )
    fitting.add_argument("--steps", type=int, default=6000)
    fitting.add_argument("--hold-out", type=int)
    for command, run in ((rendering, render), (fitting, fit)):
        command.add_argument("work", type=Path)
        command.set_defaults(run=run)
    arguments = parser.parse_args()
    arguments.run(arguments)


if __name__ == "__main__":
    main()
