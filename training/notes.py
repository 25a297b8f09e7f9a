"""Train the note network:  python -m training.notes CORPUS WORK

It renders labelled clips into the folder WORK, fits the network to them from the seed in one run, and ships it.
Stopped and started again, it goes on from its last checkpoint there.
"""

import argparse
import os
import time
from functools import cache, partial
from pathlib import Path

import numpy as np
import torch
from pytorch_optimizer import SOAP

from rtviolin_engine.frame import PITCHES
from rtviolin_engine.notes.network_input import BAND_STARTS, TAPS
from training import note_targets as t
from training.beginners import Beginners, Plucks
from training.corpus import add_output_option, save_model
from training.drills import Drills, Tones
from training.first_sounds import FirstSounds
from training.hard_cases import LonePlucks, LowStrings, Semitones
from training.material import Material
from training.note_clips import COMPANY, ClipMaker
from training.note_loss import company_loss, frame_losses, window_frames, window_losses
from training.note_network import Network, gather
from training.note_targets import CHUNK_FRAMES, FRAMES, LONGEST_WINDOW
from training.slow_drills import SlowDrills

MAKERS = {ClipMaker: 0.54, Drills: 0.135, SlowDrills: 0.11, Beginners: 0.13, Plucks: 0.06, Tones: 0.025}
HARD_MAKERS = {LonePlucks: 0.35, LowStrings: 0.3, Semitones: 0.35}
# Shares of the steps. From the first on, hard cases are drawn too; from the second, first sounds, at a fresh rate.
HARD_FROM, FIRST_SOUNDS_FROM = 14 / 40, 32 / 40
PARTS = ("planes", "targets", "windows", "company")
STREAMS = 8  # each stream reads a clip chunk by chunk, and keeps its memories between them
CHUNKS = FRAMES // CHUNK_FRAMES
CHECKPOINT_STEPS = 500
FIRST_CLIPS = 200
PEAK_RATE = 4e-3


def render(material, work, seed, numbers, makers=MAKERS):
    """`material` loads the recordings, which takes a while, and is not needed if the clips are there."""
    for number in numbers:
        if not (path := work / f"clip-{number}.npz").exists():
            random = np.random.default_rng([seed, number])
            maker = random.choice(list(makers), p=list(makers.values()))
            unfinished = work / f"unfinished-{os.getpid()}.npz"
            np.savez(unfinished, **dict(zip(PARTS, maker(material()).make(random), strict=True)))
            unfinished.replace(path)


class Streams:
    """Staggered, so that every batch holds beginnings, middles and ends of clips."""

    def __init__(self, work, pool, fresh, seed):
        """The clips in `fresh` begin anew with each chunk."""
        self._fresh, self._is_fresh = fresh, [False] * STREAMS
        self._work, self._pool, self._random = work, pool, np.random.default_rng(seed)
        self._clips, self._chunks, self._windows = [None] * STREAMS, [CHUNKS] * STREAMS, [None] * STREAMS
        self.taps = torch.zeros(len(TAPS), CHUNK_FRAMES, STREAMS, PITCHES, dtype=torch.bfloat16)
        self.bands = torch.zeros(len(BAND_STARTS), CHUNK_FRAMES, STREAMS)
        self.targets = np.zeros((t.RISE + 1, CHUNK_FRAMES, STREAMS, PITCHES), np.uint8)
        self.company = torch.zeros(len(COMPANY), CHUNK_FRAMES, STREAMS, dtype=torch.uint8)
        self.memories = Network.blank_memories(STREAMS)
        self.earlier_hazards = torch.zeros(3, LONGEST_WINDOW, STREAMS, PITCHES, dtype=torch.bfloat16)
        for lead in range(CHUNKS):
            self.advance(stream for stream in range(STREAMS) if stream % CHUNKS >= lead)

    def advance(self, streams):
        for stream in streams:
            if self._chunks[stream] == CHUNKS:
                self._next_clip(stream)
            for memory in self.memories if self._is_fresh[stream] else ():
                memory[:, stream] = 0
            first, clip = self._chunks[stream] * CHUNK_FRAMES, self._clips[stream]
            chunk = slice(first, first + CHUNK_FRAMES)
            planes = clip["planes"][chunk].reshape(CHUNK_FRAMES, -1)
            gather(planes, stream, self.taps.view(torch.uint16).numpy(), self.bands.numpy())
            self.targets[:, :, stream] = clip["targets"][chunk].transpose(1, 0, 2)
            self.company.numpy()[:, :, stream] = clip["company"][chunk].T
            windows = clip["windows"][clip["windows"][:, t.LAST_FRAME] // CHUNK_FRAMES == self._chunks[stream]]
            windows[:, [t.FIRST_FRAME, t.LAST_FRAME]] += LONGEST_WINDOW - first
            self._windows[stream] = np.c_[windows, np.full(len(windows), stream)]
            self._chunks[stream] += 1

    @property
    def windows(self):
        """Those that close in this chunk, with their stream in a last column. Frames count from `earlier_hazards`."""
        return torch.from_numpy(np.concatenate(self._windows))

    def _next_clip(self, stream):
        """Half the time the room's memory stays, and must learn to get over a change of scene."""
        number = self._pool[self._random.integers(len(self._pool))]
        self._is_fresh[stream] = number in self._fresh
        with np.load(self._work / f"clip-{number}.npz") as clip:
            self._clips[stream], self._chunks[stream] = dict(clip), 0
        for memory in self.memories[: 2 + (self._random.random() < 0.5)]:
            memory[:, stream] = 0


def learn_from(streams, model):
    """Leaves the slopes in the model, and returns the losses."""
    logits, company = model(streams.taps, streams.bands, streams.memories)
    losses, slopes = frame_losses(logits, streams.targets)
    hazards, windows = torch.cat([streams.earlier_hazards, logits.detach()[t.HAZARDS]], 1), streams.windows
    frames = window_frames(windows, hazards.shape[1] - 1)
    places = [
        (windows[:, t.HAZARD, None] - t.FIRST, frames, windows[:, -1:], windows[:, column, None])
        for column in (t.COLUMN, t.OTHER_COLUMN)
    ]
    columns = [hazards[place].float().requires_grad_() for place in places]
    late, doubled = window_losses(*columns, windows)
    (late + doubled).backward()
    to_hazards = torch.zeros_like(hazards)
    for place, column in zip(places, columns, strict=True):
        to_hazards.index_put_(place, column.grad.bfloat16(), accumulate=True)
    slopes[t.HAZARDS] += to_hazards[:, LONGEST_WINDOW:]
    surprise = company_loss(company, streams.company)
    torch.autograd.backward([logits, surprise], [slopes, None])
    streams.earlier_hazards = hazards[:, -LONGEST_WINDOW:]
    return np.r_[late.item(), doubled.item(), losses, surprise.item()]


def _pool(material, work, clips, step, steps, seed):
    """The clips to draw from, and the fresh ones among them. It grows, so that a second process can render ahead."""
    ordinary, few = range(min(clips, FIRST_CLIPS + step * 2 // 3)), max(1, clips // 8)
    hard = range(clips, clips + few if step >= HARD_FROM * steps else 0)
    fresh = range(clips + few, clips + 2 * few if step >= FIRST_SOUNDS_FROM * steps else 0)
    for numbers, makers in ((ordinary, MAKERS), (hard, HARD_MAKERS), (fresh, {FirstSounds: 1.0})):
        render(material, work, seed, numbers, makers)
    return [*ordinary, *hard, *hard, *fresh, *fresh], fresh


def _rate(step, steps):
    turn = FIRST_SOUNDS_FROM * steps
    if step < turn:
        return PEAK_RATE * min((step + 1) / 100, 1, 1.3 * (1 - step / turn))
    return PEAK_RATE / 4 * min((step - turn + 1) / 100, (steps - step) / (steps - turn))


def fit(material, work, clips, steps, seed):
    torch.manual_seed(seed)
    model, checkpoint, done = Network(), work / "checkpoint.pt", 0
    optimiser = SOAP(model.parameters(), betas=(0.95, 0.99), weight_decay=0.01, precondition_frequency=20)
    if checkpoint.exists():
        weights, moments, done = torch.load(checkpoint)
        model.load_state_dict(weights)
        optimiser.load_state_dict(moments)
    running, began = 0.0, time.monotonic()
    for step in range(done, steps):
        if step % CHECKPOINT_STEPS == 0:
            streams = Streams(work, *_pool(material, work, clips, step, steps, seed), [seed, step])
        optimiser.param_groups[0]["lr"] = _rate(step, steps)
        optimiser.zero_grad()
        running += learn_from(streams, model) / CHECKPOINT_STEPS
        torch.nn.utils.clip_grad_norm_(model.parameters(), 200.0)
        optimiser.step()
        streams.advance(range(STREAMS))
        if (step + 1) % CHECKPOINT_STEPS == 0:
            print(f"step {step + 1}, {time.monotonic() - began:.0f} s, losses {running.round(1).tolist()}", flush=True)
            running = 0.0
            torch.save((model.state_dict(), optimiser.state_dict(), step + 1), checkpoint.with_suffix(".new"))
            checkpoint.with_suffix(".new").replace(checkpoint)
    return model


def main(words=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--clips", type=int, default=4000, help="each holds 8 seconds of sound, and takes 4 MB")
    parser.add_argument("--steps", type=int, default=40000)
    parser.add_argument("--render-only", action="store_true", help="run this beside it, on a second core")
    add_output_option(parser)
    arguments = parser.parse_args(words)
    arguments.work.mkdir(parents=True, exist_ok=True)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    material = cache(partial(Material, arguments.corpus))
    if arguments.render_only:
        render(material, arguments.work, arguments.seed, range(FIRST_CLIPS, arguments.clips))
        return
    model = fit(material, arguments.work, arguments.clips, arguments.steps, arguments.seed)
    save_model(arguments.into, "notes", **model.weights())


if __name__ == "__main__":
    main()
