"""Parts of a page that follow background work."""

import time
from collections.abc import Callable, Iterable
from typing import Any

import streamlit as st

from vspa_app.screens.common.reruns import pressed
from vspa_app.screens.common.text import chart, money, note, words
from vspa_app.state.jobs import Job
from vspa_app.state.studies import curve_of
from vspa_app.state.workspace import Workspace
from vspa_app.views.charts import curve_figure
from vspa_core.day.day import Day
from vspa_core.day.paperwork import has_close_bound, proof_words
from vspa_core.model.plan import Plan
from vspa_core.model.tradeoff import CURVE_ALPHAS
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
        better = searches.better_plan(day)
        ended = not searches.is_pending(day) or (job is not None and not job.active)
        if (pending and ended) or (pending and better and time.monotonic() > due):
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center", gap="small", key="proof"):
            if pending:
                compiling = needs_compiling(optimiser=True)
                doing = "Compiling the optimiser, once" if compiling else "Searching"
                known = f" · {proof_words(plan)}" if has_close_bound(plan) else ""
                st.badge(f"{doing}…{known}", icon=":material/progress_activity:", color="blue")
                st.button(
                    "Stop", on_click=searches.stop, args=(day,), type="tertiary", key="stop_search"
                )
            elif day.by_hand:
                st.badge("Changed since planning", icon=":material/edit:", color="orange")
            elif day.method != "best":
                st.badge(f"The paper's {day.method} plan, with no proof", color="gray")
            else:
                proven = plan.status == "optimal"
                if has_close_bound(plan):
                    st.badge(
                        proof_words(plan),
                        icon=":material/verified:",
                        color="green" if proven else "blue",
                    )
                else:
                    st.badge(proof_words(plan), icon=":material/info:", color="gray")
                if not proven and pressed("Search longer", type="tertiary"):
                    searches.search_longer(day)
                    st.rerun()
        if job and job.error:
            note(job.error, "error")

    badge()


def cost_curve(workspace: Workspace, day: Day, height: int) -> None:
    searches, studies, service = workspace.searches, workspace.studies, day.settings.service
    pool = searches.pools.of(day)
    curve, inserted = studies.curve(day, pool), studies.insertion_curve(day, pool)
    seen = searches.better_plan(day)

    def draw() -> None:
        better, follows = searches.better_plan(day), searches.follows(day)
        if follows and better is not seen and not searches.is_pending(day):
            st.rerun()
        points = pool.outline(CURVE_ALPHAS, service.beta) or curve_of(day, pool)
        insertion = {
            alpha: t.cost for alpha, t in (inserted.latest or {}).items() if not t.left_out
        }
        current = service.alpha, day.paperwork.plan.cost
        figure = curve_figure(points, insertion, current, day.settings.currency, height - 34)
        chart(figure, "curve", lambda data: workspace.set_service(alpha=data[0]))
        if curve.active:
            stop_button(curve, "stop_curve")
        elif better and not follows and (gain := _gain(day, better)):
            _offer_better_plan(workspace, day, gain)
        elif sum(point.searched for point in points) == len(CURVE_ALPHAS):
            st.caption("Click a point to plan at that satisfaction.")
        elif pressed("Search the unfinished levels", type="tertiary", icon=":material/search:"):
            studies.curve(day, pool, refine=True)
            st.rerun()

    follow(workspace, (curve, inserted), draw, 2.0)


def _gain(day: Day, better: Plan) -> str:
    plan, currency = day.paperwork.plan, day.settings.currency
    if better.passengers != plan.passengers:
        return f"serves {better.passengers:,} passengers, not {plan.passengers:,}"
    saving = plan.cost - better.cost
    return f"saves {money(saving, currency)}" if saving >= 0.005 else ""


def _offer_better_plan(workspace: Workspace, day: Day, gain: str) -> None:
    """Says why a plan that is held lies above the curve."""
    with st.container(horizontal=True, vertical_alignment="center", key="better_plan"):
        words(f"The curve's plan here {gain}.", "quiet")
        # On a live day, planning again shows first whom a change would affect.
        if not day.is_live:
            st.button(
                "Use it",
                type="tertiary",
                on_click=workspace.edit,
                args=("change to a better plan", workspace.searches.with_best_plan),
            )
