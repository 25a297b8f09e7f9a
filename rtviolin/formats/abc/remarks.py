"""What the reader left out of a tune, or had to assume."""

_MOST_NAMED = 5


class Remarks:
    """`line` is the one being read. Each kind of remark is made once, with its first lines."""

    def __init__(self) -> None:
        self.line = 0
        self._lines: dict[str, dict[int, None]] = {}

    def add(self, remark: str) -> None:
        self._lines.setdefault(remark, {})[self.line] = None

    def left_out(self, written: str) -> None:
        self.add(f'"{written[:40]}" is not understood, and is left out.')

    def sentences(self) -> list[str]:
        sentences = []
        for remark, lines in list(self._lines.items())[: 2 * _MOST_NAMED]:
            named = ", ".join(map(str, list(lines)[:_MOST_NAMED])) + " and more" * (len(lines) > _MOST_NAMED)
            sentences.append(f"line{'s' * (len(lines) > 1)} {named}: {remark}")
        if unnamed := len(self._lines) - len(sentences):
            sentences.append(f"there are {unnamed} more faults. Correct these first.")
        return sentences
