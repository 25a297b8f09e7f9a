"""Small SVG pictures. Every word that goes into one is escaped here."""

from collections.abc import Sequence
from html import escape
from statistics import median

import numpy as np

from rtviolin_engine.judging.review import Progress
from rtviolin_engine.played import PlayedNote
from rtviolin_ui import theme

_RANGE_CENTS, _BAND_CENTS = 40, 10
_CURVE_POINTS = 48


def _svg(width: int, height: int, label: str, parts: Sequence[str]) -> str:
    return f'<svg viewBox="0 0 {width} {height}" role="img" aria-label="{escape(label)}">{"".join(parts)}</svg>'


def _text(x: float, y: float, words: object, anchor: str = "middle") -> str:
    return f'<text x="{x:.0f}" y="{y:.0f}" text-anchor="{anchor}">{escape(str(words))}</text>'


def _line(xs: Sequence[float] | np.ndarray, ys: Sequence[float] | np.ndarray, colour: str, width: float = 1) -> str:
    points = " ".join(f"{x:.1f},{y:.1f}" for x, y in zip(xs, ys, strict=True))
    return f'<polyline points="{points}" stroke="{colour}" stroke-width="{width}"/>'


def intonation(rows: Sequence[tuple[str, str, Sequence[float]]]) -> str:
    """For each label, colour and list of cents: the median as a dot, on a line over the middle half."""

    def x(cents: float) -> float:
        return 215 + 3.5 * min(max(cents, -_RANGE_CENTS), _RANGE_CENTS)

    height = 20 * len(rows) + 28
    parts = [f'<rect x="{x(-_BAND_CENTS)}" y="22" width="{7 * _BAND_CENTS}" height="{height}" class="band"/>']
    parts += [
        _line([x(0)] * 2, [22, height], theme.DIM),
        _text(x(-30), 14, "flat"),
        _text(x(0), 14, "in tune"),
        _text(x(30), 14, "sharp"),
    ]
    parts += [_text(400, 14, "cents", "end"), _text(450, 14, "notes", "end")]
    for row, (label, colour, cents) in enumerate(rows):
        y, middle = 36 + 20 * row, median(cents)
        parts += [
            _text(66, y + 4, label, "end"),
            _line([x(each) for each in np.percentile(cents, [25, 75])], [y, y], colour, 3),
        ]
        parts += [f'<circle cx="{x(middle):.1f}" cy="{y}" r="5.5" fill="{colour}"/>']
        parts += [_text(400, y + 4, f"{round(middle):+d}", "end"), _text(450, y + 4, len(cents), "end")]
    return _svg(460, height, "Intonation", parts)


def days(progress: Sequence[Progress]) -> str:
    parts = []
    for place, day in enumerate(progress):
        x, height = 34 + 64 * place, 0.8 * day.right_percent
        parts += [f'<rect x="{x - 24}" y="{100 - height:.0f}" width="48" height="{height:.0f}" fill="{theme.RIGHT}"/>']
        parts += [_text(x, 94 - height, f"{day.right_percent} %"), _text(x, 116, day.label)]
    return _svg(460, 122, "Right notes", parts)


def curves(
    series: Sequence[tuple[str, Sequence[tuple[float, float]]]], ticks: Sequence[tuple[float, str]], unit: str
) -> str:
    """Lines of a colour each, over shared axes."""
    points = np.array([point for _, each in series for point in each])
    xs, top = [points[:, 0].min(), points[:, 0].max() + 1e-6], 20 * np.ceil(1.15 * np.percentile(points[:, 1], 98) / 20)
    parts = [_text(0, 12, unit, "start")]
    for share in (0, 0.25, 0.5, 0.75, 1):
        parts += [
            _line([44, 990], [190 - 165 * share] * 2, "#ddd8cc"),
            _text(38, 194 - 165 * share, f"{top * share:.0f}", "end"),
        ]
    inside = [(at, label) for at, label in ticks if xs[0] <= at <= xs[1]]
    parts += [_text(np.interp(at, xs, [50, 975]), 210, label) for at, label in inside[:: len(inside) // 12 + 1]]
    for colour, each in (entry for entry in series if entry[1]):
        along, values = (np.array(column) for column in zip(*each, strict=True))
        parts.append(_line(np.interp(along, xs, [50, 975]), np.interp(values, [0, top], [190, 25]), colour, 2))
    return _svg(1000, 216, unit, parts)


def note_curves(note: PlayedNote, colour: str) -> str:
    """Pitch within 50 cents as a line, over the last 30 dB of intensity as a shade."""
    points = note.curve[:: len(note.curve) // _CURVE_POINTS + 1] * (2 if len(note.curve) == 1 else 1)
    xs, loudest = np.linspace(0, 100, len(points)), max((point.level_db for point in points), default=0)
    shade = " ".join(
        f"{x:.0f},{min(50, 8 + 1.4 * (loudest - point.level_db)):.0f}" for x, point in zip(xs, points, strict=True)
    )
    pitch = _line(xs, [25 - min(max(point.cents, -48), 48) / 2 for point in points], colour, 2)
    return _svg(
        100,
        50,
        "Pitch and intensity",
        [f'<polygon points="0,50 {shade} 100,50"/>', _line([0, 100], [25, 25], theme.DIM, 0.5), pitch],
    )
