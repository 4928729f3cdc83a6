"""What the open day costs at each level of service. Every figure is read from the day's pool."""

import math

import streamlit as st

from vspa_app.screens.common.progress import follow, stop_button
from vspa_app.screens.common.reruns import pressed
from vspa_app.screens.common.text import chart, counted, money, note, words
from vspa_app.state.studies import curve_of
from vspa_app.state.workspace import Workspace
from vspa_app.views.charts import measure_figure, service_heat_figure
from vspa_app.views.sentences import detour_sentences, level_sentences
from vspa_core.day.day import Day
from vspa_core.model.tradeoff import CURVE_ALPHAS, HEAT_ALPHAS, HEAT_BETAS, CostPoint, Points
from vspa_core.planning.answers import best_within, free_rise, is_settled, next_step

_CLOSE_GAP = 0.005
_HELD_BACK = "comes when the levels that it rests on have been searched."


def _rise(curve: Points, here: CostPoint, currency: str) -> None:
    free, step = free_rise(curve, here), next_step(curve, here)
    reach = ""
    if here.alpha < 1 and is_settled(curve, here, free):
        rises = free.alpha > here.alpha
        reach = f"can rise to {free.alpha:.0%} for free" if rises else "cannot rise for free"
    behind = f" It leaves {counted(here.unserved, 'booking')} behind." * bool(here.unserved)
    note(
        f"At {here.alpha:.0%} the day costs {money(here.cost, currency)}"
        f"{reach and f', and satisfaction {reach}'}.{behind}",
        "warning" if behind else "info",
    )
    if not is_settled(curve, here, step or free):
        st.caption(f"The price of the next step {_HELD_BACK}")
    elif step is None:
        note("There is no higher level to buy.")
    elif step.unserved > here.unserved:
        note(
            f"The next step, to {step.alpha:.0%}, needs a larger fleet: it leaves "
            f"{counted(step.unserved, 'booking')} behind."
        )
    else:
        extra = step.cost - here.cost
        note(
            f"The next step, to {step.alpha:.0%}, costs {money(extra, currency)} more "
            f"({extra / (here.cost or 1):+.1%}) and takes {counted(step.vehicles, 'vehicle')}."
        )


def _offer(curve: Points, point: CostPoint | None, currency: str, within: str) -> None:
    if not is_settled(curve, point or curve[0], point or curve[0]):
        words(f"The best service {within} {_HELD_BACK}", "quiet")
    elif point is None:
        note(f"No plan found so far serves everyone {within}.", "warning")
    else:
        note(
            f"The best service {within} is {point.alpha:.0%}: {money(point.cost, currency)}, "
            f"{counted(point.vehicles, 'vehicle')}.",
            "good",
        )


def _limits(curve: Points, currency: str) -> None:
    left, right = st.columns(2)
    budget = left.number_input(
        "With a budget of", 0.0, value=None, step=10.0, format="%.0f", key="budget"
    )
    fleet = right.number_input("With this many vehicles", 0, value=None, key="fleet_limit")
    if budget is not None:
        within = f"within {money(budget, currency)}"
        _offer(curve, best_within(curve, budget=budget), currency, within)
    if fleet is not None:
        within = f"on this curve with at most {counted(fleet, 'vehicle')}"
        _offer(curve, best_within(curve, vehicles=fleet), currency, within)


def answers(workspace: Workspace, day: Day) -> None:
    pool, service = workspace.searches.pools.of(day), day.settings.service
    job, currency = workspace.studies.curve(day, pool), day.settings.currency

    def draw() -> None:
        curve = pool.points(sorted({*CURVE_ALPHAS, service.alpha}), [service.beta])
        here = next((point for point in curve if point.alpha == service.alpha), None)
        if here is None or curve[-1].alpha < 1:
            st.caption("The answers come with the curve.")
            return
        with st.container():
            if here.searched:
                _rise(curve, here, currency)
            else:
                st.caption(f"The cost at {here.alpha:.0%} comes when that level has been searched.")
            words("\n".join(level_sentences(curve, service.alpha, currency)))
        _limits(curve, currency)
        widest = max(math.inf if point.gap is None else point.gap for point in curve)
        if widest > _CLOSE_GAP:
            room = f"up to {widest:.1%} cheaper" if widest < 0.25 else "cheaper"
            st.caption(
                f"These answers rest on the best plans found so far; some levels may be {room}."
            )
            if not job.active and pressed("Refine the curve"):
                workspace.studies.curve(day, pool, refine=True)
                st.rerun()

    follow(workspace, [job], draw, 2.0)


def measures(workspace: Workspace, day: Day) -> None:
    pool = workspace.searches.pools.of(day)

    def draw() -> None:
        curve = curve_of(day, pool)
        panels = (
            ("Vehicles", {"vehicles": "Vehicles"}, ",d"),
            ("Distance (km)", {"distance_km": "km"}, ",.6~r"),
            (
                "Satisfaction as planned",
                {"mean_satisfaction": "Mean", "lowest_satisfaction": "Lowest"},
                ".0%",
            ),
        )
        for column, (title, fields, shape) in zip(st.columns(3), panels, strict=True):
            with column:
                chart(measure_figure(curve, title, fields, shape), title)

    follow(workspace, [workspace.studies.curve(day, pool)], draw, 4.0)


def heat_map(workspace: Workspace, day: Day) -> None:
    pool, service = workspace.searches.pools.of(day), day.settings.service
    job, level = workspace.studies.heat_map(day, pool), (service.alpha, service.beta)

    def draw() -> None:
        points = pool.points(HEAT_ALPHAS, HEAT_BETAS)
        figure = service_heat_figure(points, level)
        chart(figure, "heat", lambda data: workspace.set_service(alpha=data[0], beta=data[1]))
        words("\n".join(detour_sentences(points, level, day.settings.currency)))
        stop_button(job, "stop_heat")
        unfinished = not all(point.searched for point in points)
        st.caption(
            "Click a cell to plan with its settings."
            + " A starred cell leaves passengers behind." * any(p.unserved for p in points)
            + " A cost in brackets has not been searched, and may fall." * unfinished
        )
        if unfinished and not job.active and pressed("Search the unfinished cells"):
            workspace.studies.heat_map(day, pool, refine=True)
            st.rerun()

    follow(workspace, [job, workspace.studies.curve(day, pool)], draw, 2.0)
