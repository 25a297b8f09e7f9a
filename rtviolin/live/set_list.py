"""The player's place in the pieces of a concert."""

from pathlib import Path

from rtviolin_engine.errors import Error
from rtviolin_ui.messages import Choice, Choices


class SetList:
    """It keeps its own place, so that a piece may come twice, and one that does not open can be stepped past."""

    def __init__(self) -> None:
        self._place, self._pieces, self._open = -1, tuple[str, ...](), ""

    def step(self, choices: Choices, steps: int) -> tuple[str, str]:
        """The score to open, and the words that announce it."""
        pieces, score = choices.set_list, choices[Choice.SCORE]
        if not pieces:
            raise Error("The set list is empty. Add pieces under Settings, Set list.")
        if pieces != self._pieces or score not in (self._open, pieces[self._place]):
            self._place = pieces.index(score) if score in pieces else -1
        self._pieces, self._open = pieces, score
        if not 0 <= (place := self._place + steps) < len(pieces):
            raise Error(f"No piece comes {'after' if steps > 0 else 'before'} this one in the set list.")
        self._place = place
        return pieces[place], f"{place + 1} of {len(pieces)}: {Path(pieces[place]).stem}"
