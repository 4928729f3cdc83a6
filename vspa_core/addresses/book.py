"""Places that addresses are known to be at."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Protocol

from vspa_core.files.bookings import cells
from vspa_core.files.bookings.mends import place_cells
from vspa_core.files.bookings.table import BookingTable
from vspa_core.model.place import Place
from vspa_core.model.screening import place_fault
from vspa_core.model.settings import Settings


@dataclass(frozen=True, slots=True)
class KnownPlace:
    """A dispatcher's pin, or a geocoder's match. `doubt` says why a match may be wrong."""

    address: str
    place: Place
    pinned: bool = False
    doubt: str = ""


class AddressBook(Protocol):
    def places(self, keys: Collection[str] | None = None) -> dict[str, KnownPlace]: ...

    def remember(self, known: Iterable[KnownPlace]) -> None: ...


def address_key(address: str) -> str:
    """Case, punctuation and spacing do not make another address."""
    return " ".join(re.findall(r"\w+", unicodedata.normalize("NFKC", address).casefold()))


def unplaced_addresses(table: BookingTable) -> dict[str, str]:
    """By booking id, the addresses of rows that have no coordinates."""
    return {
        key: record["address"]
        for key, record in table.records.items()
        if address_key(record.get("address", ""))
        and not cells.is_blank(record["address"])
        and all(cells.is_blank(record.get(column, "")) for column in ("lat", "lon", "x", "y"))
    }


def with_places(
    table: BookingTable, known: Mapping[str, KnownPlace], settings: Settings
) -> BookingTable:
    """A known place far from this airport is another town's street of the same name."""
    found = {key: known.get(address_key(text)) for key, text in unplaced_addresses(table).items()}
    changes = {
        key: place_cells(entry.place, settings, entry.doubt)
        for key, entry in found.items()
        if entry and not place_fault(entry.place, settings)
    }
    return table.changed(changes) if changes else table


def from_book(table: BookingTable, book: AddressBook, settings: Settings) -> BookingTable:
    keys = {address_key(address) for address in unplaced_addresses(table).values()}
    return with_places(table, book.places(keys), settings) if keys else table
