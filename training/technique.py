"""Train the technique network.

python -m training.technique CORPUS WORK                    fit it to all labelled sound, and ship it
python -m training.technique CORPUS WORK --cross-validate   score each file with a network that never met its pitch

The engine is first run on the sound, and what it measures is kept in the folder WORK.
"""

import argparse
from functools import partial
from pathlib import Path

import numpy as np
import torch
from torch import nn

from benchmarks.scoring import print_table
from benchmarks.technique import PublishedRules, technique_figures
from rtviolin_engine.events import TECHNIQUES
from rtviolin_engine.timbre.stroke import BEGAN, SOUNDS
from rtviolin_engine.timbre.summary import SUMMARY_SIZE, StrokeSummary
from rtviolin_engine.timbre.technique_network import TechniqueNetwork
from training.corpus import add_output_option, joined, save_model
from training.technique_clips import FOLDS, ClipSource

UNITS, BATCH, WEIGHT_DECAY = 24, 192, 0.003
NOISE = 1.0  # in standard deviations; it keeps the network from leaning on any one value
LOOKS_AT_STEPS = (2, 6, 14, 30, 70)  # and at each stroke's end, which counts three times
# How likely each label is to be drawn, and what each answer is worth for that label.
LABEL_ODDS = np.array([0.15, 0.2, 0.08, 0.1, 0.08, 0.16, 0.23])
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


def examples_in(corpus, work, passes):
    """Summaries, with their labels, their weights within their clips, and their folds."""
    source, examples = None, []
    for number in range(passes):
        if not (path := work / f"clips-{number}.npz").exists():
            source = source or ClipSource(corpus)
            features, labels, folds = zip(*source.clips(number), strict=True)
            ends = np.cumsum([len(clip) for clip in features])
            np.savez(path, features=np.concatenate(features), ends=ends, labels=labels, folds=folds)
        stored = dict(np.load(path))
        each = np.split(stored["features"].astype(np.float32), stored["ends"][:-1])
        for clip, label, fold in zip(each, stored["labels"], stored["folds"], strict=True):
            if clip[:, SOUNDS].any():
                examples += [(summary, label, weight, fold) for summary, weight in zip(*_looks(clip), strict=True)]
    return [np.array(column) for column in zip(*examples, strict=True)]


def fit(examples, steps, held_out_fold=None):
    torch.manual_seed(0)
    summaries, labels, weights = (column[examples[-1] != held_out_fold] for column in examples[:-1])
    odds = torch.from_numpy(weights * LABEL_ODDS[labels] / np.bincount(labels, weights)[labels])
    summaries, labels = torch.from_numpy(summaries), torch.from_numpy(labels)
    mean, spread, model = summaries.mean(0), summaries.std(0) + 0.02, Network()
    optimiser = torch.optim.Adam(model.parameters(), weight_decay=WEIGHT_DECAY)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 1e-2, total_steps=steps)
    for batch in torch.multinomial(odds, steps * BATCH, replacement=True).view(-1, BATCH):
        answers = model((summaries[batch] - mean) / spread + NOISE * torch.randn(BATCH, SUMMARY_SIZE)).softmax(1)
        optimiser.zero_grad()
        (-((answers * CREDIT[labels[batch]]).sum(1) + 1e-3).log().mean()).backward()
        optimiser.step()
        schedule.step()
    return model.weights(mean, spread)


def cross_validate(corpus, examples, steps):
    networks = [partial(TechniqueNetwork, fit(examples, steps, fold)) for fold in range(FOLDS)]
    models = {
        "pitches left out": networks.__getitem__,
        "shipped, on what it learned from": lambda fold: TechniqueNetwork,
        "Barbancho's rules": lambda fold: PublishedRules,
    }
    print_table({name: technique_figures(corpus, model) for name, model in models.items()})


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--cross-validate", action="store_true")
    parser.add_argument("--passes", type=int, default=8, help="over the sound; the first leaves it as it was recorded")
    parser.add_argument("--steps", type=int, default=4000)
    add_output_option(parser)
    arguments = parser.parse_args(words)
    arguments.work.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)
    examples = examples_in(arguments.corpus, arguments.work, arguments.passes)
    if arguments.cross_validate:
        cross_validate(arguments.corpus, examples, arguments.steps)
    else:
        save_model(arguments.into, "technique", **fit(examples, arguments.steps))


if __name__ == "__main__":
    main()
