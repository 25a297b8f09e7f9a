"""The drone and the metronome's tick. Both are shaped so that cancelling.py can take them out of the input again."""

import numpy as np
from numpy.typing import NDArray

DRONE_PARTIALS = (0.12, 0.07, 0.04, 0.02)  # few, so that the higher ones always tell a violin in unison
DRONE_FADE_SECONDS = 0.4
# Above the highest note, and so smooth that all of it lies in a narrow band. No room can move it out of that.
TICK_HZ, TICK_HALF_BAND_HZ = 4700.0, 170.0
TICK_LEAD_SECONDS = 0.03  # from the start of its samples to the beat


def tick(rate_hz: int, is_accented: bool) -> NDArray[np.float32]:
    seconds = np.arange(round(2 * TICK_LEAD_SECONDS * rate_hz)) / rate_hz - TICK_LEAD_SECONDS
    width_seconds, level = (0.0065, 0.7) if is_accented else (0.004, 0.3)
    envelope = level * np.exp(-0.5 * (seconds / width_seconds) ** 2)
    return (envelope * np.sin(2 * np.pi * TICK_HZ * seconds)).astype(np.float32)
