import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import rtviolin
from rtviolin.formats.config import SHIPPED
from tests.mutation import mutations

TEXT = 'version = 1\n[midi]\nmode = "mpe"\nport = "Gerät"\n[notes]\na4 = 415\n'


@pytest.mark.parametrize("name", ["practice", "daw", "stage", "general-midi", "beginner", "accompanist", "viola"])
def test_presets_load_by_name_and_drive_an_engine(name):
    assert rtviolin.Engine(48000, config=rtviolin.load_config(name)).flush() == []


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
@pytest.mark.parametrize(
    "text", [TEXT, TEXT.replace("\n", "\r\n"), TEXT.replace("[midi]\nmode", "[MIDI]\nMode").replace("mpe", "MPE")]
)
def test_a_config_reads_however_it_was_saved(tmp_path, encoding, text):
    (tmp_path / "mine.toml").write_bytes(text.encode(encoding))
    config = rtviolin.load_config(tmp_path / "mine.toml")
    assert (config.midi.mode, config.midi.port, config.notes.a4) == ("mpe", "Gerät", 415)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[notes]\ncuation = 0.2", 'Did you mean "notes.caution"'),
        ("[mdii]\nmode = 'mpe'", 'Did you mean "midi"'),
        ("caution = 0.2", 'Did you mean "notes.caution"'),
        ("[midi]\nmode = 'poly'", "'strings', 'mpe' or 'single'"),
        ("[notes]\ncaution = 7", "from 0 to 1"),
        ("[notes]\na4 = 'high'", "notes.a4"),
        ("[notes\n", "line 1"),
        ("[midi.switches]\nplucked = { key = 3 }", "pizzicato"),
        ("instrument = 'cello'", "viola"),
        ("[osc]\nprefix = '/my violin'", "plain letters"),
        ("version = 9", "Upgrade"),
    ],
)
def test_a_mistake_is_named_with_its_cure(tmp_path, text, words):
    (tmp_path / "mine.toml").write_text(text)
    with pytest.raises(rtviolin.Error, match=words):
        rtviolin.load_config(tmp_path / "mine.toml")


def test_an_unknown_preset_lists_the_real_ones():
    with pytest.raises(rtviolin.Error, match='"daw", "general-midi", "practice", "stage"'):
        rtviolin.load_config("studio")


@settings(max_examples=150)
@given(st.data())
def test_a_mutated_config_gives_a_result_or_an_error(tmp_path, data):
    lines = (SHIPPED / "stage.toml").read_bytes().splitlines()
    (tmp_path / "mine.toml").write_bytes(data.draw(mutations(b"\n".join(line.split(b"#")[0] for line in lines))))
    try:
        assert 0 <= rtviolin.load_config(tmp_path / "mine.toml").notes.caution <= 1
    except rtviolin.Error as error:
        assert "mine.toml" in str(error)
