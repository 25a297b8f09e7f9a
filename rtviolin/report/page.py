"""Lays the figures of one or more takes out as a page. Users' words reach it only through `escape`."""

from collections.abc import Callable, Iterable, Sequence
from html import escape
from itertools import count
from pathlib import Path
from statistics import median

from rtviolin.messages.news import FingeredPiece
from rtviolin.report import charts, figures
from rtviolin.report.figures import Take
from rtviolin.report.marked_page import MarkedPage
from rtviolin.report.sound import sound_address
from rtviolin_engine.judging.advice import Advice, printed
from rtviolin_engine.judging.marks import Mark, tally
from rtviolin_engine.judging.review import Progress, progress
from rtviolin_engine.played import PlayedNote, stroke_name
from rtviolin_ui import theme

_TAKE_COLOURS = (theme.INK, theme.SHARP, theme.FLAT, "#7a5aa6", "#6b7d00")
_LISTED_BARS = 8
_HEARD_TAKES = 6  # the newest; each adds half a megabyte a minute
_COMPARED_NOTES = 24


def _table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    body = "".join("<tr>" + "".join(f"<td>{escape(str(cell))}</td>" for cell in row) + "</tr>" for row in rows)
    head = "".join(f"<th>{escape(cell)}</th>" for cell in header)
    return f'<div class="table"><table><tr>{head}</tr>{body}</table></div>' if body else "<p>None.</p>"


class Report:
    """The takes of one piece. `days` is how it has gone, if more is known than these takes say."""

    def __init__(self, takes: Sequence[Take], piece: FingeredPiece, days: Sequence[Progress] = ()) -> None:
        self._takes, self._piece, self._score, self._instrument = takes, piece, piece.score, piece.settings.instrument
        self._days = days or progress((take.started, tally(take.review.marks)) for take in takes)
        self._sounds: dict[int, str] = {}  # for each take that can be heard, by its identity, the id of its player

    @property
    def title(self) -> str:
        return self._score.title if self._score else self._takes[0].name

    def html(self, numbers: "count[int]") -> str:
        score = self._score
        newest = [take for take in sorted(self._takes, key=lambda take: take.started)[::-1] if take.notes]
        self._sounds = {id(take): f"take-{next(numbers)}" for take in newest[:_HEARD_TAKES] if take.audio}
        marked_page = MarkedPage(self._piece)
        strings = " ".join(
            f'<b style="color:{self._colour(name)}">●</b> {escape(name)}' for name in self._instrument.strings
        )
        sections = [
            ("What to work on", escape(newest[0].name), self._advice(newest[0])) if newest else ("", "", ""),
            (
                "Hear it back",
                f"Click a note to hear it from there. {theme.LEGEND}",
                "".join(self._heard(take, marked_page, take is newest[0]) for take in newest[:_HEARD_TAKES]),
            ),
            (
                "Lately",
                "The share of right notes.",
                f'<div class="days">{charts.days(self._days)}</div>' * (len(self._days) > 1),
            ),
            ("Takes", "", self._summary()),
            (
                "Bars that most need work",
                "By notes out of tune, wrong or extra.",
                self._beside(self._bars) if score else "<p>Give a score with --score to see them.</p>",
            ),
            (
                "Intonation by string and finger",
                "The dot is the median, and the line covers the middle half. "
                f"Only notes whose string was heard count. {strings}",
                self._beside(self._by_string_and_finger),
            ),
            (
                "Intonation by note",
                "At the centre of the vibrato, from the A that you played to.",
                self._beside(self._by_note),
            ),
            ("Tempo", "", self._tempo()),
            (
                "Vibrato",
                "The width is the swing to either side. Most fingers are assumed.",
                self._beside(self._vibrato),
            ),
            ("The same notes in each take", "The longest notes that every take has.", self._compared()),
            (
                "Fingerings heard that differ from those suggested",
                "Only where the sound clearly gave the string. The finger follows from it, so take these as questions.",
                self._beside(self._differences) if score else "",
            ),
            (
                "Every note",
                "The line is the pitch, within 50 cents, and the shade the intensity. "
                "A/1 is A string, finger 1; in brackets, it was assumed and not heard.",
                self._beside(self._every_note),
            ),
        ]
        body = "".join(
            f"<section>{f'<h2>{head}</h2>' * bool(head)}<p>{aside}</p>{content}</section>"
            for head, aside, content in sections
            if content
        )
        return f"<header><p>Practice review</p><h1>{escape(self.title)}</h1></header>{body}"

    def _advice(self, take: Take) -> str:
        def card(advice: Advice) -> str:
            where = f"In {advice.where}. Click to loop {advice.bars.name}." if advice.bars else "Click to loop it."
            times = f'data-start="{advice.start_seconds:.2f}" data-end="{advice.end_seconds:.2f}"'
            return f'<button class="advice" {times}><b>{escape(advice.text)}</b><br>{escape(where)}</button>'

        cards = "".join(map(card, take.review.advice)) or f"<p>{take.review.without_advice}</p>"
        return f'<div class="takes" {self._player(take)}>{cards}</div>'

    def _player(self, take: Take) -> str:
        return f'data-player="{self._sounds.get(id(take), "")}"'

    def _heard(self, take: Take, page: MarkedPage, is_open: bool) -> str:
        player = ""
        if take.audio and (address := sound_address(take.audio)):
            player = f'<audio id="{self._sounds[id(take)]}" controls preload="auto" src="{escape(address)}"></audio>'
            player = f'<div class="player">{player}<label><input type="checkbox"> Half speed</label></div>'
        return (
            f"<details {self._player(take)}{' open' * is_open}>"
            f"<summary>{escape(take.name)}: {take.review.summary}</summary>"
            f"{player}{page.html(take.review.marks)}</details>"
        )

    def _colour(self, string: str) -> str:
        return theme.string_colour(self._instrument, string)

    def _heading(self, index: int) -> str:
        return f'<b style="color:{_TAKE_COLOURS[index % len(_TAKE_COLOURS)]}">━ {escape(self._takes[index].name)}</b>'

    def _beside(self, draw: Callable[[Take], str]) -> str:
        columns = []
        for index, take in enumerate(self._takes):
            heading = f"<h3>{self._heading(index)}</h3>" if len(self._takes) > 1 else ""
            content = draw(take) if take.notes else "<p>No notes were heard.</p>"
            columns.append(f"<div {self._player(take)}>{heading}{content}</div>")
        return f'<div class="takes">{"".join(columns)}</div>'

    def _summary(self) -> str:
        rows = []
        for take in self._takes:
            tempos = figures.tempo_curve(take, self._score) if self._score else []
            slips = sum(mark.verdict in ("wrong", "extra") for mark in take.review.marks) if self._score else "–"
            seconds = round(max((note.end_seconds or 0 for note in take.notes), default=0))
            tempo = f"♩ = {median(bpm for _, bpm in tempos):.0f}" if tempos else "–"
            rows.append(
                [
                    take.name,
                    f"{seconds // 60}:{seconds % 60:02d}",
                    len(take.notes),
                    f"{figures.in_tune_percent(take.review.marks):.0f} %",
                    slips,
                    tempo,
                ]
            )
        return _table(["Take", "Length", "Notes", "In tune", "Wrong or extra", "Tempo"], rows)

    def _bars(self, take: Take) -> str:
        bars = figures.hardest_bars(take, self._score)[:_LISTED_BARS] if self._score else []
        return _table(
            ["Bar", "Notes", "Slips", "Out of tune", "Cents off, on average"],
            [[*bar[:4], f"{bar.mean_cents_off:.0f}"] for bar in bars],
        )

    def _by_string_and_finger(self, take: Take) -> str:
        if not (heard := [mark for mark in take.review.marks if mark.is_heard]):
            return "<p>No string was heard clearly enough.</p>"
        strings, fingers = (
            figures.cents_by(heard, lambda mark: mark.string),
            figures.cents_by(heard, lambda m: m.finger),
        )
        rows = [
            (f"{name} string", self._colour(name), strings[name])
            for name in self._instrument.strings[::-1]
            if name in strings
        ]
        return charts.intonation(
            rows + [(f"finger {f}" if f else "open", theme.LINE, fingers[f]) for f in sorted(fingers)]
        )

    def _by_note(self, take: Take) -> str:
        groups = figures.cents_by(take.review.marks, lambda mark: (mark.pitch, mark.name))
        return charts.intonation([(printed(key[1]), theme.LINE, groups[key]) for key in sorted(groups, reverse=True)])

    def _tempo(self) -> str:
        score = self._score
        curves = [figures.tempo_curve(take, score) if score else figures.pace_curve(take) for take in self._takes]
        if not any(curves):
            return "<p>There are too few notes to tell.</p>"
        if score:
            ticks, unit = (
                [(bar.quarter, score.bar_name(bar.quarter).replace("movement", "mvt")) for bar in score.bars],
                "quarter notes a minute",
            )
        else:
            last = max(curve[-1][0] for curve in curves if curve)
            ticks, unit = [(float(second), f"{second} s") for second in range(0, int(last) + 1, 5)], "notes a minute"
        series = [(_TAKE_COLOURS[index % len(_TAKE_COLOURS)], curve) for index, curve in enumerate(curves)]
        return charts.curves(series, ticks, unit) + f"<p>{' &emsp; '.join(map(self._heading, range(len(curves))))}</p>"

    def _vibrato(self, take: Take) -> str:
        rows = []
        for finger in range(1, 5):
            long = [n for n in take.notes if n.fingering.finger == finger and n.seconds > 0.3]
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
            quarter = self._score.notes[note.match.index].quarter
            return f"{self._score.bar_name(quarter)}, beat {self._score.bar_and_beat(quarter)[1]:.3g}"
        return f"{note.on.time:.1f} s"

    def _differences(self, take: Take) -> str:
        rows = []
        for index, note in take.right_notes():
            heard, suggested = note.fingering, self._piece.hands[index]
            if note.is_heard(self._instrument) and suggested.string not in (None, heard.string):
                hands = (f"{h.string} string, finger {h.finger}, position {h.position}" for h in (heard, suggested))
                rows.append([self._where(note), printed(note.name), *hands])
        return _table(["Where", "Note", "Heard", "Suggested"], rows)

    def _card(self, note: PlayedNote, mark: Mark) -> str:
        sign = theme.SIGNS.get(mark.verdict, ("",))[0]
        remark = f"<em>{mark.verdict}</em>" if mark.verdict in ("wrong", "extra") else f"{round(mark.cents):+d}¢{sign}"
        finger = ("{}/{}" if mark.is_heard else "({}/{})").format(escape(mark.string), mark.finger)
        stroke = escape(stroke_name(note.technique, note.is_slurred))
        caption = f"<b>{escape(printed(mark.name))}</b> {remark} · {finger}<br>{self._where(note)}<br>{stroke}"
        picture = charts.note_curves(note, self._colour(mark.string) if mark.is_heard else theme.LINE)
        return f'<figure data-start="{mark.start_seconds:.2f}">{picture}<figcaption>{caption}</figcaption></figure>'

    def _every_note(self, take: Take) -> str:
        return f'<div class="cards">{"".join(map(self._card, take.notes, take.review.marks))}</div>'

    def _compared(self) -> str:
        if not self._score or len(self._takes) < 2:
            return ""
        notes, played = self._score.notes, [dict(take.right_notes()) for take in self._takes]
        shared = sorted(set(played[0]).intersection(*played), key=lambda index: -notes[index].length)[:_COMPARED_NOTES]
        marks = [{mark.id: mark for mark in take.review.marks} for take in self._takes]
        rows = (
            f"<tr {self._player(self._takes[number])}><th>{self._heading(number)}</th>"
            + "".join(
                f"<td>{self._card(each[index], marks[number][each[index].on.id])}</td>" for index in sorted(shared)
            )
            + "</tr>"
            for number, each in enumerate(played)
        )
        return f'<div class="table"><table class="compared">{"".join(rows)}</table></div>' if shared else ""


def page_of(reports: Sequence[Report]) -> str:
    """One report for each piece."""
    style, script = (Path(__file__).with_name(name).read_text("utf-8") for name in ("style.css", "hearing.js"))
    numbers, title = count(1), escape(reports[0].title)
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><link rel="icon" href="data:,">'
        f'<meta name="viewport" content="width=device-width"><title>{title}</title><style>{style}</style></head>'
        f"<body>{''.join(report.html(numbers) for report in reports)}<script>{script}</script></body></html>\n"
    )
