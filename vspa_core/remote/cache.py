"""Servers' answers on disk. It is only a cache: when it cannot be used, the server is asked."""

import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from vspa_core.folders import data_folder, keep_private

KEPT_S = 30 * 86_400


def _path() -> Path:
    return data_folder() / "roads-cache.sqlite"


def _erasure_mark() -> Path:
    return _path().with_suffix(".erased")


@contextmanager
def _connect() -> Iterator[sqlite3.Connection]:
    keep_private(_path())
    with closing(sqlite3.connect(_path(), timeout=5)) as connection, connection:
        connection.execute("PRAGMA synchronous = OFF")
        connection.execute(
            "CREATE TABLE IF NOT EXISTS answers"
            " (url TEXT, key TEXT, saved REAL, value BLOB, PRIMARY KEY (url, key))"
        )
        yield connection


def read(url: str, keys: Sequence[str]) -> dict[str, bytes]:
    found: dict[str, bytes] = {}
    if keys:
        with suppress(OSError, sqlite3.Error), _connect() as connection:
            query = "SELECT key, value FROM answers WHERE url = ? AND key = ? AND saved > ?"
            for key in keys:
                found.update(connection.execute(query, (url, key, time.time() - KEPT_S)))
    return found


def write(url: str, values: Iterable[tuple[str, bytes]]) -> None:
    with suppress(OSError, sqlite3.Error), _connect() as connection:
        rows = ((url, key, time.time(), value) for key, value in values)
        connection.executemany("REPLACE INTO answers VALUES (?, ?, ?, ?)", rows)


def erase() -> None:
    with suppress(OSError):
        _path().unlink()
        _erasure_mark().write_text(str(time.time_ns()))


def last_erasure() -> str:
    """Changes when any process erases the cache, so that copies in memory can follow."""
    try:
        return _erasure_mark().read_text()
    except (OSError, ValueError):
        return ""
