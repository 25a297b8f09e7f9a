"""Spectrograms, one above the other, as a PNG file."""

import numpy as np
from PySide6.QtGui import QImage
from scipy.signal import stft

WIDTH, HEIGHT, RANGE_DB = 1600, 300, 70


def save_spectrograms(path, sounds, rate_hz, top_hz=5000):
    """Each is scaled to its own loudest point."""
    strips = []
    for sound in sounds:
        hz, _, cells = stft(sound, rate_hz, nperseg=2048, noverlap=2048 - min(2048, max(1, len(sound) // WIDTH)))
        levels_db = 20 * np.log10(np.abs(cells) / (np.abs(cells).max() + 1e-12) + 1e-9)
        bins = np.searchsorted(hz, np.linspace(top_hz, 0, HEIGHT))
        columns = np.linspace(0, levels_db.shape[1] - 1, WIDTH).astype(int)
        strips += [np.clip(-levels_db[bins][:, columns] / RANGE_DB, 0, 1), np.zeros((3, WIDTH))]
    grey = np.ascontiguousarray(255 * np.vstack(strips), np.uint8)
    QImage(grey.data, WIDTH, len(grey), WIDTH, QImage.Format.Format_Grayscale8).save(str(path))
