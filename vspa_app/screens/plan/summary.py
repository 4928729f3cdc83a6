"""The plan at a glance: its figures, and what is wrong with it."""

import streamlit as st

from vspa_app.screens.common.frame import page_of
from vspa_app.screens.common.progress import follow
from vspa_app.screens.common.text import counted, money, note, table, tiles
from vspa_app.state.workspace import Workspace
from vspa_core.day.baseline import unshared
from vspa_core.day.day import Day
from vspa_core.files.bookings.sense import odd_pickups

# Less than the figure shows.
_SATISFACTION_SLACK = 5e-4


def figures(day: Day) -> None:
    paper, currency = day.paperwork, day.settings.currency
    plan, alone = paper.plan, unshared(paper)
    empty_km = plan.distance_km - sum(run.trip.loaded_km for run in paper.runs)
    arrivals = sum(run.from_airport for run in paper.runs)
    trips = counted(len(paper.runs), "trip")
    if 0 < arrivals < len(paper.runs):
        trips = f"{counted(len(paper.runs) - arrivals, 'trip')} to, {arrivals:,} from"
    alpha = day.settings.service.alpha
    below = sum(stop.satisfaction < alpha - _SATISFACTION_SLACK for stop in plan.stops())
    tiles(
        [
            (
                "Cost",
                money(plan.cost, currency),
                f"{money(plan.cost / max(1, plan.passengers), currency)} a passenger",
            ),
            ("Vehicles", f"{len(plan.vehicles):,}", trips),
            ("Distance", f"{plan.distance_km:,.0f} km", f"{empty_km:,.0f} km empty"),
            (
                "Mean satisfaction",
                f"{plan.mean_satisfaction:.1%}",
                counted(plan.passengers, "passenger"),
            ),
            (
                "Lowest satisfaction",
                f"{plan.lowest_satisfaction:.1%}",
                f"{below:,} below {alpha:.0%} promised" if below else f"{alpha:.0%} promised",
            ),
            (
                "Saving",
                f"{1 - plan.cost / alone.cost if alone.cost else 0:.0%}",
                f"unshared: {counted(alone.vehicles, 'vehicle')}",
            ),
        ]
    )


def alerts(workspace: Workspace, day: Day) -> None:
    plan = day.paperwork.plan
    for violation in plan.waived[:5]:
        note(f"⚠ Broken rule: {violation.describe()}.", "error")
    if len(plan.waived) > 5:
        note(
            f"⚠ {len(plan.waived) - 5} more broken rules are marked on the timeline and "
            "the sheets.",
            "error",
        )
    if odd := odd_pickups(day.table, plan, day.settings):
        with st.expander("Some pickups differ from the sheet's times", icon=":material/schedule:"):
            note("\n".join(odd), "warning")
    if ferries := day.paperwork.ferry_warnings:
        with st.expander(
            f"{counted(len(ferries), 'trip')} by ferry", icon=":material/directions_boat:"
        ):
            note("\n".join(ferries), "warning")
    if not (unserved := [entry for entry in plan.unserved if not entry.cancelled]):
        return
    if short := sum(entry.for_want_of_vehicle for entry in unserved):
        _shortfall(workspace, day, short)
    label = f":red[**{counted(len(unserved), 'booking')} unserved**]"
    with st.expander(label, icon=":material/warning:"):
        records = day.table.records
        table(
            [
                {"Booking": u.id, "Name": records[u.id].get("name", ""), "Why": u.reason}
                for u in unserved
            ]
        )
        if short:
            st.page_link(page_of("settings"), label="Change the fleet", icon=":material/settings:")
        if short < len(unserved):
            st.page_link(page_of("bookings"), label="Mend the bookings", icon=":material/edit:")


def _shortfall(workspace: Workspace, day: Day, short: int) -> None:
    lead = f"The fleet leaves {counted(short, 'booking')} behind."
    if workspace.searches.is_pending(day):
        note(f"{lead} The search may yet find room.", "warning")
    elif day.by_hand:
        note(f"{lead} Planning again may find room.", "warning")
    else:
        job = workspace.studies.remedies(day)
        follow(
            workspace,
            [job],
            lambda: note(
                f"{lead} "
                f"{job.latest.describe() if job.latest else 'Working out what would serve them…'}",
                "warning",
            ),
            1.0,
        )
