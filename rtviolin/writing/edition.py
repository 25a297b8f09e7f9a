"""A piece with its notation and fingering. Every export is made from one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from rtviolin.formats.marks import Mark, choose_marks
from rtviolin.writing.from_score import part_of
from rtviolin.writing.metre import QUARTER
from rtviolin.writing.musicxml import to_musicxml
from rtviolin.writing.part import Part
from rtviolin_engine.fingering.hands import Hand
from rtviolin_engine.instrument import Instrument
from rtviolin_engine.played import PlayedNote
from rtviolin_engine.score import Bar, Score, ScoreNote


@dataclass(frozen=True)
class Edition:
    """Hands and marks go by the index of the score's note."""

    score: Score
    instrument: Instrument
    hands: Mapping[int, Hand]
    marks: Mapping[int, Mark]
    played: Part | None = None  # if it was written down from playing
    ids: tuple[int, ...] = ()  # and then the played note of each of the score's

    @property
    def part(self) -> Part:
        return self.played or part_of(self.score)

    @property
    def marks_by_head(self) -> dict[int, Mark]:
        """With the fingers that the score prints."""
        printed = {i: Mark(n.finger, n.string) for i, n in enumerate(self.score.notes) if n.finger is not None}
        return {self.ids[index] if self.played else index: mark for index, mark in {**self.marks, **printed}.items()}


def with_notation(score: Score, instrument: Instrument) -> Score:
    """A score from a MIDI file gains the MusicXML of its part. Its notes stay as they are."""
    if score.musicxml is not None:
        return score
    xml, sources = to_musicxml(part_of(score), instrument)
    notes = tuple(replace(note, source=sources.get(index)) for index, note in enumerate(score.notes))
    return replace(score, notes=notes, musicxml=xml, part_index=0)


def edition_of(score: Score, hands: Mapping[int, Hand], instrument: Instrument, every_note: bool = False) -> Edition:
    marks = choose_marks(score, hands, instrument, every_note)
    return Edition(with_notation(score, instrument), instrument, hands, marks)


def edition_of_playing(
    part: Part, notes: Sequence[PlayedNote], instrument: Instrument, every_note: bool = False
) -> Edition:
    """A note whose pitch the player has mended gets no finger, as the one that was heard no longer fits."""
    xml, sources = to_musicxml(part, instrument)
    written, ids = [], []
    for chord in part.chords:
        for head in (*chord.graces, *chord.heads):
            is_grace = head in chord.graces
            length = 0.0 if is_grace else chord.length / QUARTER
            note = ScoreNote(chord.tick / QUARTER, head.pitch, length, is_grace, chord.has_trill and not is_grace)
            written.append(replace(note, source=sources[head.id], spelling=head.spelling, slurred=chord.is_slurred))
            ids.append(head.id)
    metre = part.measures[0].metre
    bars = tuple(
        Bar(each.origin / QUARTER, each.number, metre.beat / QUARTER, beats=metre.bar // metre.beat)
        for each in part.measures
    )
    tempos, keys = ((0.0, part.quarters_a_minute),), (part.measures[0].key,)
    score = Score(tuple(written), (), bars, tempos, part.title, instrument.name.capitalize(), xml, keys=keys)
    by_id = {note.on.id: note for note in notes}
    played = {
        index: by_id[each]
        for index, each in enumerate(ids)
        if by_id[each].on.pitch == written[index].pitch and by_id[each].fingering.string in instrument.strings
    }
    hands = {i: Hand(n.fingering.string, n.fingering.finger, n.fingering.position) for i, n in played.items()}
    marks = {
        index: mark._replace(assumed=not played[index].is_heard(instrument))
        for index, mark in choose_marks(score, hands, instrument, every_note).items()
    }
    return Edition(score, instrument, hands, marks, part, tuple(ids))
