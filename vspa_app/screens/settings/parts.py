"""The settings for passengers' times, driving, files and outside services."""

from functools import cache
from zoneinfo import available_timezones

import streamlit as st

from vspa_app.screens.common.text import words
from vspa_app.screens.settings.form import Form
from vspa_core.travel import forget_roads


@cache
def _zones() -> dict[str, str]:
    return {"": "None: plain clock times"} | {zone: zone for zone in sorted(available_timezones())}


def zone_and_currency(form: Form) -> None:
    own = form.settings.timezone
    form.choice("timezone", "Time zone", _zones() | ({own: own} if own else {}), width=250)
    form.text("currency", "Currency", max_chars=8, width=110)


def passenger_fields(form: Form) -> None:
    words("To the airport: minutes before the flight that passengers arrive", "strong")
    with st.container(horizontal=True):
        form.ordered(
            {
                "check_in.limit_minutes_before.0": "At the earliest",
                "check_in.desired_minutes_before.0": "Desired from",
                "check_in.desired_minutes_before.1": "Desired until",
                "check_in.limit_minutes_before.1": "At the latest",
            },
            falling=True,
        )
    rule, meeting = form.settings.check_in, form.settings.meeting
    (early, late), (first, last) = rule.limit_minutes_before, rule.desired_minutes_before
    st.caption(
        f"For a flight at 12:00 they want to arrive {_from_noon(-first)}–{_from_noon(-last)}, "
        f"and accept {_from_noon(-early)}–{_from_noon(-late)}."
    )
    words("From the airport: minutes until passengers leave", "strong")
    with st.container(horizontal=True):
        form.number("meeting.ready_minutes", "Ready after landing", 5.0)
        form.ordered(
            {
                "meeting.desired_wait_minutes": "Then happy to wait",
                "meeting.longest_wait_minutes": "Longest wait",
            }
        )
    ready = meeting.ready_minutes
    st.caption(
        f"After a landing at 12:00 they are ready at {_from_noon(ready)}, want to leave by "
        f"{_from_noon(ready + meeting.desired_wait_minutes)}, and must by "
        f"{_from_noon(ready + meeting.longest_wait_minutes)}."
    )
    words("Aboard", "strong")
    with st.container(horizontal=True):
        form.number("travel.boarding_min", "Boarding at each stop (min)", 0.5)
        form.number(
            "service.max_extra_min",
            "Most extra time (min)",
            5.0,
            empty="No limit",
            help="How much longer than the direct drive a shared ride may take.",
        )


def _from_noon(minutes: float) -> str:
    return "{:02}:{:02}".format(*divmod(round(720 + minutes) % 1440, 60))


def _by_hour(form: Form, path: str, label: str, start: float, step: float) -> None:
    if not form.optional(label, {path: [start] * 24}):
        return
    with st.container(key=path.replace(".", "-")):
        for first in (0, 12):
            for hour, place in enumerate(st.columns(12, gap="xsmall"), first):
                with place:
                    form.number(f"{path}.{hour}", f"{hour:02}:00", step, width="stretch")


def driving_fields(form: Form, *, demo: bool) -> None:
    travel, learned = form.settings.travel, form.settings.traffic.is_learned
    with st.container(horizontal=True):
        if not learned:
            form.number("travel.speed_kmh", "Speed (km/h)", disabled=bool(travel.speed_by_hour))
        form.number("travel.road_factor", "Road km per straight km", 0.05)
        form.number(
            "travel.buffer_percent", "Safety buffer (%)", 5.0, help="Added to every driving time."
        )
    if learned:
        st.caption("Speeds come from your own rides.")
    else:
        _by_hour(
            form, "travel.speed_by_hour", "A speed for each hour (km/h)", travel.speed_kmh, 1.0
        )
        _by_hour(
            form, "travel.slowdown_by_hour", "A slow-down for each hour (× driving time)", 1.0, 0.05
        )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        form.text(
            "travel.osrm_url",
            "Road server (OSRM)",
            placeholder="Empty: straight lines",
            disabled=demo,
            help="`vspa roads REGION.osm.pbf` starts one at http://127.0.0.1:5000.",
            width=395,
        )
        form.number("travel.max_snap_km", "Farthest from a road (km)", 0.1)
        if travel.osrm_url:
            st.button(
                "Forget cached roads",
                on_click=forget_roads,
                help="For when the road server has a new map.",
            )


def service_fields(form: Form, *, demo: bool) -> None:
    form.text("display.tile_url", "Background map tiles", placeholder="Empty: none", disabled=demo)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        form.text("geocoding.url", "Address server (Nominatim)", disabled=demo)
        form.flag(
            "geocoding.enabled",
            "Search for addresses there",
            disabled=demo,
            help="Sends passengers' addresses to the address server.",
        )


def reading_fields(form: Form) -> None:
    words("Reading bookings", "strong")
    with st.container(horizontal=True):
        st.date_input(**form.field("date", "Date, for times that give none", form.settings.date))
        form.choice(
            "import.coordinates",
            "Bookings' coordinates",
            {"wgs84": "WGS-84 (GPS)", "gcj02": "GCJ-02 (Chinese maps)"},
        )
        form.choice(
            "import.date_order",
            "03/04/2026 means",
            {"": "Ask", "day_first": "3 April", "month_first": "4 March"},
        )
        form.choice(
            "import.repeated_time",
            "A time that happens twice",
            {"": "Ask", "first": "The first", "second": "The second"},
        )
        form.choice(
            "import.skipped_time",
            "A time that the clocks skip",
            {"": "Ask", "earlier": "An hour earlier", "later": "An hour later"},
        )
