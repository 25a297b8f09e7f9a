"""The twin of rtviolin_engine.notes.network, for all frames at once. Tensors are (unit, frame, stream, pitch)."""

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from rtviolin_engine.frame import PITCHES
from rtviolin_engine.kernels import kernel
from rtviolin_engine.notes import network as net
from rtviolin_engine.notes.network import sigmoid
from rtviolin_engine.notes.network_input import BAND_SEMITONES, BAND_STARTS, TAPS
from training.corpus import joined
from training.note_clips import COMPANY

CENTRE, SPREAD = 96, 64  # of a plane's bytes; so scaled, they are exact in bfloat16


@kernel
def widen(bits):
    return np.uint32(np.uint32(bits) << 16).view(np.float32)


@kernel
def narrow(value):
    return np.uint16((np.float32(value).view(np.uint32) + np.uint32(0x8000)) >> 16)


@kernel
def gather(planes, stream, taps, bands):
    """One stream's inputs, from its flattened planes. `taps` holds the bits of bfloat16 numbers."""
    for frame in range(len(planes)):
        for tap in range(len(TAPS)):
            source, target = planes[frame, TAPS[tap] :], taps[tap, frame, stream]
            for pitch in range(PITCHES):
                target[pitch] = narrow((np.float32(source[pitch]) - np.float32(CENTRE)) * np.float32(1 / SPREAD))
        for band, start in enumerate(BAND_STARTS):
            total = planes[frame, start : start + BAND_SEMITONES].sum()
            bands[band, frame, stream] = (total / BAND_SEMITONES - CENTRE) / SPREAD


@kernel
def _scan(gates, offers, state, memories):
    for unit in range(len(gates)):
        memory = state[unit]
        for frame in range(gates.shape[1]):
            gate, offer, out = gates[unit, frame], offers[unit, frame], memories[unit, frame]
            for i in range(len(memory)):
                memory[i] += sigmoid(widen(gate[i])) * (widen(offer[i]) - memory[i])
                out[i] = narrow(memory[i])


@kernel
def _scan_back(gates, offers, first, memories, slopes, to_gates, to_offers):
    for unit in range(len(gates)):
        carried = np.zeros(gates.shape[2], np.float32)
        for frame in range(gates.shape[1] - 1, -1, -1):
            before = memories[unit, frame - 1] if frame else first[unit]
            gate, offer, slope = gates[unit, frame], offers[unit, frame], slopes[unit, frame]
            to_gate, to_offer = to_gates[unit, frame], to_offers[unit, frame]
            for i in range(len(carried)):
                share, total = sigmoid(widen(gate[i])), carried[i] + widen(slope[i])
                carried[i] = total * (np.float32(1) - share)
                to_offer[i] = narrow(total * share)
                to_gate[i] = narrow(carried[i] * share * (widen(offer[i]) - widen(before[i])))


def bits_of(tensor):
    return tensor.detach().view(torch.uint16).numpy().reshape(*tensor.shape[:2], -1)


class _Remember(torch.autograd.Function):
    """`state` is the memory before the first frame, and is left as that after the last."""

    @staticmethod
    def forward(context, gated, state):
        units = len(state)
        context.first = bits_of(state.bfloat16()).reshape(units, -1)
        memories = torch.empty_like(gated[:units])
        _scan(bits_of(gated[:units]), bits_of(gated[units:]), state.numpy().reshape(units, -1), bits_of(memories))
        context.save_for_backward(gated, memories)
        return memories

    @staticmethod
    def backward(context, slopes):
        gated, memories = context.saved_tensors
        units, out = len(memories), torch.empty_like(gated)
        halves = [bits_of(half) for tensor in (gated, out) for half in (tensor[:units], tensor[units:])]
        _scan_back(*halves[:2], context.first, bits_of(memories), bits_of(slopes.contiguous()), *halves[2:])
        return out, None


@kernel
def _spread_rivals(shared, rivals, backwards):
    for index, semitones in enumerate(net.RIVAL_SEMITONES):
        first, end = max(0, -semitones), min(PITCHES, PITCHES - semitones)
        for unit in range(len(shared)):
            for row in range(shared.shape[1]):
                theirs = shared[unit, row, first + semitones : end + semitones]
                mine = rivals[index * len(shared) + unit, row, first:end]
                for i in range(end - first):
                    if backwards:
                        theirs[i] += widen(mine[i])
                    else:
                        mine[i] = narrow(theirs[i])


class _Rivals(torch.autograd.Function):
    @staticmethod
    def forward(context, shared):
        rivals = shared.new_zeros(len(shared) * len(net.RIVAL_SEMITONES), *shared.shape[1:])
        _spread_rivals(_by_pitch(shared.detach().float().numpy()), _by_pitch(bits_of(rivals)), False)
        return rivals

    @staticmethod
    def backward(context, slopes):
        shared = torch.zeros(net.SHARED_UNITS, *slopes.shape[1:])
        _spread_rivals(_by_pitch(shared.numpy()), _by_pitch(bits_of(slopes.contiguous())), True)
        return shared.bfloat16()


def _by_pitch(array):
    return array.reshape(len(array), -1, PITCHES)


@kernel
def _rectify(values, biases):
    """`biases` has one value for each unit, or one for each unit and row of pitches."""
    for unit in range(len(values)):
        rows = values[unit].reshape(biases.shape[1], -1)
        for index in range(len(rows)):
            row, bias = rows[index], biases[unit, index]
            for i in range(len(row)):
                row[i] = narrow(max(widen(row[i]) + bias, np.float32(0)))


@kernel
def _rectify_back(values, slopes, to_biases):
    for unit in range(len(values)):
        rows, slope_rows = values[unit].reshape(to_biases.shape[1], -1), slopes[unit].reshape(to_biases.shape[1], -1)
        for index in range(len(rows)):
            row, slope, total = rows[index], slope_rows[index], np.float32(0)
            for i in range(len(row)):
                slope[i] = slope[i] if row[i] else np.uint16(0)
                total += widen(slope[i])
            to_biases[unit, index] = total


class _Rectify(torch.autograd.Function):
    """Adds the bias and rectifies, in place. Torch's own takes a fifth of the training time in bfloat16."""

    @staticmethod
    def forward(context, values, biases):
        context.values, context.shape = bits_of(values), biases.shape
        _rectify(context.values, biases.detach().numpy().reshape(len(biases), -1))
        context.mark_dirty(values)
        return values

    @staticmethod
    def backward(context, slopes):
        slopes, to_biases = slopes.contiguous(), torch.empty(context.shape)
        _rectify_back(context.values, bits_of(slopes), to_biases.numpy().reshape(len(to_biases), -1))
        return slopes, to_biases


def _linear(layer, source):
    return torch.addmm(layer.bias.bfloat16()[:, None], layer.weight.bfloat16(), source.flatten(1)).view(
        -1, *source.shape[1:]
    )


def _rectified(layer, *parts, context=None):
    """A layer on the parts, as if they were joined."""
    weights = layer.weight.bfloat16().split([len(part) for part in parts], 1)
    out = weights[0] @ parts[0].flatten(1)
    for weight, part in zip(weights[1:], parts[1:], strict=True):
        out = out.addmm_(weight, part.flatten(1))
    biases = layer.bias if context is None else layer.bias[:, None, None] + context.float()
    return _Rectify.apply(out, biases).view(-1, *parts[0].shape[1:])


def _gates(inputs, units, longest_frames):
    layer = nn.Linear(inputs, 2 * units)
    layer.bias.data[:units] = -torch.linspace(-0.7, np.log(longest_frames), units)
    return layer


class Network(nn.Module):
    def __init__(self):
        super().__init__()
        self.local = nn.Linear(len(TAPS), net.LOCAL_UNITS)
        self.first_gates = _gates(net.LOCAL_UNITS, net.MEMORY_UNITS, 20)
        self.mix = nn.Linear(net.LOCAL_UNITS + net.MEMORY_UNITS, net.MIXED_UNITS)
        self.room = nn.Linear(net.POOLED_UNITS + len(BAND_STARTS), net.ROOM_UNITS)
        self.room_gates = _gates(net.ROOM_UNITS, net.ROOM_UNITS, 500)
        self.recall = nn.Linear(2 * net.ROOM_UNITS, net.ROOM_UNITS)
        self.context = nn.Linear(net.ROOM_UNITS, net.MIXED_UNITS)
        self.company = nn.Linear(net.ROOM_UNITS, len(COMPANY))  # only teaches the room's memory; it is not shipped
        self.rivals = nn.Linear(net.MIXED_UNITS + net.SHARED_UNITS * len(net.RIVAL_SEMITONES), net.MIXED_UNITS)
        self.second_gates = _gates(net.MIXED_UNITS, net.MEMORY_UNITS, 40)
        self.head = nn.Linear(net.MIXED_UNITS + net.MEMORY_UNITS, net.HEAD_UNITS)
        self.output = nn.Linear(net.HEAD_UNITS, len(net.OUTPUT_SCALES))
        self.output.bias.data[:] = torch.tensor([-4.0, -6.0, -7.0, -6.0, -6.0, 0.0, -1.0, -1.0])

    @staticmethod
    def blank_memories(streams):
        by_pitch = [torch.zeros(net.MEMORY_UNITS, streams, PITCHES) for _ in range(2)]
        return [*by_pitch, torch.zeros(net.ROOM_UNITS, streams)]

    def forward(self, taps, bands, memories):
        """Logits for each pitch, and for the company. `memories` are carried on in place."""
        local = _rectified(self.local, taps)
        mixed = _rectified(self.mix, local, _Remember.apply(_linear(self.first_gates, local), memories[0]))
        pooled, _, shared = mixed.split(
            [net.POOLED_UNITS, len(mixed) - net.POOLED_UNITS - net.SHARED_UNITS, net.SHARED_UNITS]
        )
        pooled = functional.max_pool1d(pooled.reshape(1, -1, PITCHES), PITCHES).view(pooled.shape[:3])
        room = _rectified(self.room, pooled, bands.bfloat16())
        recalled = _rectified(self.recall, room, _Remember.apply(_linear(self.room_gates, room), memories[2]))
        rivalled = _rectified(self.rivals, mixed, _Rivals.apply(shared), context=_linear(self.context, recalled))
        remembered = _Remember.apply(_linear(self.second_gates, rivalled), memories[1])
        head = _rectified(self.head, rivalled, remembered)
        return _linear(self.output, head), _linear(self.company, recalled).float()

    def weights(self):
        """As the engine reads them: for planes from 0 to 1, and with the rivals' bias moved to the context."""
        layers = {
            name: joined(getattr(self, name).weight, getattr(self, name).bias)
            for name in net.PITCH_LAYERS + net.ROOM_LAYERS
        }
        for layer, first in ((layers["local"], 1), (layers["room"], 1 + net.POOLED_UNITS)):
            layer[:, 0] -= layer[:, first:].sum(axis=1) * CENTRE / SPREAD
            layer[:, first:] *= 255 / SPREAD
        layers["context"][:, 0] += layers["rivals"][:, 0]
        return layers
