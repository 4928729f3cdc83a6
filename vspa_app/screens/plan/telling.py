"""The list of passengers and drivers who must hear of a change."""

import streamlit as st

from vspa_app.screens.common.text import counted, table
from vspa_app.state.workspace import Workspace
from vspa_core.day import dispatch
from vspa_core.day.changes import PassengerChange, driver_changes, passenger_changes
from vspa_core.day.day import Day


def call_rows(day: Day, changes: list[PassengerChange]) -> list[dict[str, object]]:
    records, cancelled = day.table.records, day.cancelled

    def row(change: PassengerChange) -> dict[str, object]:
        key = change.booking_id
        record, seated = records.get(key, {}), day.paperwork.by_booking.get(key)
        no_seat = cancelled.get(key, "unserved" if record else "deleted")
        return {
            "Booking": key,
            "Name": record.get("name", ""),
            "Phone": record.get("phone", ""),
            "Was": change.before.describe() if change.before else "not planned",
            "Is now": change.after.describe() if change.after else no_seat,
            "Trip": seated[0].heading if seated else "",
        }

    return [row(change) for change in changes]


def calls_words(passengers: int, drivers: int) -> str:
    return f"{counted(passengers, 'passenger')} and {counted(drivers, 'driver')}"


def _ticked(rows: list[dict[str, object]], name: str) -> list[str]:
    """The first cell of each ticked row. A list that has changed starts with none ticked."""
    if not rows:
        return []
    picked = table(rows, key=f"{name} {hash(repr(rows))}", on_select="rerun", row_height=28)
    return [str(next(iter(rows[row].values()))) for row in picked["selection"]["rows"]]


def who_to_tell(workspace: Workspace, day: Day) -> None:
    passengers, drivers = passenger_changes(day), driver_changes(day)
    if not passengers and not drivers:
        return
    label = f"Tell {calls_words(len(passengers), len(drivers))}"
    with st.expander(label, icon=":material/call:", key="tell"):
        booking_ids = _ticked(call_rows(day, passengers), "passengers to tell")
        vehicle_ids = _ticked(
            [{"Driver of": key, "Change": change} for key, change in drivers.items()],
            "drivers to tell",
        )
        with st.container(horizontal=True):
            for name, reached in (
                ("They have all been told", ([c.booking_id for c in passengers], list(drivers))),
                ("The ticked ones have been told", (booking_ids, vehicle_ids)),
            ):
                st.button(
                    name,
                    disabled=not any(reached),
                    on_click=workspace.edit,
                    args=("telling", lambda d, own=reached: dispatch.mark_told(d, *own), day),
                )
