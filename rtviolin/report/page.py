"""Lays the figures of one or more takes out as a page. Users' words reach it only through `escape`."""

from collections.abc import Callable, Iterable, Sequence
from html import escape
from pathlib import Path
from statistics import median

from rtviolin.api import plan_fingering
from rtviolin.report import charts, figures
from rtviolin.report.figures import Take
from rtviolin.settings import Config
from rtviolin_engine.played import PlayedNote
from rtviolin_engine.score import Score
from rtviolin_ui import theme

_TAKE_COLOURS = (theme.INK, theme.SHARP, theme.FLAT, "#7a5aa6", "#6b7d00")
_LISTED_BARS = 8
_COMPARED_NOTES = 24


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    body = "".join("<tr>" + "".join(f"<td>{escape(str(cell))}</td>" for cell in row) + "</tr>" for row in rows)
    head = "".join(f"<th>{escape(cell)}</th>" for cell in header)
    return f'<div class="table"><table><tr>{head}</tr>{body}</table></div>' if body else "<p>None.</p>"


class Report:
    def __init__(self, takes: Sequence[Take], score: Score | None, config: Config) -> None:
        self._takes, self._score, self._instrument = takes, score, config.instrument
        self._suggested = plan_fingering(score, None, config) if score else []

    @property
    def title(self) -> str:
        return self._score.title if self._score else self._takes[0].name

    def html(self) -> str:
        score = self._score
        strings = " ".join(
            f'<b style="color:{self._colour(name)}">●</b> {escape(name)}' for name in self._instrument.strings
        )
        sections = [
            ("", "", self._summary()),
            (
                "Bars that most need work",
                "By notes out of tune, wrong, missed or extra.",
                self._beside(self._bars) if score else "<p>Give a score with --score to see them.</p>",
            ),
            (
                "Intonation by string and finger",
                f"The dot is the median, and the line covers the middle half. Strings: {strings}",
                self._beside(self._by_string_and_finger),
            ),
            (
                "Intonation by note",
                "Against equal temperament, at the A that you played to.",
                self._beside(self._by_note),
            ),
            ("Tempo", "", self._tempo()),
            ("Vibrato", "The width is the swing to either side.", self._beside(self._vibrato)),
            ("The same notes in each take", "The longest notes that every take has.", self._compared()),
            (
                "Fingerings heard that differ from those suggested",
                "The string is estimated from the sound, and the finger follows from it, so take these as questions.",
                self._beside(self._differences) if score else "",
            ),
            (
                "Every note",
                "The line is the pitch, within 50 cents, and the shade the intensity. A/1 is A string, finger 1.",
                self._beside(self._every_note),
            ),
        ]
        body = "".join(
            f"<section>{f'<h2>{head}</h2>' * bool(head)}<p>{aside}</p>{content}</section>"
            for head, aside, content in sections
            if content
        )
        return f"<header><p>Practice review</p><h1>{escape(self.title)}</h1></header>{body}"

    def _colour(self, string: str) -> str:
        return theme.string_colour(self._instrument, string)

    def _heading(self, index: int) -> str:
        return f'<b style="color:{_TAKE_COLOURS[index % len(_TAKE_COLOURS)]}">━ {escape(self._takes[index].name)}</b>'

    def _beside(self, draw: Callable[[Take], str]) -> str:
        columns = []
        for index, take in enumerate(self._takes):
            heading = f"<h3>{self._heading(index)}</h3>" if len(self._takes) > 1 else ""
            columns.append(f"<div>{heading}{draw(take) if take.notes else '<p>No notes were heard.</p>'}</div>")
        return f'<div class="takes">{"".join(columns)}</div>'

    def _summary(self) -> str:
        rows = []
        for take in self._takes:
            tempos = figures.tempo_curve(take, self._score) if self._score else []
            slips = sum(note.match.verdict != "right" for note in take.notes if note.match) if self._score else "–"
            seconds = round(max((note.end_seconds or 0 for note in take.notes), default=0))
            tempo = f"♩ = {median(bpm for _, bpm in tempos):.0f}" if tempos else "–"
            rows.append(
                [
                    take.name,
                    f"{seconds // 60}:{seconds % 60:02d}",
                    len(take.notes),
                    f"{figures.in_tune_percent(take.notes):.0f} %",
                    slips,
                    tempo,
                ]
            )
        return _table(
            ["Take", "Length", "Notes", f"Within {theme.IN_TUNE_CENTS} cents", "Wrong or extra", "Tempo"], rows
        )

    def _bars(self, take: Take) -> str:
        bars = figures.hardest_bars(take, self._score)[:_LISTED_BARS] if self._score else []
        return _table(
            ["Bar", "Notes", "Slips", "Cents off, on average"],
            [[*bar[:3], f"{bar.mean_cents_off:.0f}"] for bar in bars],
        )

    def _by_string_and_finger(self, take: Take) -> str:
        strings = figures.cents_by(take.notes, lambda note: note.fingering.string)
        fingers = figures.cents_by(take.notes, lambda note: note.fingering.finger)
        rows = [
            (f"{name} string", self._colour(name), strings[name])
            for name in self._instrument.strings[::-1]
            if name in strings
        ]
        return charts.intonation(
            rows + [(f"finger {f}" if f else "open", theme.LINE, fingers[f]) for f in sorted(fingers)]
        )

    def _by_note(self, take: Take) -> str:
        groups = figures.cents_by(take.notes, lambda note: (note.on.pitch, note.fingering.string))
        return charts.intonation(
            [(theme.printed_name(p), self._colour(s), groups[p, s]) for p, s in sorted(groups, reverse=True)]
        )

    def _tempo(self) -> str:
        score = self._score
        curves = [figures.tempo_curve(take, score) if score else figures.pace_curve(take) for take in self._takes]
        if not any(curves):
            return "<p>There are too few notes to tell.</p>"
        if score:
            ticks, unit = [(bar.quarter, f"bar {bar.number}") for bar in score.bars], "quarter notes a minute"
        else:
            last = max(curve[-1][0] for curve in curves if curve)
            ticks, unit = [(float(second), f"{second} s") for second in range(0, int(last) + 1, 5)], "notes a minute"
        series = [(_TAKE_COLOURS[index % len(_TAKE_COLOURS)], curve) for index, curve in enumerate(curves)]
        return charts.curves(series, ticks, unit) + f"<p>{' &emsp; '.join(map(self._heading, range(len(curves))))}</p>"

    def _vibrato(self, take: Take) -> str:
        rows = []
        for finger in range(1, 5):
            long = [n for n in take.notes if n.fingering.finger == finger and (n.end_seconds or 0) - n.on.time > 0.3]
            heard = [note.technique for note in long if note.technique and note.technique.vibrato]
            if long:
                sizes = (
                    [
                        f"{median(t.vibrato_hz for t in heard):.1f} Hz",
                        f"{median(t.vibrato_cents for t in heard):.0f} cents",
                    ]
                    if heard
                    else ["–", "–"]
                )
                rows.append([finger, f"{len(heard)} of {len(long)}", *sizes])
        return _table(["Finger", "Long notes with vibrato", "Rate", "Width"], rows)

    def _where(self, note: PlayedNote) -> str:
        if self._score and note.match and note.match.index is not None:
            return "bar {}, beat {:.3g}".format(*self._score.bar_and_beat(self._score.notes[note.match.index].quarter))
        return f"{note.on.time:.1f} s"

    def _differences(self, take: Take) -> str:
        rows = []
        for index, note in take.right_notes():
            heard, suggested = note.fingering, self._suggested[index]
            if suggested.string and (suggested.string, suggested.finger) != (heard.string, heard.finger):
                hands = (f"{h.string} string, finger {h.finger}, position {h.position}" for h in (heard, suggested))
                rows.append([self._where(note), theme.printed_name(note.on.pitch), *hands])
        return _table(["Where", "Note", "Heard", "Suggested"], rows)

    def _card(self, note: PlayedNote) -> str:
        hand, verdict = note.fingering, note.match.verdict if note.match else "right"
        remark = f"{round(note.cents):+d}¢" if verdict == "right" else f"<em>{escape(verdict)}</em>"
        name, finger = theme.printed_name(note.on.pitch), f"{escape(hand.string)}/{hand.finger}"
        caption = f"<b>{name}</b> {remark} · {finger}<br>{self._where(note)}"
        return (
            f"<figure>{charts.note_curves(note, self._colour(hand.string))}<figcaption>{caption}</figcaption></figure>"
        )

    def _every_note(self, take: Take) -> str:
        return f'<div class="cards">{"".join(map(self._card, take.notes))}</div>'

    def _compared(self) -> str:
        if not self._score or len(self._takes) < 2:
            return ""
        notes, played = self._score.notes, [dict(take.right_notes()) for take in self._takes]
        shared = sorted(set(played[0]).intersection(*played), key=lambda index: -notes[index].length)[:_COMPARED_NOTES]
        rows = (
            f"<tr><th>{self._heading(number)}</th>"
            + "".join(f"<td>{self._card(each[index])}</td>" for index in sorted(shared))
            + "</tr>"
            for number, each in enumerate(played)
        )
        return f'<div class="table"><table class="compared">{"".join(rows)}</table></div>' if shared else ""


def page_of(reports: Sequence[Report]) -> str:
    """One report for each piece."""
    style, title = Path(__file__).with_name("style.css").read_text("utf-8"), escape(reports[0].title)
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><link rel="icon" href="data:,">'
        f'<meta name="viewport" content="width=device-width"><title>{title}</title><style>{style}</style></head>'
        f"<body>{''.join(report.html() for report in reports)}</body></html>\n"
    )
