import pytest

from benchmarks.__main__ import as_markdown, regenerate

PAGE = "Before\n<!-- figures: my.table -->\nold\n<!-- end -->\n<!-- figures: absent -->\nkept\n<!-- end -->\nAfter\n"


def test_blocks_are_replaced_and_one_that_fails_keeps_its_figures(tmp_path, monkeypatch):
    (tmp_path / "my").mkdir()
    (tmp_path / "my" / "table.py").write_text("print('| etudes | 96.5 |')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    (page := tmp_path / "page.md").write_text(PAGE)
    assert regenerate(page, tmp_path / "corpus") == ["absent"]
    assert regenerate(page, tmp_path / "corpus", ["my.table"]) == []
    assert page.read_text() == PAGE.replace("old", "\n| etudes | 96.5 |\n")
    with pytest.raises(SystemExit, match="no block nothing"):
        regenerate(page, tmp_path / "corpus", ["nothing"])


def test_tables_stay_and_other_lines_become_a_list():
    assert as_markdown("a: 1\nb: 2\n| x |\n|---|\n\n| y |\n") == "- a: 1\n- b: 2\n\n| x |\n|---|\n\n| y |\n"
