"""`rtviolin`, with a record of each built-in function that the audio loop's thread calls, and each audited act."""

import atexit
import json
import sys
import threading
import traceback
from pathlib import Path

from rtviolin.cli import main
from rtviolin.live.audio_loop import THREAD_NAME

calls, acts, loop_threads = {}, set(), set()


def note_call(frame, event, function):
    if event == "c_call":
        owner = function.__self__
        module = getattr(owner, "__name__", "") if isinstance(owner, type(sys)) else type(owner).__module__
        name = f"{module}.{function.__qualname__}"
        if name not in calls or (name == "time.sleep" and frame.f_code.co_qualname != "AudioLoop._run"):
            calls[name] = [each.f_code.co_qualname for each, _ in traceback.walk_stack(frame)]
    elif event == "return" and frame.f_code.co_qualname == "AudioLoop._run":
        sys.setprofile(None)
        loop_threads.clear()


def choose_thread(*_):
    is_loop = threading.current_thread().name == THREAD_NAME
    if is_loop:
        loop_threads.add(threading.get_ident())
    sys.setprofile(note_call if is_loop else None)


def note_act(event, _):
    if threading.get_ident() in loop_threads:
        acts.add(event)


if __name__ == "__main__":
    record = Path(sys.argv.pop(1))
    threading.setprofile(choose_thread)
    sys.addaudithook(note_act)
    atexit.register(lambda: record.write_text(json.dumps({"calls": calls, "acts": sorted(acts)})))
    main()
