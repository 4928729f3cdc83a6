"""The SQLite file: its schema and version, and transactions that fail in plain words."""

import sqlite3
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from vspa_core.errors import StoreError
from vspa_core.folders import keep_private

_APPLICATION_ID = int.from_bytes(b"VSPA")
# Entry n holds the statements that take the store from version n to version n + 1.
MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        "CREATE TABLE days (id TEXT PRIMARY KEY, name TEXT NOT NULL, bookings INTEGER NOT NULL,"
        " revision INTEGER NOT NULL, used_at REAL NOT NULL, checksum INTEGER NOT NULL,"
        " body BLOB NOT NULL)",
        "CREATE TABLE places (key TEXT PRIMARY KEY, body BLOB NOT NULL)",
        "CREATE TABLE layouts (signature TEXT PRIMARY KEY, body BLOB NOT NULL)",
    ),
)


class Database:
    """With no path it lives in memory. A newer or damaged file is refused before any write."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self._memory = None if path else sqlite3.connect(":memory:", check_same_thread=False)
        self._lock = threading.Lock()
        with self._explained("opened"):
            if path:
                keep_private(path)
            with self.transaction(write=False) as connection:
                version = self._version(connection)
                if connection.execute("PRAGMA quick_check(1)").fetchone()[0] != "ok":
                    raise sqlite3.DatabaseError("malformed")
        if version < len(MIGRATIONS):
            with self.transaction() as connection:
                for statements in MIGRATIONS[self._version(connection) :]:
                    for statement in statements:
                        connection.execute(statement)
                connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                connection.execute(f"PRAGMA user_version = {len(MIGRATIONS)}")

    def _version(self, connection: sqlite3.Connection) -> int:
        version, owner, tables = (
            connection.execute(query).fetchone()[0]
            for query in (
                "PRAGMA user_version",
                "PRAGMA application_id",
                "SELECT count(*) FROM sqlite_master",
            )
        )
        if tables and owner != _APPLICATION_ID:
            raise StoreError(f"{self.path} is not a VSPA store. It was left untouched")
        if version > len(MIGRATIONS):
            raise StoreError(
                f"{self.path} was written by a newer VSPA (format {version}; this one reads up to "
                f"{len(MIGRATIONS)}). It was left untouched"
            )
        return int(version)

    @contextmanager
    def _explained(self, action: str) -> Iterator[None]:
        try:
            yield
        except (sqlite3.OperationalError, OSError) as error:
            raise StoreError(f"{self.path} cannot be {action}: {error}") from error
        except sqlite3.DatabaseError as error:
            raise StoreError(f"{self.path} is damaged. It was left untouched") from error

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        if self._memory:
            yield self._memory
        else:
            with closing(sqlite3.connect(str(self.path), timeout=10)) as connection:
                yield connection

    @contextmanager
    def transaction(self, *, write: bool = True) -> Iterator[sqlite3.Connection]:
        with (
            self._lock,
            self._explained("written" if write else "read"),
            self._connection() as connection,
            connection,
        ):
            # Deleted details are overwritten, not just unlinked.
            connection.execute("PRAGMA secure_delete = ON")
            connection.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield connection
