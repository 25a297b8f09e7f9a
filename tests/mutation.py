import re

from hypothesis import strategies as st

_NUMBERS = [b"", b"0", b"-1", b"-0.5", b"1e999", b"nan", b"99999999999", b"x", b"1.5", b"7"]


@st.composite
def mutations(draw, data):
    """The same file with a few bytes or numbers changed, or with its end cut off."""
    for _ in range(draw(st.integers(1, 3))):
        start, kind = draw(st.integers(0, len(data))), draw(st.integers(0, 9))
        numbers = [match.span() for match in re.finditer(rb"\d+", data)]
        if kind == 0:
            data = data[:start]
        elif kind > 4 and numbers:
            start, end = draw(st.sampled_from(numbers))
            data = data[:start] + draw(st.sampled_from(_NUMBERS)) + data[end:]
        else:
            piece = draw(st.binary(max_size=3))
            data = data[:start] + piece + data[start + draw(st.sampled_from([len(piece), 0, 4])) :]
    return data
