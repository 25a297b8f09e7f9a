"""Lin et al.'s note tracker: one moving harmonic template for each note, and a guard template for the rest."""

import numpy as np

from rtviolin_engine.framing import BIN_HZ
from rtviolin_engine.kernels import Array, kernel
from rtviolin_engine.notes.regression import SlidingRegression
from rtviolin_engine.notes.settings import TrackerSettings

GUARD = 0
TRACKED_BINS = 480
_LOWEST_BIN = 6
_LOBE_BINS = 2.6
_PITCH_PARTIALS = 6


class NoteTracker:
    """Owns a note from `add` to `remove`, through vibrato and slides. A note is known by its row."""

    def __init__(self, most_notes: int, settings: TrackerSettings) -> None:
        self._settings = settings
        rows = most_notes + 1
        self._regression = SlidingRegression(
            rows, TRACKED_BINS, settings.window_frames, settings.template_smoothness, settings.refresh_frames
        )
        self._spectrum = np.zeros(TRACKED_BINS)
        self.templates = np.zeros((rows, TRACKED_BINS))
        self.intensities = np.zeros(rows)
        self.hz = np.zeros(rows)  # 0 marks a free row

    def reset(self) -> None:
        self._regression.reset()
        self.templates[:] = self.intensities[:] = self.hz[:] = 0

    def process(self, magnitudes: Array) -> None:
        settings = self._settings
        _weigh(magnitudes, self.templates, settings.intensity_smoothness, self._spectrum, self.intensities)
        fitted = self._regression.process(self.intensities, self._spectrum, self.templates)
        _mask(fitted, self._spectrum, self.hz, settings.mask_share, self.templates)

    def add(self, hz: float) -> int:
        row = 1 + int(self.hz[1:].argmin())
        self.hz[row] = hz
        self.intensities[row] = _cut(self._spectrum, hz / BIN_HZ, self._settings.mask_share, self.templates[row])
        return row

    def remove(self, row: int) -> None:
        self.hz[row] = self.intensities[row] = self.templates[row] = 0
        self._regression.forget(row)


@kernel
def _weigh(magnitudes: Array, templates: Array, smoothness: float, spectrum: Array, intensities: Array) -> None:
    """Normalise the frame and solve equation 28, by projected Gauss-Seidel steps that keep intensities positive."""
    for k in range(_LOWEST_BIN, TRACKED_BINS):
        spectrum[k] = magnitudes[k]
    _normalise(spectrum)
    rows = len(templates)
    gram, drive = np.zeros((rows, rows)), np.zeros(rows)
    for i in range(rows):
        gram[i, i] = _dot(templates[i], templates[i])
        if gram[i, i]:  # most rows are free
            drive[i] = _dot(templates[i], spectrum) + smoothness * intensities[i]
            for j in range(i):
                gram[i, j] = gram[j, i] = _dot(templates[i], templates[j])
    for _ in range(8):
        for i in range(rows):
            rest = drive[i]
            for j in range(rows):
                rest -= gram[i, j] * intensities[j] if j != i else 0.0
            intensities[i] = max(0.0, rest / (gram[i, i] + smoothness)) if gram[i, i] > 0 else 0.0


@kernel
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for k in range(len(a)):
        total += a[k] * b[k]
    return total


@kernel
def _normalise(values: Array) -> float:
    length = np.sqrt(_dot(values, values))
    scale = 1 / length if length > 1e-15 else 0.0
    for k in range(len(values)):
        values[k] *= scale
    return length


@kernel
def _band(fundamental: float, order: int, share: float) -> tuple[int, int]:
    """The bins of one partial in the mask of equation 29."""
    centre = order * fundamental
    reach = min(max(share * centre, _LOBE_BINS), 0.35 * fundamental)
    return int(centre - reach) + 1, min(int(centre + reach) + 1, TRACKED_BINS)


@kernel
def _cut(source: Array, fundamental: float, share: float, template: Array) -> float:
    """Equation 30."""
    template[:] = 0.0
    for order in range(1, int(TRACKED_BINS / fundamental) + 1):
        first, end = _band(fundamental, order, share)
        for k in range(first, end):
            template[k] = max(source[k], 0.0)
    return _normalise(template)


@kernel
def _mask(fitted: Array, spectrum: Array, hz: Array, share: float, templates: Array) -> None:
    """Confine each template to its partials, read its pitch anew, and leave all else to the guard."""
    for k in range(TRACKED_BINS):  # a trace of the frame lets an empty guard start again
        templates[GUARD, k] = max(fitted[GUARD, k], 0.0) + 0.01 * spectrum[k]
    for row in range(1, len(hz)):
        if hz[row] == 0:
            continue
        fundamental = hz[row] / BIN_HZ
        _cut(fitted[row], fundamental, share, templates[row])
        moment, mass = 1e-9 * fundamental, 1e-9
        for order in range(1, int(TRACKED_BINS / fundamental) + 1):
            first, end = _band(fundamental, order, share)
            for k in range(first, end):
                templates[GUARD, k] = 0.0
                if order <= _PITCH_PARTIALS:
                    moment += templates[row, k] ** 4 * k / order
                    mass += templates[row, k] ** 4
        hz[row] = max(moment / mass, _LOWEST_BIN) * BIN_HZ
    _normalise(templates[GUARD])
