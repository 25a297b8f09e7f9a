"""Saves until it is killed, and prints the number of each change once it is saved."""

import sys
from contextlib import closing
from itertools import count
from pathlib import Path

from rtviolin.store.database import Store
from rtviolin.store.fingers import ChosenFinger, FingerTable
from rtviolin.store.set_list import SetListTable, new_entry

if __name__ == "__main__":
    folder, piece = sys.argv[1:]
    print("ready", flush=True)
    for number in count():
        with closing(Store(Path(folder), print)) as store:
            FingerTable(store).set(piece, number, ChosenFinger(1, 1))
            SetListTable(store).add([new_entry(piece)])
            print(number, flush=True)
