"""The trips that traffic is most likely to make late."""

import streamlit as st

from vspa_app.screens.common.text import counted, note, table
from vspa_app.state.rehearsals import rehearsal_of
from vspa_app.state.workspace import Workspace
from vspa_app.views.rides import source_of_spread
from vspa_core.day.day import Day
from vspa_core.planning.rehearsal import AT_RISK, TripRisk

_MOST_LISTED = 100


def trips_at_risk(day: Day) -> dict[str, float]:
    """The chance of missing a limit, by the first booking of each trip that is worth a mark."""
    return {r.trip.booking_ids[0]: r.misses_limit for r in rehearsal_of(day).at_risk}


def _row(risk: TripRisk, day: Day) -> dict[str, object]:
    trip, tightest = risk.trip, day.reading.by_id[risk.tightest_id]
    airport = day.settings.airport_named(trip.airport)
    latest = day.settings.clock.moment(day.settings.clock.minutes(tightest.latest))
    return {
        "Vehicle": risk.vehicle.id,
        "Trip": f"{trip.direction.capitalize()} {airport.code or 'airport'}, "
        f"{trip.airport_time:%H:%M}",
        "Limit": f"{latest:%H:%M}, {tightest.name or tightest.id}",
        "Misses it": 100 * risk.misses_limit,
        "Below α": 100 * risk.below_alpha,
        "Starts late": 100 * risk.starts_late,
        "Bad day": risk.bad_delay_min,
    }


def late_risk(workspace: Workspace, day: Day) -> None:
    rehearsal = rehearsal_of(day)
    listed = [r for r in rehearsal.trips if r.below_alpha >= AT_RISK][:_MOST_LISTED]
    if risky := len(rehearsal.at_risk):
        note(
            f"{counted(risky, 'trip')} would miss an outer limit on at least one day in 10.",
            "warning",
        )
    else:
        note("No trip would miss an outer limit as often as one day in 10.", "good")

    def selected() -> None:
        for row in st.session_state[key]["selection"]["rows"]:
            workspace.selected = listed[row].tightest_id

    if listed:
        key = f"late risk {hash(tuple(risk.tightest_id for risk in listed))}"
        number = st.column_config.NumberColumn
        table(
            [_row(risk, day) for risk in listed],
            key=key,
            on_select=selected,
            selection_mode="single-row",
            height=min(320, 38 + 35 * len(listed)),
            column_config={
                "Misses it": st.column_config.ProgressColumn(
                    help="At the airport after the limit", format="%.0f%%", max_value=100
                ),
                "Below α": number(help="Too late for the lowest satisfaction", format="%.0f%%"),
                "Starts late": number(help="Held up by the trips before it", format="%.0f%%"),
                "Bad day": number(help="The delay on the worst day in 20", format="+%.0f min"),
            },
        )
    st.caption(f"From {rehearsal.runs} replays. {source_of_spread(day.settings.traffic)}")
