"""The day's flights, and news of them: a new time, a cancellation, or pasted lines of both."""

import streamlit as st

from vspa_app.screens.common.text import counted, mirror, note, table, words
from vspa_app.screens.plan.telling import calls_words
from vspa_app.state.workspace import Workspace
from vspa_core.day import edits, flights
from vspa_core.day.changes import PassengerChange, driver_changes, passenger_changes
from vspa_core.day.day import Day
from vspa_core.day.flights import Flight, News
from vspa_core.files.bookings.table import NO_SHOW


def _times(flight: Flight) -> str:
    return " / ".join(f"{time:%H:%M}" for time in flight.times)


def _way(day: Day, flight: Flight) -> str:
    way, settings = "Departs" if flight.direction == "to" else "Lands", day.settings
    airport = settings.airport_named(flight.airport)
    return f"{way} {airport.code or airport.name}" if settings.other_airports else way


def _row(day: Day, flight: Flight, cancelled: dict[str, str]) -> dict[str, object]:
    seats = day.paperwork.by_booking
    wanted = [key for key in flight.booking_ids if key not in cancelled]
    seated = [seats[key] for key in wanted if key in seats]
    remarks = [f"{len(wanted) - len(seated)} unserved"] * (len(seated) < len(wanted))
    if gone := len(flight.booking_ids) - len(wanted):
        remarks.append(f"{gone} cancelled" if wanted else "cancelled")
    vehicles = ", ".join(dict.fromkeys(run.vehicle.id for run, _ in seated))
    return {
        "Flight": flight.number,
        "Time": _times(flight),
        "Way": _way(day, flight),
        "Pax": sum(pickup.stop.passengers for _, pickup in seated),
        "Vehicles": "; ".join(filter(None, (*remarks, vehicles))),
        "Bookings": ", ".join(flight.booking_ids),
    }


def flights_panel(workspace: Workspace, day: Day) -> None:
    state, cancelled = st.session_state, day.cancelled
    # A flight keeps its name when its time, and so its row, changes.
    named = {f"{flight.number} · {_way(day, flight)}": flight for flight in flights.flights_of(day)}
    if not named:
        note("No booking has a flight number yet. Add them in the table on Bookings.")
        return
    names, chosen = list(named), state.get("flight") if state.get("flight") in named else None

    def row_clicked() -> None:
        for row, _ in state["flights"]["selection"]["cells"]:
            state["flight"] = names[row]

    left, right = st.columns([3, 2])
    with left:
        rows = [_row(day, flight, cancelled) for flight in named.values()]
        table(
            rows, key="flights", on_select=row_clicked, selection_mode="single-cell", row_height=28
        )
        if others := len(day.table.rows) - sum(len(f.booking_ids) for f in named.values()):
            st.caption(f"Not listed: {counted(others, 'booking')} with no flight number.")
    if workspace.looking_at:
        return
    with right:
        with st.container(horizontal=True):
            st.selectbox(
                "Flight",
                names,
                placeholder="Find a flight",
                label_visibility="collapsed",
                **mirror("picked_flight", chosen, names),
                on_change=lambda: state.update(flight=state["picked_flight"]),
            )
            with st.popover("Paste times"):
                _pasted_news(workspace, day)
        calls = {change.booking_id: change for change in passenger_changes(day)}
        with st.container():
            _outcome(day, len(calls))
        if chosen:
            _flight_actions(workspace, day, named[chosen], calls)
        else:
            st.caption("Choose a flight to change its time or cancel it. All its bookings follow.")


def _outcome(day: Day, calls: int) -> None:
    """The notices above the map are scrolled out of sight while a flight is changed."""
    unserved = sum(not entry.cancelled for entry in day.paperwork.plan.unserved)
    lines = [f"{counted(unserved, 'booking')} with no ride."] * bool(unserved)
    if (drivers := len(driver_changes(day))) or calls:
        lines.append(f"{calls_words(calls, drivers)} must be told.")
    if lines:
        note(f"{' '.join(lines)} See above the map.", "warning")


def _flight_actions(
    workspace: Workspace, day: Day, flight: Flight, calls: dict[str, PassengerChange]
) -> None:
    def retimed(own: Day) -> Day:
        time = flights.new_flight_time(own, flight.booking_ids, st.session_state["flight_news"])
        return flights.with_news(own, [News(flight, time)])

    cancelled = day.cancelled
    gone, verb = (
        flights.cancelled_with(day, flight),
        "departs" if flight.direction == "to" else "lands",
    )
    when = f"{verb} at {_times(flight)}" if flight.times else "has no time"
    words(f"{flight.number} {'is cancelled' if gone else when}", "strong")
    with (
        st.form("flight_time", border=False, clear_on_submit=True),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        st.text_input("New time or delay", placeholder="14:35 or +45", key="flight_news")
        st.form_submit_button(
            "Move its bookings",
            type="primary",
            on_click=workspace.edit,
            args=("new flight time", retimed, day),
        )
    if gone:
        st.button(
            "Restore the flight",
            on_click=workspace.edit,
            args=("restoring of a flight", lambda d: edits.restore(d, gone), day),
        )
    elif any(key not in cancelled for key in flight.booking_ids):
        st.button(
            "Cancel the flight",
            on_click=workspace.edit,
            args=(
                "flight's cancellation",
                lambda d: flights.with_news(d, [News(flight, None)]),
                day,
            ),
        )
    for key in flight.booking_ids:
        _passenger(workspace, day, key, cancelled.get(key), calls.get(key))


def _passenger(
    workspace: Workspace,
    day: Day,
    booking_id: str,
    cancellation: str | None,
    call: PassengerChange | None,
) -> None:
    record, seated = day.table.records[booking_id], day.paperwork.by_booking.get(booking_id)
    who = " ".join(filter(None, (booking_id, record.get("name"), record.get("phone"))))
    seat = f"{seated[1].stop.pickup_time:%H:%M}, {seated[0].vehicle.id}" if seated else "unserved"
    remark = " (already collected)" * flights.is_on_the_way(day, booking_id)
    if call and call.before:
        remark = f" (was told {call.before.describe()})"
    line, action = st.columns([4, 1], gap="xsmall", vertical_alignment="center")
    with line:
        words(f"{who} · {cancellation or seat}{remark}", "quiet")
    if not cancellation:
        action.button(
            "No-show",
            type="tertiary",
            key=f"no-show {booking_id}",
            on_click=workspace.edit,
            args=("no-show", lambda d: edits.cancel(d, [booking_id], NO_SHOW), day),
        )


def _pasted_news(workspace: Workspace, day: Day) -> None:
    state = st.session_state
    text = st.text_area(
        "A line for each flight",
        placeholder="XY101 14:35\nXY205 +45\nXY330 cancelled",
        key="pasted_flights",
        width=360,
    )
    # Above what was read, which can be longer than the window has room for.
    buttons = st.container(horizontal=True)
    buttons.button("Read the lines")
    news, problems = flights.read_news(day, text)
    if problems:
        note("\n".join(["Left out:", *(f"{problem}." for problem in problems)]), "warning")
    if not news:
        return

    def apply() -> None:
        workspace.edit("news of flights", lambda d: flights.with_news(d, news), day)
        state["pasted_flights"] = ""

    words(
        "\n".join(
            f"{item.flight.number}: {_times(item.flight) or 'no time'} → "
            f"{f'{item.time.day} {item.time:%b %H:%M}' if item.time else 'cancelled'}, "
            f"{counted(len(item.flight.booking_ids), 'booking')}"
            for item in news
        )
    )
    buttons.button(f"Change {counted(len(news), 'flight')}", type="primary", on_click=apply)
