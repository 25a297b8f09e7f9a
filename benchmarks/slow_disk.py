"""`rtviolin`, on a disk that SIGUSR1 makes slow and SIGUSR2 quick again.

Whichever thread opens a file, syncs one or commits to the store then sleeps, as it would inside the system.
"""

import os
import signal
import sqlite3
import sys
import threading
import time

from rtviolin.cli import main

OPEN_SECONDS, SYNC_SECONDS = 0.02, 0.3
is_slow = threading.Event()


def wait(seconds):
    if is_slow.is_set():
        time.sleep(seconds)


def slow_fsync(descriptor, fsync=os.fsync):
    wait(SYNC_SECONDS)
    fsync(descriptor)


def slow_connect(*arguments, connect=sqlite3.connect, **options):
    database = connect(*arguments, **options)
    database.set_trace_callback(lambda statement: wait(SYNC_SECONDS) if statement == "COMMIT" else None)
    return database


if __name__ == "__main__":
    os.fsync, sqlite3.connect = slow_fsync, slow_connect
    sys.addaudithook(lambda event, _: wait(OPEN_SECONDS) if event == "open" else None)
    signal.signal(signal.SIGUSR1, lambda *_: is_slow.set())
    signal.signal(signal.SIGUSR2, lambda *_: is_slow.clear())
    main()
