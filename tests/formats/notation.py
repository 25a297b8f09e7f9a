"""Pieces of MusicXML for `tests.helpers.musicxml`, and the small scores in cases/."""

from pathlib import Path

import rtviolin

CASES = Path(__file__).parent / "cases"
FORWARD, BACK = (f'<barline><repeat direction="{way}"/></barline> ' for way in ("forward", "backward"))
FINAL = "<barline><bar-style>light-heavy</bar-style></barline> "


def ending(number, notes):
    start, stop = (f'<barline><ending number="{number}" type="{kind}"/></barline>' for kind in ("start", "stop"))
    return f"{start} {notes}{stop}"


def sound(name):
    return f'<sound {name}="yes"/> '


def words(text, line=""):
    dashes = f'<direction-type><dashes type="{line}"/></direction-type>' if line else ""
    escaped = "".join(f"&#{ord(letter)};" for letter in text)  # so that "G4" in words is not taken for a note
    return f"<direction><direction-type><words>{escaped}</words></direction-type>{dashes}</direction> "


def head(name, inside="", chord=False, voice=1, technical=""):
    """A quarter note such as "F#5", with more markup inside it."""
    alter = {"#": "<alter>1</alter>", "b": "<alter>-1</alter>"}.get(name[1], "")
    pitch = f"<pitch><step>{name[0]}</step>{alter}<octave>{name[-1]}</octave></pitch>"
    marks = f"<notations><technical>{technical}</technical></notations>" if technical else ""
    return f"<note>{'<chord/>' * chord}{pitch}<duration>1</duration><voice>{voice}</voice>{inside}{marks}</note>"


def load(tmp_path, data, name="score.musicxml", part=None):
    (tmp_path / name).write_bytes(data if isinstance(data, bytes) else data.encode())
    return rtviolin.load_score(tmp_path / name, part)


def case(name):
    return rtviolin.load_score(CASES / f"{name}.musicxml")


def names(score):
    return " ".join(score.name_of(note) for note in score.notes)


def fingering(score):
    return " ".join(f"{hand.string}{hand.finger}" for hand in rtviolin.plan_fingering(score))
