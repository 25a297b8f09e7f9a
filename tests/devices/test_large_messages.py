import threading
from multiprocessing import Pipe

from hypothesis import given
from hypothesis import strategies as st

from rtviolin.devices.large_messages import receive_large, send_large
from tests.helpers import score_of


@given(st.lists(st.integers(55, 100), min_size=1), st.integers(1, 200), st.integers(0, 300_000))
def test_a_message_of_any_size_arrives_whole(pitches, repeats, xml_bytes):
    score, (ours, theirs) = score_of(pitches * repeats, musicxml=b"x" * xml_bytes), Pipe()
    for receive in (receive_large, type(theirs).recv):
        threading.Thread(target=send_large, args=(ours, score)).start()
        assert receive(theirs) == score
