"""Satisfaction as delivered on the road, and the price of a higher on-time share."""

from functools import partial

import streamlit as st

from vspa_app.screens.common.progress import follow, stop_button
from vspa_app.screens.common.text import counted, money, table, tiles
from vspa_app.state.jobs import Job
from vspa_app.state.rehearsals import rehearsal_of
from vspa_app.state.workspace import Workspace
from vspa_app.views.rides import source_of_spread
from vspa_core.day.day import Day
from vspa_core.model.plan import Plan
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
    tiles(
        [
            ("Satisfaction as planned", f"{own.planned:.1%}", "the mean over passengers"),
            ("As delivered", f"{own.delivered:.1%}", f"{low:.0%} to {high:.0%} in 9 replays of 10"),
            ("Lost by being late", f"{own.lost_late:.1%}", f"{own.lost_early:.1%} by being early"),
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


def _row(label: str, plan: Plan, rehearsal: Rehearsal, day: Day) -> dict[str, str]:
    own, currency = day.paperwork.plan, day.settings.currency
    return {
        "Padded for": label,
        "Cost": money(plan.cost, currency),
        "Difference": "" if plan is own else money(plan.cost - own.cost, currency, signed=True),
        "Vehicles": str(len(plan.vehicles)),
        "Passengers served": f"{plan.passengers:,}",
        "On time": f"{rehearsal.on_time:.0%}",
        "Past their limit": f"{rehearsal.past_limit:.1%}",
        "As delivered": f"{rehearsal.delivered:.1%}",
        "Lost late": f"{rehearsal.lost_late:.1%}",
        "Lost early": f"{rehearsal.lost_early:.1%}",
    }


def _prices(workspace: Workspace, day: Day, own: Rehearsal) -> None:
    # The same whichever share is chosen, so that choosing one keeps the table.
    neutral = day.with_settings(with_on_time(with_on_time(day.settings, 0.5), None))
    slot, key = workspace.studies.punctuality, (neutral.inputs_key, day.settings.service)
    slot.keep_only(key)
    job = slot.get(key)
    if not (job and (job.active or job.complete)) and st.button("Price a higher on-time share"):
        slot.ensure(key, partial(_price, day), again=True)
        st.rerun()
    if job is None:
        return
    current = day.settings.traffic.on_time

    def draw() -> None:
        plan, others = day.paperwork.plan, [p for p in job.latest or () if p.on_time != current]
        rows = [(p.on_time, _row(f"{p.on_time:.0%}", p.plan, p.rehearsal, day)) for p in others]
        label = f"{current * 100:g}% (this plan)" if current else "This plan"
        rows.append((current or 0, _row(label, plan, own, day)))
        table([row for _, row in sorted(rows, key=lambda pair: pair[0])])
        if job.active:
            st.caption(f"{len(job.latest or ())} of {counted(len(ON_TIME_SHARES), 'share')} done")
        stop_button(job, "stop_punctuality")
        with st.container(horizontal=True):
            for priced in others:
                st.button(
                    f"Plan for {priced.on_time:.0%}",
                    on_click=workspace.change_settings,
                    args=("on-time share", partial(with_on_time, share=priced.on_time)),
                )
        st.caption(
            "Each row is the best plan of a short search, free of locks and confirmed times. "
            "Padding makes fewer passengers late, but brings more of them to the airport early."
        )

    follow(workspace, [job], draw, 2.0)
