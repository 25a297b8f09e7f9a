"""The demo's tune, and a synthetic performance of it."""

from rtviolin.formats.musicxml import read_musicxml
from rtviolin.formats.parts import score_of
from rtviolin_engine.kernels import Array
from rtviolin_engine.pitch import note_name
from rtviolin_engine.score import Score
from rtviolin_engine.synthesis import Tone, synthesise

TITLE = "Ode to Joy (Beethoven)"
RATE_HZ = 44100
BPM = 126
_LEAD_SECONDS = 0.3
_BOW_CHANGE_SECONDS = 0.03
# Each bar's notes: pitches, length in quarters, and how the note is reached.
BARS: tuple[tuple[tuple[tuple[int, ...], float, str], ...], ...] = (
    (((73,), 1, "bow"), ((73,), 1, "bow"), ((74,), 1, "slur"), ((76,), 1, "bow")),
    (((76,), 1, "bow"), ((74,), 1, "slur"), ((73,), 1, "bow"), ((71,), 1, "slur")),
    (((69,), 1, "bow"), ((69,), 1, "bow"), ((71,), 1, "slur"), ((73,), 1, "bow")),
    (((73,), 1.5, "bow"), ((71,), 0.5, "slur"), ((71,), 2, "bow")),
    (((85,), 1, "shift"), ((85,), 1, "bow"), ((86,), 1, "slur"), ((88,), 1, "bow")),
    (((88,), 1, "bow"), ((86,), 1, "slur"), ((85,), 1, "bow"), ((83,), 1, "slur")),
    (((81,), 1, "bow"), ((81,), 1, "bow"), ((83,), 1, "slur"), ((85,), 1, "bow")),
    (((83,), 1.5, "bow"), ((81,), 0.5, "slur"), ((73, 81), 2, "bow")),
)
_OPEN_STRINGS = (69, 76)
_NOTE_TYPES = ("eighth", "quarter", "half")
_OPENING = (
    "<attributes><divisions>2</divisions><key><fifths>3</fifths></key><time><beats>4</beats><beat-type>4</beat-type>"
    f'</time><clef><sign>G</sign><line>2</line></clef></attributes><sound tempo="{BPM}"/>'
)


def tones() -> list[Tone]:
    notes = [note for bar in BARS for note in bar]
    played, start = [], _LEAD_SECONDS
    for (pitches, quarters, reached), (_, _, left) in zip(notes, [*notes[1:], notes[0]], strict=True):
        seconds = quarters * 60 / BPM
        sounding = seconds - (0 if left == "slur" else _BOW_CHANGE_SECONDS)
        for pitch in pitches:
            vibrato_cents = 0 if pitch in _OPEN_STRINGS or quarters < 1 else 18
            played.append(Tone(start, sounding, pitch, vibrato_cents, reached == "slur", -0.4 * (reached == "shift")))
        start += seconds
    return played


def performance() -> Array:
    return synthesise(tones(), RATE_HZ)


def score() -> Score:
    """As MusicXML, so that the window can engrave it."""
    bars = "".join(
        f'<measure number="{number}">{_OPENING * (number == 1)}'
        + "".join(
            _note(pitch, quarters, order > 0) for pitches, quarters, _ in bar for order, pitch in enumerate(pitches)
        )
        + "</measure>"
        for number, bar in enumerate(BARS, 1)
    )
    parts = '<part-list><score-part id="P1"><part-name>Violin</part-name></score-part></part-list>'
    title = f"<movement-title>{TITLE}</movement-title>"
    xml = f'<score-partwise version="4.0">{title}{parts}<part id="P1">{bars}</part></score-partwise>'
    return score_of(read_musicxml(xml.encode()), None)


def _note(pitch: int, quarters: float, in_chord: bool) -> str:
    name = note_name(pitch)
    return (
        f"<note>{'<chord/>' * in_chord}<pitch><step>{name[0]}</step><alter>{name.count('#')}</alter>"
        f"<octave>{name[-1]}</octave></pitch><duration>{round(2 * quarters)}</duration>"
        f"<type>{_NOTE_TYPES[int(quarters)]}</type>{'<dot/>' * (quarters == 1.5)}</note>"
    )
