import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rtviolin.devices.audio_driver import LossMeter
from rtviolin.devices.ring import Ring


@given(st.lists(st.lists(st.integers(0, 30), max_size=6)))
def test_every_sample_is_read_in_order_or_counted_as_lost(bursts):
    ring, written, accounted = Ring(64), 0, 0
    for sizes in bursts:
        for size in sizes:
            ring.write(np.arange(written, written + size, dtype=np.float32))
            written += size
        lost, block = ring.read(most_backlog=25)
        assert lost == (sum(sizes) if sum(sizes) > 25 else 0)
        assert block.tolist() == list(range(accounted + lost, written))
        accounted = written


@pytest.mark.parametrize(("missing", "lateness", "expected"), [(4800, 0, 4800), (0, 0.08, 0)])
def test_an_overflow_counts_only_the_samples_that_were_really_lost(missing, lateness, expected):
    meter, lost = LossMeter(48000), 0
    for block in range(600):
        clock = (256 * block + missing * (block >= 200)) / 48000 + lateness * (block == 200)
        lost += meter.update(clock, 256 * block, overflowed=block == 200)
    assert lost == expected
