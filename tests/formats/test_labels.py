import pytest
from hypothesis import given

import rtviolin
from rtviolin.formats.audio import recordings_in
from rtviolin.formats.labels import read_labels
from tests.helpers import VIOLIN
from tests.mutation import mutations


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        'audio,string\n"é, 1.wav",D\n',
        "My violin, May\r\n\r\nString;Audio\r\nd;é, 1.wav\r\n;\r\n",
        "sep=\t\nAUDIO\tSTRING\né, 1.wav\tIII",
    ],
)
def test_labels_read_however_they_were_saved(tmp_path, encoding, text):
    (tmp_path / "labels.csv").write_bytes(text.encode(encoding))
    (tmp_path / "é, 1.wav").touch()
    assert read_labels(tmp_path / "labels.csv", VIOLIN) == [(tmp_path / "é, 1.wav", 1)]


@given(mutations(b"audio,string\na.wav,G\nb.wav,E\n"))
def test_mutated_labels_give_a_result_or_an_error(tmp_path, data):
    (tmp_path / "labels.csv").write_bytes(data)
    try:
        assert read_labels(tmp_path / "labels.csv", VIOLIN)
    except rtviolin.Error as error:
        assert "labels.csv" in str(error)


@pytest.mark.parametrize(("name", "encoding"), [("соль", "cp1251"), ("ソ", "cp932"), ("dźwięk", "cp1250")])
def test_a_legacy_code_page_finds_its_files_or_is_named(tmp_path, name, encoding):
    (tmp_path / "labels.csv").write_bytes(f"audio,string\r\n{name}.wav,G\r\n".encode(encoding))
    with pytest.raises(rtviolin.Error, match=r"encoding.*CSV UTF-8"):
        read_labels(tmp_path / "labels.csv", VIOLIN)
    (tmp_path / f"{name}.wav").touch()
    assert read_labels(tmp_path / "labels.csv", VIOLIN) == [(tmp_path / f"{name}.wav", 0)]


def test_a_folders_recordings_and_videos_come_in_order(tmp_path):
    for name in ("take 10.wav", "take 2.WAV", "IMG_1.MOV", "._IMG_1.MOV", "notes.txt", "piece.mid"):
        (tmp_path / name).touch()
    assert [path.name for path in recordings_in(tmp_path)] == ["IMG_1.MOV", "take 2.WAV", "take 10.wav"]
