"""Changes to a day's bookings."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace

from vspa_core.day.day import Day
from vspa_core.day.repair import repaired
from vspa_core.files.bookings.ride_words import why_left_out
from vspa_core.files.bookings.table import CANCELLED, NO_SHOW, BookingTable

FLIGHT_CANCELLED = "flight cancelled"


def with_table(day: Day, table: BookingTable, *, keep_plan: bool = False) -> Day:
    """On a live day, or with `keep_plan`, the plan is repaired; otherwise it goes stale."""
    if table == day.table:
        return day
    return repaired(day, replace(day, table=table), afresh=not (keep_plan or day.is_live))


def cancelled(table: BookingTable, ids: Iterable[str], status: str = CANCELLED) -> BookingTable:
    """The rows stay, so that their passengers can be called and their bookings restored."""
    return table.changed({key: {"status": status} for key in ids})


def cancel(day: Day, ids: Iterable[str], status: str = CANCELLED) -> Day:
    return with_table(day, cancelled(day.table, ids, status))


def restore(day: Day, ids: Iterable[str]) -> Day:
    return with_table(day, cancelled(day.table, ids, ""))


@dataclass(frozen=True)
class Merge:
    """A newer export against the day. `changed` gives (column, old, new) for each booking id."""

    newer: BookingTable
    added: tuple[str, ...]
    changed: dict[str, tuple[tuple[str, str, str], ...]]
    missing: tuple[str, ...]

    def applied_to(self, table: BookingTable, cancel: Collection[str] = ()) -> BookingTable:
        changes = {
            key: {column: new for column, _, new in cells} for key, cells in self.changed.items()
        }
        added = [self.newer.records[key] for key in self.added]
        return cancelled(table.changed(changes, added), cancel)


def compare_exports(table: BookingTable, newer: BookingTable) -> Merge:
    """Columns that the newer file lacks stay, and so does the pin of an unchanged address.

    So do no-shows and cancelled flights, which a booking system does not hear of.
    """
    changed = {}
    for key, record in newer.records.items():
        if (old := table.records.get(key)) is None:
            continue
        cells, pin = {"row_doubt": "", **record}, ("lat", "lon", "x", "y", "place_doubt")
        if old.get("status") in (NO_SHOW, FLIGHT_CANCELLED):
            cells.pop("status", None)
        if not any(cells.get(column) for column in pin):
            moved = cells.get("address", old.get("address")) != old.get("address")
            cells |= {column: "" if moved else old.get(column, "") for column in pin}
        if differing := tuple(
            (c, old.get(c, ""), new) for c, new in cells.items() if old.get(c, "") != new
        ):
            changed[key] = differing
    added = tuple(key for key in newer.records if key not in table.records)
    missing = tuple(
        key
        for key, record in table.records.items()
        if key not in newer.records and not why_left_out(record.get("status", ""))
    )
    return Merge(newer, added, changed, missing)
