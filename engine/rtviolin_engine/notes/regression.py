"""Lin et al.'s sliding regularised regression, W = P R with P = (HᵀH + λI)⁻¹, kept without any inversion."""

import numpy as np

from rtviolin_engine.kernels import Array, kernel


class SlidingRegression:
    """Fits templates W so that the last few spectra V ≈ H W, drawn towards a prior C_W."""

    def __init__(self, templates: int, bins: int, window_frames: int, smoothness: float, refresh_frames: int) -> None:
        self._smoothness, self._refresh_frames = smoothness, refresh_frames
        self._intensities = np.zeros((window_frames, templates))
        self._spectra = np.zeros((window_frames, bins))
        self._inverse = np.zeros((templates, templates))
        self._products = np.zeros((templates, bins))
        self.templates = np.zeros((templates, bins))
        self.reset()

    def reset(self) -> None:
        self._intensities[:] = self._spectra[:] = self._frames = 0
        self._refresh()

    def forget(self, template: int) -> None:
        self._intensities[:, template] = 0
        self._refresh()

    def process(self, intensities: Array, spectrum: Array, prior: Array) -> Array:
        oldest = self._frames % len(self._spectra)
        _slide(self._inverse, self._products, self._intensities[oldest], self._spectra[oldest], intensities, spectrum)
        self._frames += 1
        if self._frames % self._refresh_frames == 0:  # downdates drift
            self._refresh()
        _solve(self._inverse, self._products, prior, self._smoothness, self.templates)
        return self.templates

    def _refresh(self) -> None:
        _rebuild(self._inverse, self._products, self._intensities, self._spectra, self._smoothness)


@kernel
def _add_frame(inverse: Array, products: Array, intensities: Array, spectrum: Array, sign: float) -> None:
    """Woodbury's identity for one frame: equations 22 and 25 with sign −1, 24 and 26 with +1."""
    count = len(intensities)
    gain, scale = np.zeros(count), sign
    for i in range(count):
        for j in range(count):
            gain[i] += inverse[i, j] * intensities[j]
        scale += gain[i] * intensities[i]
    for i in range(count):
        for j in range(count):
            inverse[i, j] -= gain[i] * gain[j] / scale
        weight = sign * intensities[i]
        for k in range(len(spectrum) if weight else 0):
            products[i, k] += weight * spectrum[k]


@kernel
def _slide(inverse: Array, products: Array, old_h: Array, old_v: Array, intensities: Array, spectrum: Array) -> None:
    _add_frame(inverse, products, old_h, old_v, -1.0)
    _add_frame(inverse, products, intensities, spectrum, 1.0)
    for i in range(len(old_h)):
        old_h[i] = intensities[i]
    for k in range(len(old_v)):
        old_v[k] = spectrum[k]


@kernel
def _rebuild(inverse: Array, products: Array, intensities: Array, spectra: Array, smoothness: float) -> None:
    inverse[:] = products[:] = 0.0
    for i in range(len(inverse)):
        inverse[i, i] = 1 / smoothness
    for frame in range(len(spectra)):
        _add_frame(inverse, products, intensities[frame], spectra[frame], 1.0)


@kernel
def _solve(inverse: Array, products: Array, prior: Array, smoothness: float, templates: Array) -> None:
    """Equation 13."""
    templates[:] = 0.0
    for i in range(len(inverse)):
        for j in range(len(inverse)):
            weight = inverse[i, j]
            if weight != 0:
                for k in range(products.shape[1]):
                    templates[i, k] += weight * (products[j, k] + smoothness * prior[j, k])
