"""What ABC's decorations and chord names are in MusicXML."""

import re

SYMBOLS = {".": "staccato", "~": "roll", "H": "fermata", "L": "accent", "M": "lowermordent", "O": "coda"}
SYMBOLS |= {"P": "uppermordent", "S": "segno", "T": "trill", "u": "upbow", "v": "downbow", "J": "slide", "R": "roll"}

_NOTATIONS = {
    "ornaments/trill-mark": "trill trill(",
    "ornaments/mordent": "lowermordent mordent",
    "ornaments/inverted-mordent": "uppermordent pralltriller",
    "ornaments/turn": "roll turn turnx",
    "ornaments/inverted-turn": "invertedturn invertedturnx",
    "ornaments/tremolo": "/ // ///",
    "articulations/staccato": "staccato",
    "articulations/accent": "accent > emphasis",
    "articulations/strong-accent": "^ marcato",
    "articulations/tenuto": "tenuto",
    "articulations/staccatissimo": "wedge",
    "articulations/breath-mark": "breath shortphrase mediumphrase longphrase",
    "articulations/scoop": "slide",
    "technical/up-bow": "upbow",
    "technical/down-bow": "downbow",
    "technical/open-string": "open",
    "technical/harmonic": "harmonic flageolet",
    "technical/stopped": "+ plus",
    "technical/snap-pizzicato": "snap",
    "technical/thumb-position": "thumb",
    "technical/fingering": "0 1 2 3 4 5",
    "fermata": "fermata invertedfermata",
    "arpeggiate": "arpeggio",
}
NOTATIONS = {name: path for path, names in _NOTATIONS.items() for name in names.split()}
DYNAMICS = frozenset(("pppp", "ppp", "pp", "p", "mp", "mf", "f", "ff", "fff", "ffff", "sfz", "sf", "fp", "fz"))
WEDGES = {"crescendo(": "crescendo", "<(": "crescendo", "diminuendo(": "diminuendo", ">(": "diminuendo"}
WEDGES |= dict.fromkeys(("crescendo)", "<)", "diminuendo)", ">)"), "stop")
SEGNO, CODA = "𝄋", "𝄌"
WORDS = {"segno": SEGNO, "coda": CODA, "fine": "Fine", "dacapo": "D.C.", "dacoda": "To Coda"}
WORDS |= {"d.c.alfine": "D.C. al Fine", "d.c.alcoda": "D.C. al Coda"}
WORDS |= {"d.s.alfine": "D.S. al Fine", "d.s.alcoda": "D.S. al Coda"}
KNOWN = frozenset({*NOTATIONS, *DYNAMICS, *WEDGES, *WORDS, "trill)", "nil", "none"})
JUMP = re.compile(rf"(?i)fine\W*$|d\. ?[cs]\b|da capo|dal segno|(to|al) coda|{CODA}")

CHORD_NAME = re.compile(r"([A-G])([#b♯♭]?)((?:maj|min|dim|aug|sus|add|[mM+°ø#b♯♭\d()-]){0,8})(?:/([A-Ga-g])([#b♯♭]?))?")
CHORD_KINDS = {"": "major", "m": "minor", "min": "minor", "7": "dominant", "m7": "minor-seventh", "6": "major-sixth"}
CHORD_KINDS |= {"maj7": "major-seventh", "dim": "diminished", "aug": "augmented", "+": "augmented"}
CHORD_KINDS |= {"sus4": "suspended-fourth", "9": "dominant-ninth", "m6": "minor-sixth", "dim7": "diminished-seventh"}
