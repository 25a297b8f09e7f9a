"""What the note network pays for being late, wrong or unsure. Tensors are (row, frame, stream, pitch)."""

import math

import numpy as np
import torch
from torch.nn import functional

from rtviolin_engine.kernels import kernel
from training import note_targets as t
from training.note_network import bits_of, narrow, widen
from training.note_targets import FULL, LONGEST_WINDOW, UNKNOWN

_FRAMES_LATE = torch.arange(LONGEST_WINDOW)
# What a note costs, in nats, for each frame that it is announced later: quick, slow, and after a pause.
_LATENESS = torch.stack(
    [0.24 * _FRAMES_LATE, 0.15 * _FRAMES_LATE, 0.06 * _FRAMES_LATE + 0.12 * (_FRAMES_LATE - 11).relu()]
)
_SAME_ANNOUNCEMENT_FRAMES = 3
# For each row, the weights of the target's "no" and of its "yes". A note that is overdue is so in every frame.
_WEIGHTS = np.array([[0.17, 0.17], [0.1, 0.2], [1, 0.015], [1, 0.04], [1, 0], [0.15, 0.3], [0.3, 0.3], [0.2, 0.2]])


@kernel
def _charge(logits, targets, slopes, losses):
    """Cross-entropy for probabilities, and the absolute error for the age and the rise."""
    for row in range(len(logits)):
        values, wanted, out = logits[row].ravel(), targets[row].ravel(), slopes[row].ravel()
        no, yes = _WEIGHTS[row]
        for i in range(len(values)):
            if wanted[i] == UNKNOWN or (wanted[i] == 0 and row < t.AGE and widen(values[i]) < -12):
                continue
            belief, truth = 1 / (1 + math.exp(-widen(values[i]))), wanted[i] / FULL
            if row < t.AGE:
                losses[row] -= yes * truth * math.log(belief + 1e-9) + no * (1 - truth) * math.log(1 + 1e-9 - belief)
                out[i] = narrow(no * (1 - truth) * belief - yes * truth * (1 - belief))
            else:
                losses[row] += yes * abs(belief - truth)
                out[i] = narrow(yes * np.sign(belief - truth) * belief * (1 - belief))


def frame_losses(logits, targets):
    """Each row's loss, and its slope. Most targets are unknown or long since met, which a loop can skip."""
    slopes, losses = torch.zeros_like(logits), np.zeros(len(logits))
    _charge(bits_of(logits), targets, bits_of(slopes), losses)
    return losses, slopes


def window_frames(windows, last_frame):
    """The frames of each window, padded to one length."""
    return (windows[:, t.FIRST_FRAME, None] + _FRAMES_LATE).clamp(max=last_frame)


def window_losses(own, other, windows):
    """Late or missed notes, and doubled ones, from the hazards' logits in each window's two columns.

    A note's likelihood sums over the frame of its first announcement, so its label need not say which that is.
    """
    inside = (windows[:, t.LAST_FRAME] - windows[:, t.FIRST_FRAME])[:, None] >= _FRAMES_LATE
    urges = functional.softplus(own) + functional.softplus(other) * windows[:, t.OTHER_SHARE, None] / FULL + 1e-12
    hazards, so_far = -torch.expm1(-urges), urges.cumsum(1)
    first = hazards.log() - (so_far - urges)
    late = -(first - _LATENESS[windows[:, t.HURRY]]).masked_fill(~inside, -1e4).logsumexp(1).sum()
    announced = 1 - (-so_far.detach()).exp()[:, :-_SAME_ANNOUNCEMENT_FRAMES]
    rises = hazards.diff(dim=1).relu()[:, _SAME_ANNOUNCEMENT_FRAMES - 1 :]
    doubled = announced * rises * inside[:, _SAME_ANNOUNCEMENT_FRAMES:]
    return late, doubled[windows[:, t.HAZARD] == t.REPEAT].sum()


def company_loss(logits, targets):
    known = (targets != UNKNOWN).float()
    return 0.01 * functional.binary_cross_entropy_with_logits(logits, (targets == 1).float(), known, reduction="sum")
