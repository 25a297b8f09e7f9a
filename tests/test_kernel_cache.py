"""After an update in place, no stale kernel runs, and no other is compiled again."""

import subprocess
import sys

import pytest

FILES = {
    "constants": "from typing import NamedTuple\nGAIN = 2\nclass Pair(NamedTuple):\n    low: int\n    high: int\n",
    "inner": "from rtviolin_engine.kernels import kernel\nfrom toy import constants\n"
    "@kernel\ndef scaled(x):\n    return x * constants.GAIN + 0\n",
    "outer": "from rtviolin_engine.kernels import kernel\nfrom toy.constants import Pair\n"
    "from toy.inner import scaled\n@kernel\ndef total(x):\n    return scaled(x) + LATER\n"
    "@kernel\ndef low(pair: Pair):\n    return pair.low\nLATER = 100\n",
}
PROGRAM = (
    "from toy.outer import *; from rtviolin_engine.kernels import is_cached;"
    "print(is_cached(total), is_cached(low), total(1), low(Pair(low=1, high=2)), len(total.stats.cache_hits))"
)


@pytest.mark.slow
def test_a_kernel_follows_what_it_draws_on_and_nothing_else(tmp_path):
    (package := tmp_path / "toy").mkdir()
    for name, source in FILES.items():
        (package / f"{name}.py").write_text(source)

    def after(name, old, new):
        path = package / f"{name}.py"
        path.write_text(path.read_text().replace(old, new))
        return subprocess.check_output([sys.executable, "-B", "-c", PROGRAM], cwd=tmp_path, text=True).strip()

    assert after("outer", "", "") == "False False 102 1 0"
    assert after("outer", "@kernel", "# a comment\nUNUSED = 1\n@kernel") == "True True 102 1 1"
    assert after("constants", "GAIN = 2", "GAIN = 3") == "False True 103 1 0"
    assert after("inner", "+ 0", "+ 10") == "False True 113 1 0"
    assert after("constants", "low: int\n    high: int", "high: int\n    low: int") == "True False 113 1 1"
    assert len(list(package.rglob("outer.total-*.nbi"))) <= 1
