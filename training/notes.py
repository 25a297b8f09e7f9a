"""Train the note network:  python -m training.notes CORPUS WORK

It renders labelled clips into the folder WORK, fits the network to them from the seed, and ships it.
Stopped and started again, it goes on from its last checkpoint there.
"""

import argparse
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from pytorch_optimizer import SOAP
from torch.nn import functional

from rtviolin_engine.notes.features import PITCHES, TAPS
from rtviolin_engine.notes.network import AGE, ANNOUNCE, BAND_STARTS, BEGINNING, SOUNDING
from training.corpus import save_model
from training.drills import Drills, Tones
from training.note_clips import ClipMaker
from training.note_network import Network, gather
from training.note_targets import FRAMES, HURRY, LONGEST_WINDOW, UNKNOWN, WINDOW
from training.slow_drills import SlowDrills


class Stage(NamedTuple):
    maker: type[ClipMaker]
    files: range  # that it renders; each holds 13 minutes of sound and takes 370 MB
    drawn: list[int]  # that it learns from
    steps: int
    rate: float


STAGES = (
    Stage(ClipMaker, range(28), [*range(28)], 16000, 4e-3),
    Stage(Drills, range(28, 35), [*range(28), *range(28, 35), *range(28, 35)], 4000, 1.6e-3),
    Stage(Tones, range(35, 37), [*range(35), *range(28, 35), *[35, 36] * 4], 1500, 7e-4),
    Stage(SlowDrills, range(37, 43), [*range(43), *range(28, 37)], 9000, 1.4e-3),
)
CLIPS_IN_A_FILE = 100
PARTS = ("planes", "targets", "company")
STREAMS, CHUNK_FRAMES = 8, 120  # each stream reads a clip chunk by chunk, and keeps its memories between them
CHUNKS = FRAMES // CHUNK_FRAMES
CHECKPOINT_STEPS = 500
_FRAMES_LATE = torch.arange(LONGEST_WINDOW)
# What a note costs, in nats, for each frame that it is announced later: quick, slow, and after a pause.
LATENESS = torch.stack(
    [0.17 * _FRAMES_LATE, 0.11 * _FRAMES_LATE, 0.03 * _FRAMES_LATE + 0.15 * (_FRAMES_LATE - 11).relu()]
)
SAME_ANNOUNCEMENT_FRAMES = 3


def announcement_loss(logits, targets):
    """Late, missed, false and doubled notes, from hazards (frame, stream, pitch) that begin a window before the chunk.

    A note's likelihood sums over the frame of its first announcement, so its label need not say which that is.
    """
    silence = -functional.softplus(logits)
    false = -(silence * (targets[ANNOUNCE] == 0))[LONGEST_WINDOW:].sum()
    last, stream, pitch = torch.nonzero(targets[WINDOW, LONGEST_WINDOW:], as_tuple=True)
    last = last + LONGEST_WINDOW
    length, hurry = targets[WINDOW, last, stream, pitch].long()[:, None], targets[HURRY, last, stream, pitch].long()
    inside = length > _FRAMES_LATE
    frames = (last[:, None] - length + 1 + _FRAMES_LATE).clamp(max=len(logits) - 1)
    window = logits[frames, stream[:, None], pitch[:, None]]
    silences = -functional.softplus(window)
    still_silent = silences.cumsum(1)
    first = still_silent + window
    late = -(first - LATENESS[hurry]).masked_fill(~inside, -1e4).logsumexp(1).sum()
    announced = 1 - still_silent.detach().exp()[:, :-SAME_ANNOUNCEMENT_FRAMES]
    rises = window.sigmoid().diff(dim=1).relu()[:, SAME_ANNOUNCEMENT_FRAMES - 1 :]
    return late, false, (announced * rises * inside[:, SAME_ANNOUNCEMENT_FRAMES:]).sum()


def _surprise(logits, targets, weights=1.0):
    known = (targets != UNKNOWN) * weights
    return functional.binary_cross_entropy_with_logits(logits, (targets == 1).float(), known, reduction="sum")


def belief_loss(logits, targets):
    young = targets[AGE] != UNKNOWN
    return (
        0.25 * _surprise(logits[SOUNDING], targets[SOUNDING]),
        0.2 * _surprise(logits[BEGINNING], targets[BEGINNING], 1.0 + (targets[BEGINNING] == 1)),
        0.3 * (logits[AGE][young].sigmoid() - targets[AGE][young] / 250).abs().sum(),
    )


class Streams:
    """Staggered, so that every batch holds beginnings, middles and ends of clips."""

    def __init__(self, work, files, seed):
        self._files = [[np.load(work / f"{number}.{part}.npy", "r") for part in PARTS] for number in files]
        self._random, self._clips = np.random.default_rng(seed), [None] * STREAMS
        self._chunks = [CHUNKS] * STREAMS
        self.taps = torch.zeros(len(TAPS), CHUNK_FRAMES, STREAMS, PITCHES, dtype=torch.bfloat16)
        self.bands = torch.zeros(len(BAND_STARTS), CHUNK_FRAMES, STREAMS)
        self.targets = torch.zeros(HURRY + 1, LONGEST_WINDOW + CHUNK_FRAMES, STREAMS, PITCHES, dtype=torch.uint8)
        self.company = torch.zeros(self._files[0][2].shape[2], CHUNK_FRAMES, STREAMS, dtype=torch.uint8)
        self.memories = Network.blank_memories(STREAMS)
        self.hazards = torch.zeros(LONGEST_WINDOW, STREAMS, PITCHES)
        for lead in range(CHUNKS):
            self.advance(stream for stream in range(STREAMS) if stream % CHUNKS >= lead)

    def advance(self, streams):
        for stream in streams:
            if self._chunks[stream] == CHUNKS:
                self._next_clip(stream)
            first = self._chunks[stream] * CHUNK_FRAMES
            planes, targets, company = (np.asarray(part[first:][:CHUNK_FRAMES]) for part in self._clips[stream])
            gather(planes.reshape(CHUNK_FRAMES, -1), stream, self.taps.view(torch.uint16).numpy(), self.bands.numpy())
            self.targets.numpy()[:, LONGEST_WINDOW:, stream] = targets.transpose(1, 0, 2)
            self.company.numpy()[:, :, stream] = company.T
            self._chunks[stream] += 1

    def _next_clip(self, stream):
        """Half the time the room's memory stays, and must learn to get over a change of scene."""
        file, clip = self._files[self._random.integers(len(self._files))], self._random.integers(CLIPS_IN_A_FILE)
        self._clips[stream], self._chunks[stream] = [part[clip] for part in file], 0
        for memory in self.memories[: 2 + (self._random.random() < 0.5)]:
            memory[:, stream] = 0


def fit(work, seed, number, stage, model):
    checkpoint, done = work / f"checkpoint-{number}.pt", 0
    optimiser = SOAP(model.parameters(), betas=(0.95, 0.99), weight_decay=0.01, precondition_frequency=20)
    if checkpoint.exists():
        model, optimiser, done = torch.load(checkpoint, weights_only=False)
    running, began = np.zeros(7), time.monotonic()
    for step in range(done, stage.steps):
        if step % CHECKPOINT_STEPS == 0:
            streams = Streams(work, stage.drawn, [seed, step + 100000 * number])
        optimiser.param_groups[0]["lr"] = stage.rate * min((step + 1) / 100, 1, 1.6 * (1 - step / stage.steps))
        logits, company = model(streams.taps, streams.bands, streams.memories)
        logits = logits.unbind()
        hazards = torch.cat([streams.hazards, logits[ANNOUNCE]])
        losses = torch.stack(
            [
                *announcement_loss(hazards, streams.targets),
                *belief_loss(logits, streams.targets[:, LONGEST_WINDOW:]),
                0.01 * _surprise(company, streams.company),
            ]
        )
        optimiser.zero_grad()
        (losses.sum() / 100).backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), 2.0)
        optimiser.step()
        streams.hazards = hazards[-LONGEST_WINDOW:].detach()
        streams.advance(range(STREAMS))
        running += losses.detach().numpy() / CHECKPOINT_STEPS
        if (step + 1) % CHECKPOINT_STEPS == 0:
            print(f"step {step + 1}, {time.monotonic() - began:.0f} s, losses {running.round(2)}", flush=True)
            running[:] = 0
            torch.save((model, optimiser, step + 1), checkpoint.with_suffix(".new"))
            checkpoint.with_suffix(".new").replace(checkpoint)
    return model


def render(corpus, work, seed, stage):
    missing = [number for number in stage.files if not (work / f"{number}.{PARTS[-1]}.npy").exists()]
    maker = stage.maker(corpus) if missing else None
    for number in missing:
        clips = [maker.make([seed, number, clip]) for clip in range(CLIPS_IN_A_FILE)]
        for part, arrays in zip(PARTS, zip(*clips, strict=True), strict=True):
            np.save(work / f"{number}.{part}.npy", arrays)
        print(f"file {number}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    arguments.work.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    torch.manual_seed(arguments.seed)
    model = Network()
    for number, stage in enumerate(STAGES):
        render(arguments.corpus, arguments.work, arguments.seed, stage)
        model = fit(arguments.work, arguments.seed, number, stage, model)
    save_model("notes", **model.weights())


if __name__ == "__main__":
    main()
