"""Runs `python -m rtviolin` for the tests without its two seconds of start-up.

A server loads the kernels once, and forks for each command. Each still has a process, streams and a status of its own.
"""

import atexit
import gc
import json
import os
import runpy
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path


@cache
def _server():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    server = subprocess.Popen([sys.executable, "-m", __name__], cwd=Path(__file__).parent.parent, text=True, **pipes)
    atexit.register(server.communicate)
    return server


def run_warm(arguments, cwd=None):
    with tempfile.TemporaryDirectory() as folder:
        request = [arguments, os.path.abspath(cwd or "."), dict(os.environ), folder]
        print(json.dumps(request), file=_server().stdin, flush=True)
        status = int(_server().stdout.readline())
        return subprocess.CompletedProcess(arguments, status, *(Path(folder, name).read_text() for name in "12"))


def _become_the_program(arguments, cwd, environment, folder):
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    for stream in (1, 2):
        os.dup2(os.open(Path(folder, str(stream)), os.O_WRONLY | os.O_CREAT | os.O_APPEND), stream)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv[1:] = arguments
    runpy.run_module("rtviolin", run_name="__main__", alter_sys=True)
    sys.exit()


def serve():
    from rtviolin.api import warm_up

    warm_up()
    gc.freeze()  # or each fork would go through all of numba's objects as it ends
    for line in sys.stdin:
        if not (child := os.fork()):
            _become_the_program(*json.loads(line))
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)


if __name__ == "__main__":
    serve()
