"""The true delay, from a probe that went out through the loudspeaker and came back into the input."""

import numpy as np

from rtviolin.analysis.faults import Finding
from rtviolin.api import Engine
from rtviolin.devices.probe import NOTES, sweep
from rtviolin_engine.events import NoteOn
from rtviolin_engine.kernels import Array

NEEDS_A_LOOP = "To measure it, turn the loudspeaker up, or run a cable from the output to the input."
_LONGEST_SECONDS = 0.55  # of a round trip; after it the notes begin
_LEAST_LIKENESS = 0.35
_MOST_INPUT_MS = 40
_STEP_SECONDS = 0.002


def round_trip_seconds(heard: Array, rate_hz: int) -> float | None:
    """`heard` begins as the sweep is handed to the driver."""
    sent = sweep(rate_hz)
    heard = heard[: len(sent) + round(_LONGEST_SECONDS * rate_hz)]
    if len(heard) <= len(sent):
        return None
    likeness = np.fft.irfft(np.fft.rfft(heard) * np.fft.rfft(sent, len(heard)).conj(), len(heard))
    lag = int(np.abs(likeness[: len(heard) - len(sent)]).argmax())
    most = np.linalg.norm(sent) * np.linalg.norm(heard[lag : lag + len(sent)])
    return lag / rate_hz if abs(likeness[lag]) > _LEAST_LIKENESS * most else None


def delay_finding(heard: Array, rate_hz: int, output_seconds: float, claimed_seconds: float, engine: Engine) -> Finding:
    """The latencies are those that the drivers claim for the output and the input."""
    if (trip := round_trip_seconds(heard, rate_hz)) is None:
        seen = f"The test sound did not come back. The input's driver claims {1e3 * claimed_seconds:.0f} ms."
        return Finding("delay", "cannot tell", seen, NEEDS_A_LOOP)
    step, starts, delays = round(_STEP_SECONDS * rate_hz), {tone.pitch: tone.start_seconds for tone in NOTES}, []
    for end in range(step, len(heard), step):
        pitches = [event.pitch for event in engine.process(heard[end - step : end]) if isinstance(event, NoteOn)]
        delays += [end / rate_hz - trip - starts.pop(pitch) for pitch in pitches if pitch in starts]
    input_ms = 1e3 * max(0.0, trip - output_seconds)
    seen = (
        f"Out and in again takes {1e3 * trip:.0f} ms; the drivers claim {1e3 * (output_seconds + claimed_seconds):.0f}."
    )
    if delays:
        seen += f" A note is known {input_ms + 1e3 * np.median(delays):.0f} ms after it starts."
    if input_ms > _MOST_INPUT_MS:
        cure = "Choose the input and the loudspeaker under WASAPI or JACK, not MME or Bluetooth, and a smaller buffer."
        return Finding("delay", "FAULT", seen, cure)
    return Finding("delay", "good", seen)
