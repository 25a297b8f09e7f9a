"""Train the note network.

python -m training.notes clips CORPUS WORK [--hold-out]   render labelled clips into the folder WORK
python -m training.notes fit WORK [--resume]              fit the network to them and ship it
"""

import argparse
from pathlib import Path

import numba
import numpy as np
import torch
from torch import nn
from torch.nn import functional

from rtviolin_engine.notes import network as net
from rtviolin_engine.notes.features import PITCHES, TAPS
from training.corpus import joined, save_model
from training.note_clips import FRAMES, UNKNOWN, ClipMaker

CLIPS_IN_A_FILE = 100
CLIPS_IN_A_BATCH = 8
CROP_FRAMES = 200
PITCHES_IN_A_CROP = 16  # the recurrent part is the dear one, and most pitches teach it nothing


class Network(nn.Module):
    """The twin of rtviolin_engine.notes.network.NoteNetwork."""

    def __init__(self):
        super().__init__()
        self.local = nn.Linear(len(TAPS), net.LOCAL_UNITS)
        mixed_inputs = net.LOCAL_UNITS + net.POOLED_UNITS + net.SHARED_UNITS * len(net.RIVAL_SEMITONES)
        self.mix = nn.Linear(mixed_inputs, net.MEMORY_UNITS)
        self.memory = nn.GRU(net.MEMORY_UNITS, net.MEMORY_UNITS)
        self.head = nn.Linear(2 * net.MEMORY_UNITS, net.HEAD_UNITS)
        self.output = nn.Linear(net.HEAD_UNITS, 3)
        self.output.bias.data[:2] = torch.tensor([-3.0, -5.0])

    def forward(self, inputs, chosen):
        """Centred inputs (clip, pitch, frame, tap) to logits (frame, clip and chosen pitch, output)."""
        clips, _, frames, _ = inputs.shape
        weight, bias, clip = self.local.weight, self.local.bias, torch.arange(clips)[:, None]
        own = torch.relu(self.local(inputs.flatten(0, 1).index_select(0, (clip * PITCHES + chosen).flatten())))
        # Gradients flow only through the pitches that win the pooling, so only those are computed with them.
        with torch.no_grad():
            winners = (inputs @ weight[: net.POOLED_UNITS].T).max(1).indices
            rows = (clip[..., None] * PITCHES + winners) * frames + torch.arange(frames)[:, None]
            winning = inputs.flatten(0, 2).index_select(0, rows.flatten()).view(clips, frames, net.POOLED_UNITS, -1)
        pooled = torch.relu(
            torch.einsum("cfut,ut->cfu", winning, weight[: net.POOLED_UNITS]) + bias[: net.POOLED_UNITS]
        )
        pooled = pooled.repeat_interleave(chosen.shape[1], 0)
        shared = torch.relu(functional.linear(inputs, weight[-net.SHARED_UNITS :], bias[-net.SHARED_UNITS :]))
        shared = functional.pad(shared, (0, 0, 0, 0, 19, 19)).flatten(0, 1)
        rivals = (clip * (PITCHES + 38) + chosen + 19)[..., None] + torch.tensor(net.RIVAL_SEMITONES)
        rivals = shared.index_select(0, rivals.flatten()).view(len(own), -1, frames, net.SHARED_UNITS)
        mixed = torch.relu(self.mix(torch.cat([own, pooled, rivals.transpose(1, 2).flatten(2)], 2)))
        mixed = mixed.transpose(0, 1).contiguous()
        return self.output(torch.relu(self.head(torch.cat([mixed, self.memory(mixed)[0]], 2))))

    def ship(self):
        gru = self.memory
        save_model(
            "notes",
            local=joined(self.local.weight * 255 / 64, self.local.bias - self.local.weight.sum(1) * 96 / 64),
            input_gates=joined(gru.weight_ih_l0, gru.bias_ih_l0),
            memory_gates=joined(gru.weight_hh_l0, gru.bias_hh_l0),
            **{
                name: joined(getattr(self, name).weight, getattr(self, name).bias) for name in ("mix", "head", "output")
            },
        )


@numba.njit(cache=True)
def _gather(planes, taps, inputs):
    for frame in range(len(planes)):
        for pitch in range(PITCHES):
            for tap in range(len(taps)):
                inputs[pitch, frame, tap] = (np.float32(planes[frame, np.uint64(taps[tap] + pitch)]) - 96) / 64


def _choose_pitches(random, targets):
    """The pitches that sound, their likeliest confusions and a few others, with weights that partly undo the choice."""
    played = (targets[:, 0] == 1).any(axis=0)
    odds = np.full(PITCHES, 1.0)
    for semitones, extra in ((1, 5), (-1, 5), (12, 6), (-12, 5), (19, 2), (2, 1), (-2, 1), (7, 1), (-7, 1), (-19, 1)):
        odds += extra * np.roll(played, semitones)
    odds[played] = 1000
    chosen = random.choice(PITCHES, PITCHES_IN_A_CROP, replace=False, p=odds / odds.sum())
    return chosen, np.where(played[chosen], 1.0, 2.0)


def _batch(random, files, inputs):
    chosen, weights, targets = [], [], []
    for index in range(len(inputs)):
        all_planes, all_targets = files[random.integers(len(files))]
        clip, frames = random.integers(len(all_planes)), inputs.shape[2]
        first = 0 if random.random() < 0.2 else random.integers(FRAMES - frames + 1)
        _gather(np.asarray(all_planes[clip, first : first + frames]).reshape(frames, -1), TAPS, inputs[index])
        target = np.array(all_targets[clip, first : first + frames])
        if first:  # with an empty memory, nobody could tell what has just begun
            target[:10] = UNKNOWN
        pitches, weight = _choose_pitches(random, target)
        chosen.append(pitches)
        weights.append(weight)
        targets.append(target[:, :, pitches].transpose(0, 2, 1))
    arrays = (inputs, np.array(chosen), np.concatenate(targets, 1), np.concatenate(weights).astype(np.float32))
    return [torch.from_numpy(array) for array in arrays]


def _losses(logits, targets, weights):
    known, values = (targets != UNKNOWN) * weights[:, None], targets.float()
    surprise = functional.binary_cross_entropy_with_logits(
        logits[..., :2], values[..., :2].clamp(max=1), reduction="none"
    )
    surprise = surprise * known[..., :2]
    age_error = (torch.sigmoid(logits[..., 2]) - values[..., 2] / 250).abs() * known[..., 2]
    return torch.stack(
        [surprise[..., 0].mean(), 3 * (surprise[..., 1] * (1 + (targets[..., 1] == 1))).mean(), 2 * age_error.mean()]
    )


def fit(arguments):
    torch.set_num_threads(arguments.threads)
    torch.set_flush_denormal(True)
    torch.manual_seed(arguments.seed)
    random, model, checkpoint = np.random.default_rng(arguments.seed), Network(), arguments.work / "network.pt"
    if arguments.resume:
        model.load_state_dict(torch.load(checkpoint))
    optimiser = torch.optim.AdamW(model.parameters(), arguments.rate, betas=(0.9, 0.98), weight_decay=0.02)
    short = np.empty((CLIPS_IN_A_BATCH, PITCHES, CROP_FRAMES, len(TAPS)), np.float32)
    whole = np.empty((CLIPS_IN_A_BATCH // 3, PITCHES, FRAMES, len(TAPS)), np.float32)
    running = np.zeros(3)
    for step in range(arguments.steps):
        if step % 250 == 0:  # clips may still be arriving
            paths = sorted(arguments.work.glob("*.targets.npy"))
            files = [(np.load(str(p).replace(".targets", ""), "r"), np.load(p, "r")) for p in paths]
        optimiser.param_groups[0]["lr"] = arguments.rate * min((step + 1) / 100, 1, 2 * (1 - step / arguments.steps))
        inputs, chosen, targets, weights = _batch(random, files, short if step % 12 else whole)
        losses = _losses(model(inputs, chosen), targets, weights)
        optimiser.zero_grad()
        losses.sum().backward()
        nn.utils.clip_grad_norm_(model.parameters(), 0.3)
        optimiser.step()
        running += losses.detach().numpy()
        if (step + 1) % 250 == 0:
            print(step + 1, np.round(running / 250, 4), flush=True)
            running[:] = 0
            torch.save(model.state_dict(), checkpoint)
            model.ship()


def render(arguments):
    maker = ClipMaker(arguments.corpus, arguments.hold_out)
    arguments.work.mkdir(parents=True, exist_ok=True)
    for number in range(arguments.seed, arguments.seed + arguments.files):
        planes, targets = zip(*(maker.make([number, clip]) for clip in range(CLIPS_IN_A_FILE)), strict=True)
        np.save(arguments.work / f"{number}.npy", planes)
        np.save(arguments.work / "partial.npy", targets)
        (arguments.work / "partial.npy").rename(arguments.work / f"{number}.targets.npy")
        print(f"file {number}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    commands = parser.add_subparsers(required=True)
    clips = commands.add_parser("clips")
    clips.add_argument("corpus", type=Path)
    clips.add_argument("--files", type=int, default=60, help="each holds 8.5 minutes of sound and takes 200 MB")
    clips.add_argument("--hold-out", action="store_true", help="leave out one player and every fourth pitch")
    fitting = commands.add_parser("fit")
    fitting.add_argument("--steps", type=int, default=8000)
    fitting.add_argument("--rate", type=float, default=4e-3)
    fitting.add_argument("--threads", type=int, default=1)
    fitting.add_argument("--resume", action="store_true")
    for command, run in ((clips, render), (fitting, fit)):
        command.add_argument("work", type=Path)
        command.add_argument("--seed", type=int, default=0)
        command.set_defaults(run=run)
    arguments = parser.parse_args()
    arguments.run(arguments)


if __name__ == "__main__":
    main()
