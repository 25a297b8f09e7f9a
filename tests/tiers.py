"""The quick tier, and a plain word at the end on what did not run."""

from collections import Counter

import pytest

_SLOW_FOLDERS = {"live", "ui"}
_SLOW_FIXTURES = {"bare_rig", "corpus"}


def pytest_addoption(parser):
    parser.addoption("--quick", action="store_true", help="Leave out tests that need servers, recordings or much time.")
    parser.addoption("--all", action="store_true", help="Run every test, in spite of --quick.")


def _is_quick_run(config):
    """Tests that are asked for by path or by -k are never left out."""
    is_chosen = config.getoption("file_or_dir") or config.getoption("keyword")
    return config.getoption("quick") and not config.getoption("all") and not is_chosen


def _is_slow(test):
    needs_a_program = any("not installed" in mark.kwargs.get("reason", "") for mark in test.iter_markers("skipif"))
    return bool(
        needs_a_program
        or test.get_closest_marker("slow")
        or test.path.parent.name in _SLOW_FOLDERS
        or _SLOW_FIXTURES.intersection(test.fixturenames)
    )


def pytest_collection_modifyitems(config, items):
    if _is_quick_run(config):
        config.hook.pytest_deselected(items=[test for test in items if _is_slow(test)])
        items[:] = [test for test in items if not _is_slow(test)]


@pytest.hookimpl(trylast=True)
def pytest_terminal_summary(terminalreporter, config):
    skipped = terminalreporter.stats.get("skipped", ())
    for reason, count in Counter(report.longrepr[2].removeprefix("Skipped: ") for report in skipped).most_common():
        terminalreporter.write_line(f"{count} skipped: {reason}.")
    if _is_quick_run(config):
        terminalreporter.write_line(
            "These were the quick tests. `./run.sh test --all` adds live sound, the window and real recordings."
        )
