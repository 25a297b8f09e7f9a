"""Sets a w: line's syllables under their notes."""

import re

from rtviolin.formats.abc.music import Chord, Syllable
from rtviolin.formats.abc.text import plain_text

_TOKEN = re.compile(r"(?P<syllable>(?:\\.|[^\s\\_*|-])+)(?P<hyphen>-?)|[_*|-]")
_PLACES = {(False, False): "single", (False, True): "begin", (True, True): "middle", (True, False): "end"}


def set_lyrics(line: str, notes: list[tuple[int, Chord]], verse: int) -> None:
    """Each note comes with the index of its bar."""
    index, is_in_word = 0, False
    for token in _TOKEN.finditer(line):
        if token[0] == "|":
            while 0 < index < len(notes) and notes[index][0] == notes[index - 1][0]:
                index += 1
            continue
        if token["syllable"] and index < len(notes):
            text = plain_text(re.sub(r"(?<!\\)~", " ", token["syllable"]).replace("\\-", "-"))
            notes[index][1].syllables.append(Syllable(verse, text, _PLACES[is_in_word, bool(token["hyphen"])]))
            is_in_word = bool(token["hyphen"])
        index += 1
