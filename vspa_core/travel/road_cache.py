"""OSRM's answers on disk. It is only a cache: when it cannot be used, the server is asked."""

import sqlite3
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from vspa_core.folders import data_folder

_KEPT_S = 30 * 86_400


def _path() -> Path:
    return data_folder() / "roads-cache.sqlite"


@contextmanager
def _connect() -> Iterator[sqlite3.Connection]:
    _path().parent.mkdir(parents=True, exist_ok=True, mode=0o700)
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
                found.update(connection.execute(query, (url, key, time.time() - _KEPT_S)))
    return found


def write(url: str, values: Iterable[tuple[str, bytes]]) -> None:
    with suppress(OSError, sqlite3.Error), _connect() as connection:
        rows = ((url, key, time.time(), value) for key, value in values)
        connection.executemany("REPLACE INTO answers VALUES (?, ?, ?, ?)", rows)


def erase() -> None:
    with suppress(OSError):
        _path().unlink()
