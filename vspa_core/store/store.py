"""Days, the address book and remembered layouts."""

import secrets
import time
import zlib
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from itertools import chain, count
from pathlib import Path

import msgspec

from vspa_core.addresses.book import KnownPlace, address_key
from vspa_core.day.day import Day
from vspa_core.errors import ConflictError, InputError, StoreError
from vspa_core.folders import data_folder
from vspa_core.model.place import GeoPoint, PlanePoint
from vspa_core.store.database import Database
from vspa_core.store.day_file import day_bytes, parse_day
from vspa_core.travel import forget_roads


def default_path() -> Path:
    return data_folder() / "vspa.sqlite"


@dataclass(frozen=True, slots=True)
class DayEntry:
    id: str
    name: str
    bookings: int
    used_at: float


class Store:
    """Every method raises StoreError when the file cannot be used."""

    def __init__(self, path: Path | None) -> None:
        self._database = Database(path)
        self.is_on_disk = path is not None

    def days(self) -> list[DayEntry]:
        """The last one used comes first."""
        with self._database.transaction(write=False) as connection:
            rows = connection.execute(
                "SELECT id, name, bookings, used_at FROM days ORDER BY used_at DESC"
            )
            return [DayEntry(*row) for row in rows]

    def load(self, day_id: str) -> tuple[Day, int]:
        """The day and its revision."""
        with self._database.transaction(write=False) as connection:
            query = "SELECT body, checksum, revision FROM days WHERE id = ?"
            row = connection.execute(query, (day_id,)).fetchone()
        if row is None:
            raise StoreError("That day has been deleted")
        if zlib.crc32(row[0]) != row[1]:
            raise StoreError("That saved day is damaged. It was left untouched")
        try:
            return parse_day(row[0]), row[2]
        except InputError as error:
            raise StoreError(f"{error}. It was left untouched") from error

    def revision(self, day_id: str) -> int:
        """0 for a day that is not saved."""
        with self._database.transaction(write=False) as connection:
            row = connection.execute("SELECT revision FROM days WHERE id = ?", (day_id,)).fetchone()
        return int(row[0]) if row else 0

    def free_name(self, name: str) -> str:
        """The name, with a number if a saved day has it."""
        taken = {entry.name for entry in self.days()}
        numbered = (f"{name} ({number})" for number in count(2))
        return next(own for own in chain([name], numbered) if own not in taken)

    def mark_used(self, day_id: str) -> None:
        with self._database.transaction() as connection:
            connection.execute("UPDATE days SET used_at = ? WHERE id = ?", (time.time(), day_id))

    def save(self, day_id: str, day: Day, revision: int) -> int:
        """`revision` is the one last seen, or 0 for a new day. Returns the next.

        Raises ConflictError when someone else has saved or deleted the day since.
        """
        body = day_bytes(day)
        with self._database.transaction() as connection:
            stored = connection.execute(
                "SELECT revision FROM days WHERE id = ?", (day_id,)
            ).fetchone()
            if (stored[0] if stored else 0) != revision:
                raise ConflictError(
                    f"This day was {'changed' if stored else 'deleted'} in another tab"
                )
            values = (
                day_id,
                day.name,
                len(day.table.rows),
                revision + 1,
                time.time(),
                zlib.crc32(body),
                body,
            )
            connection.execute("REPLACE INTO days VALUES (?, ?, ?, ?, ?, ?, ?)", values)
        return revision + 1

    def add(self, day: Day) -> str:
        self.save(day_id := new_day_id(), replace(day, name=self.free_name(day.name)), 0)
        return day_id

    def delete(self, day_id: str) -> None:
        """Also forgets cached roads, and the addresses that no other day has."""
        addresses = self._addresses(day_id)
        for entry in self.days():
            if addresses and entry.id != day_id:
                addresses -= self._addresses(entry.id)
        with self._database.transaction() as connection:
            connection.execute("DELETE FROM days WHERE id = ?", (day_id,))
        self.forget(addresses)
        if self.is_on_disk:
            forget_roads()

    def _addresses(self, day_id: str) -> set[str]:
        with suppress(StoreError):
            return {
                address_key(r.get("address", ""))
                for r in self.load(day_id)[0].table.records.values()
            }
        return set()

    def places(self, keys: Collection[str] | None = None) -> dict[str, KnownPlace]:
        with self._database.transaction(write=False) as connection:
            rows = connection.execute("SELECT key, body FROM places ORDER BY key").fetchall()
        known = {}
        for key, body in rows:
            if keys is None or key in keys:
                fields = msgspec.json.decode(body)
                place = fields.pop("place")
                known[key] = KnownPlace(
                    place=(PlanePoint if "x" in place else GeoPoint)(**place), **fields
                )
        return known

    def remember(self, known: Iterable[KnownPlace]) -> None:
        rows = [
            (key, msgspec.json.encode(asdict(k))) for k in known if (key := address_key(k.address))
        ]
        with self._database.transaction() as connection:
            connection.executemany("REPLACE INTO places VALUES (?, ?)", rows)

    def forget(self, keys: Iterable[str]) -> None:
        with self._database.transaction() as connection:
            connection.executemany("DELETE FROM places WHERE key = ?", [(key,) for key in keys])

    def layout(self, signature: str) -> tuple[tuple[str, str], ...]:
        """The corrections that a dispatcher made to a file with these headers."""
        with self._database.transaction(write=False) as connection:
            row = connection.execute(
                "SELECT body FROM layouts WHERE signature = ?", (signature,)
            ).fetchone()
        return tuple(msgspec.json.decode(row[0]).items()) if row else ()

    def remember_layout(self, signature: str, columns: Iterable[tuple[str, str]]) -> None:
        with self._database.transaction() as connection:
            body = msgspec.json.encode(dict(columns))
            connection.execute("REPLACE INTO layouts VALUES (?, ?)", (signature, body))


def new_day_id() -> str:
    return secrets.token_hex(6)
