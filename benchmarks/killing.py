"""Kills a process that is saving, again and again, and looks at what is left."""

import multiprocessing
import random
import sys
import tempfile
import time
from dataclasses import replace
from itertools import count
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from vspa_core import generate_instance
from vspa_core.day.day import Day
from vspa_core.files.bookings.mends import table_of
from vspa_core.store.store import Store

_PATIENCE_S = 120


class Outcome(NamedTuple):
    whole: int
    mid_save: int  # kills that left SQLite a transaction to roll back


def _state(base: Day, revision: int) -> Day:
    return replace(
        base, name=str(revision), table=base.table.only(list(base.table.records)[revision % 50 :])
    )


def _save_for_ever(path: Path, base: Day, revision: int, saved: Connection) -> None:
    store = Store(path)
    for number in count(revision + 1):
        saved.send(store.save("day", _state(base, number), number - 1))


def kill_while_saving(path: Path, times: int) -> Outcome:
    bookings, settings = generate_instance(300)
    base, draw = (
        Day(name="", table=table_of(bookings, settings), settings=settings),
        random.Random(0),
    )
    revision, whole, mid_save = Store(path).save("day", _state(base, 1), 0), 0, 0
    context = multiprocessing.get_context("spawn" if sys.platform == "win32" else "forkserver")
    multiprocessing.set_forkserver_preload(["vspa_core.store.store"])
    for _ in range(times):
        reader, writer = context.Pipe(duplex=False)
        saver = context.Process(target=_save_for_ever, args=(path, base, revision, writer))  # type: ignore[attr-defined]
        saver.start()
        if not reader.poll(_PATIENCE_S):
            raise RuntimeError("The process never saved")
        acknowledged = reader.recv()
        time.sleep(draw.uniform(0, 0.02))
        saver.kill()
        saver.join()
        while reader.poll():
            acknowledged = reader.recv()
        mid_save += Path(f"{path}-journal").exists()
        day, revision = Store(path).load("day")
        whole += revision - acknowledged in (0, 1) and day == _state(base, revision)
    return Outcome(whole, mid_save)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        outcome = kill_while_saving(Path(folder) / "store.sqlite", 100)
    print(
        f"{outcome.whole} of 100 kills left a whole state; {outcome.mid_save} were inside a write"
    )
