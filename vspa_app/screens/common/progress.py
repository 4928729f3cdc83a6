"""Parts of a page that follow background work."""

import time
from collections.abc import Callable, Iterable
from typing import Any

import streamlit as st

from vspa_app.screens.common.text import chart, note
from vspa_app.state.jobs import Job
from vspa_app.state.studies import curve_key, with_plan_shared
from vspa_app.state.workspace import Workspace
from vspa_app.views.charts import curve_figure
from vspa_core.day.day import Day
from vspa_core.files.exports.paperwork import proof_words
from vspa_core.solvers.warm_up import needs_compiling


def follow(
    workspace: Workspace, jobs: Iterable[Job[Any]], draw: Callable[[], None], every_s: float
) -> None:
    """Draws again while any job runs. When they end, or a click edits the day, so does the page."""
    own, day = list(jobs), workspace.day
    running = any(job.active for job in own)

    @st.fragment(run_every=every_s if running else None)
    def part() -> None:
        if workspace.day is not day or (running and not any(job.active for job in own)):
            st.rerun()
        draw()
        for job in own:
            if job.error:
                note(job.error, "error")

    part()


def stop_button(job: Job[Any], key: str) -> None:
    if job.active:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(
                "Waiting for a free worker…"
                if job.waiting
                else "Still working; this is the best so far."
            )
            st.button("Stop", key=key, on_click=job.stop, type="tertiary")


def search_badge(workspace: Workspace, day: Day) -> None:
    """Says how good the plan is, and brings in better ones at a pace the page can show."""
    searches, plan = workspace.searches, day.paperwork.plan
    pending = searches.is_pending(day)
    due = time.monotonic() + 1.5 + len(day.table.rows) / 700

    @st.fragment(run_every=0.5 if pending else None)
    def badge() -> None:
        job = searches.job(day)
        latest = (job and job.latest) or plan
        better = latest.passengers > plan.passengers or latest.cost < plan.cost - 1e-6
        ended = not searches.is_pending(day) or (job is not None and not job.active)
        if (pending and ended) or (pending and better and time.monotonic() > due):
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center", gap="small", key="proof"):
            if pending:
                compiling = needs_compiling(optimiser=True)
                doing = "Compiling the optimiser, once" if compiling else "Searching"
                known = (
                    f" · {proof_words(plan)}" if plan.gap is not None and plan.gap <= 0.25 else ""
                )
                st.badge(f"{doing}…{known}", icon=":material/progress_activity:", color="blue")
                st.button(
                    "Stop", on_click=searches.stop, args=(day,), type="tertiary", key="stop_search"
                )
            elif day.by_hand:
                st.badge("Changed by hand", icon=":material/edit:", color="orange")
            elif day.method != "best":
                st.badge(f"The paper's {day.method} plan, with no proof", color="gray")
            else:
                proven = plan.status == "optimal"
                st.badge(
                    proof_words(plan),
                    icon=":material/verified:",
                    color="green" if proven else "blue",
                )
                if not proven and st.button("Search longer", type="tertiary"):
                    searches.search_longer(day)
                    st.rerun()
        if job and job.error:
            note(job.error, "error")

    badge()


def cost_curve(workspace: Workspace, day: Day, height: int) -> None:
    curve, inserted = workspace.studies.curve(day), workspace.studies.insertion_curve(day)

    def draw() -> None:
        points = with_plan_shared(curve.latest or (), day)
        insertion = {
            alpha: t.cost for alpha, t in (inserted.latest or {}).items() if not t.left_out
        }
        current = day.settings.service.alpha, day.paperwork.plan.cost
        figure = curve_figure(points, insertion, current, day.settings.currency, height - 34)
        chart(figure, "curve", lambda data: workspace.set_service(alpha=data[0]))
        if curve.active:
            stop_button(curve, "stop_curve")
        elif curve.complete:
            st.caption("Click a point to plan at that satisfaction.")
        elif st.button("Work out the curve", type="tertiary"):
            workspace.studies.curves.forget(curve_key(day))
            st.rerun()

    follow(workspace, (curve, inserted), draw, 2.0)
