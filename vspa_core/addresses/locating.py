"""Places the rows that have only an address: by the address book, the map file, then a server."""

from collections.abc import Callable, Iterable

from vspa_core.addresses.book import (
    AddressBook,
    KnownPlace,
    address_key,
    from_book,
    unplaced_addresses,
    with_places,
)
from vspa_core.addresses.geocoder import geocode, notice
from vspa_core.addresses.search import Answer, search
from vspa_core.files.bookings.table import BookingTable
from vspa_core.mapfile.index import MapIndex, open_index
from vspa_core.model.settings import Settings

_MOST_NAMED = 3


def distinct_addresses(table: BookingTable) -> list[str]:
    """Those with no place yet, each once."""
    return list({address_key(text): text for text in unplaced_addresses(table).values()}.values())


def _known(address: str, answer: Answer) -> KnownPlace:
    first, *others = answer.choices
    doubt = answer.doubt and f"Doubtful match, as {answer.doubt}: {first.label}"
    if doubt and others:
        doubt += f" (or {'; '.join(other.label for other in others[: _MOST_NAMED - 1])})"
    return KnownPlace(address, first.place, doubt=doubt)


def on_map(index: MapIndex, addresses: Iterable[str]) -> dict[str, KnownPlace]:
    """By address key. They stay out of the address book, so that a newer map is asked afresh."""
    wanted = list(addresses)
    return {
        address_key(address): _known(address, answer)
        for address, answer in zip(wanted, search(index, wanted), strict=True)
        if answer.likely
    }


def locate(
    table: BookingTable, settings: Settings, book: AddressBook, say: Callable[[str], None]
) -> BookingTable:
    """`say` gets progress and failures, a line at a time."""
    table = from_book(table, book, settings)
    if settings.map.file and settings.on_globe and (addresses := distinct_addresses(table)):
        index = open_index(settings.map.file, _in_quarters(say))
        table = with_places(table, on_map(index, addresses), settings)
    if not (addresses := distinct_addresses(table)):
        return table
    if not settings.geocoding.enabled:
        say(_advice(len(addresses), settings))
        return table
    say(notice(settings, len(addresses)))
    lookup = geocode(addresses, settings, on_found=lambda known: book.remember([known]))
    for address, cause in lookup.failed.items():
        say(f"{address!r} was not found: {cause}")
    if lookup.stopped:
        say(lookup.stopped)
    return with_places(table, lookup.found, settings)


def _advice(count: int, settings: Settings) -> str:
    server = "set enabled = true under [geocoding]"
    if settings.map.file:
        return f"The map file has no match for {count} of the addresses. To ask a server, {server}"
    return (
        "Some rows have only an address. To look them up on this computer, name the region's "
        f".osm.pbf as file under [map]. To ask a server, {server}"
    )


def _in_quarters(say: Callable[[str], None]) -> Callable[[float], None]:
    told: set[int] = set()

    def tell(share: float) -> None:
        if (quarter := int(4 * share)) not in told:
            told.add(quarter)
            say(f"Indexing the map file, which happens once: {25 * quarter}%")

    return tell
