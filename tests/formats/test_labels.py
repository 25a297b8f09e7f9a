import pytest
from hypothesis import given

import rtviolin
from rtviolin.formats.labels import read_labels
from tests.helpers import VIOLIN
from tests.mutation import mutations


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    ['audio,string\n"é, 1.wav",D\n', "String;Audio\r\nd;é, 1.wav\r\n;\r\n", "sep=\t\nAUDIO\tSTRING\né, 1.wav\tIII"],
)
def test_labels_read_however_they_were_saved(tmp_path, encoding, text):
    (tmp_path / "labels.csv").write_bytes(text.encode(encoding))
    assert read_labels(tmp_path / "labels.csv", VIOLIN) == [(tmp_path / "é, 1.wav", 1)]


@given(mutations(b"audio,string\na.wav,G\nb.wav,E\n"))
def test_mutated_labels_give_a_result_or_an_error(tmp_path, data):
    (tmp_path / "labels.csv").write_bytes(data)
    try:
        assert read_labels(tmp_path / "labels.csv", VIOLIN)
    except rtviolin.Error as error:
        assert "labels.csv" in str(error)
