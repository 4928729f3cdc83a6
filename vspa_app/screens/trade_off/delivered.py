"""Satisfaction as delivered on the road, and the price of a higher on-time share."""

from functools import partial

import streamlit as st

from vspa_app.screens.common.progress import follow, stop_button
from vspa_app.screens.common.reruns import pressed
from vspa_app.screens.common.text import money, table, tiles
from vspa_app.state.jobs import Job
from vspa_app.state.rehearsals import rehearsal_of
from vspa_app.state.workspace import Workspace
from vspa_app.views.rides import source_of_spread
from vspa_core.day.day import Day
from vspa_core.planning.punctuality import (
    ON_TIME_SHARES,
    Punctuality,
    price_punctuality,
    with_on_time,
)
from vspa_core.planning.rehearsal import Rehearsal

Prices = tuple[Punctuality, ...]


def delivered(workspace: Workspace, day: Day) -> None:
    own = rehearsal_of(day)
    low, high = own.delivered_range
    causes = f"{own.lost_late:.1%} late, {own.lost_early:.1%} early"
    tiles(
        [
            ("Satisfaction as planned", f"{own.planned:.1%}", "the mean over passengers"),
            ("As delivered", f"{own.delivered:.1%}", f"{low:.0%} to {high:.0%} in 9 replays of 10"),
            ("Short of 100% by", f"{1 - own.delivered:.1%}", causes),
            ("On time", f"{own.on_time:.0%}", "set down no later than planned"),
            ("Past their limit", f"{own.past_limit:.1%}", "of passengers"),
        ]
    )
    st.caption(f"From {own.runs} replays of this plan. {source_of_spread(day.settings.traffic)}")
    _prices(workspace, day, own)


def _price(day: Day, job: Job[Prices]) -> Prices:
    found: Prices = ()
    for priced in price_punctuality(
        day.reading.bookings,
        day.settings,
        time_limit_s=min(20.0, 2 + len(day.table.rows) / 75),
        cancel=job.cancel,
    ):
        job.publish(found := (priced, *found))
    return found


def _row(label: str, own: Punctuality, below: Punctuality | None, currency: str) -> dict[str, str]:
    plan, rehearsal = own.plan, own.rehearsal
    return {
        "Padded for": label,
        "Cost": money(plan.cost, currency),
        "Step up": money(plan.cost - below.plan.cost, currency, signed=True) if below else "",
        "Vehicles": str(len(plan.vehicles)),
        "Passengers served": f"{plan.passengers:,}",
        "On time": f"{rehearsal.on_time:.0%}",
        "Past their limit": f"{rehearsal.past_limit:.1%}",
        "As delivered": f"{rehearsal.delivered:.1%}",
        "Lost late": f"{rehearsal.lost_late:.1%}",
        "Lost early": f"{rehearsal.lost_early:.1%}",
    }


def _rows(prices: Prices, day: Day, rehearsal: Rehearsal) -> list[dict[str, str]]:
    """The day's plan stands for its own share, unless it was made in another way than they were."""
    own = Punctuality(day.settings.traffic.on_time or 0, day.paperwork.plan, rehearsal)
    alike = day.method == "best" and not day.is_live and own.on_time in ON_TIME_SHARES
    shown = sorted({p.on_time: p for p in (*prices, *[own] * alike)}.items())
    rows, below, currency = [], None, day.settings.currency
    for share, priced in shown:
        rows.append(_row(f"{share:.0%}{' (this plan)' * (priced is own)}", priced, below, currency))
        below = priced
    return rows if alike else [*rows, _row("This plan", own, None, currency)]


def _prices(workspace: Workspace, day: Day, own: Rehearsal) -> None:
    # The same whichever share is chosen, so that choosing one keeps the table.
    neutral = day.with_settings(with_on_time(with_on_time(day.settings, 0.5), None))
    slot, key = workspace.studies.punctuality, (neutral.inputs_key, day.settings.service)
    slot.keep_only(key)
    job = slot.get(key)
    if not (job and (job.active or job.complete)) and pressed("Price a higher on-time share"):
        slot.ensure(key, partial(_price, day), again=True)
        st.rerun()
    if job is None:
        return
    current = day.settings.traffic.on_time

    def draw() -> None:
        prices = job.latest or ()
        table(_rows(prices, day, own))
        if job.active:
            st.progress(len(prices) / len(ON_TIME_SHARES))
        stop_button(job, "stop_punctuality")
        with st.container(horizontal=True):
            for priced in prices:
                st.button(
                    f"Plan for {priced.on_time:.0%}",
                    disabled=priced.on_time == current,
                    on_click=workspace.change_settings,
                    args=("on-time share", partial(with_on_time, share=priced.on_time)),
                )
        st.caption(
            "Each share is priced by the best plan of a short search, free of locks and "
            "confirmed times. Padding makes fewer passengers late, but brings more of them to the "
            "airport early."
        )

    follow(workspace, [job], draw, 2.0)
