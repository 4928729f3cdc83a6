"""The Trade-off screen's parts."""

import math
from dataclasses import replace

import streamlit as st

from vspa_app.screens.common.progress import follow, stop_button
from vspa_app.screens.common.text import chart, counted, money, note, table, words
from vspa_app.state.studies import HEAT_ALPHAS, HEAT_BETAS, with_plan_shared
from vspa_app.state.workspace import Workspace
from vspa_app.views.charts import heat_figure, measure_figure
from vspa_core.day.changes import passenger_changes
from vspa_core.day.day import Day, Scenario
from vspa_core.files.exports.paperwork import proof_words
from vspa_core.model.plan import Plan
from vspa_core.model.tradeoff import CostPoint
from vspa_core.planning.answers import best_within, free_rise, next_step, point_at

_CLOSE_GAP = 0.005


def _offer(point: CostPoint | None, currency: str, within: str) -> None:
    if point is None:
        note(f"No plan found so far serves everyone {within}.", "warning")
    else:
        note(
            f"The best service {within} is {point.alpha:.0%}: {money(point.cost, currency)}, "
            f"{counted(point.vehicles, 'vehicle')}.",
            "good",
        )


def answers(workspace: Workspace, day: Day) -> None:
    job, currency, alpha = (
        workspace.studies.curve(day),
        day.settings.currency,
        day.settings.service.alpha,
    )

    def draw() -> None:
        curve = with_plan_shared(job.latest or (), day)
        if (here := point_at(curve, alpha)) is None:
            st.caption("The answers come with the curve.")
            return
        free, step = free_rise(curve, here), next_step(curve, here)
        reach = (
            f"can rise to {free.alpha:.0%} for free"
            if free.alpha > alpha + 1e-9
            else "cannot rise for free"
        )
        behind = f" It leaves {counted(here.unserved, 'booking')} behind." * bool(here.unserved)
        note(
            f"At {alpha:.0%} the day costs {money(here.cost, currency)}, and satisfaction "
            f"{reach}.{behind}",
            "warning" if behind else "info",
        )
        if step is None:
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
        left, right = st.columns(2)
        budget = left.number_input(
            "With a budget of",
            0.0,
            value=None,
            step=10.0,
            format="%.0f",
            key="budget",
            placeholder=f"{here.cost:.0f}",
        )
        fleet = right.number_input(
            "With this many vehicles",
            0,
            value=None,
            key="fleet_limit",
            placeholder=str(here.vehicles),
        )
        if budget is not None:
            _offer(best_within(curve, budget=budget), currency, f"within {money(budget, currency)}")
        if fleet is not None:
            _offer(
                best_within(curve, vehicles=fleet),
                currency,
                f"on this curve with at most {counted(fleet, 'vehicle')}",
            )
        widest = max(math.inf if point.gap is None else point.gap for point in curve)
        if widest > _CLOSE_GAP:
            room = f"up to {widest:.1%} cheaper" if widest < 0.25 else "cheaper"
            st.caption(
                f"These answers rest on the best plans found so far; some levels may be {room}."
            )
            if not job.active and st.button("Refine the curve"):
                workspace.studies.refine_curve(day)
                st.rerun()

    follow(workspace, [job], draw, 3.0)


def measures(workspace: Workspace, day: Day) -> None:
    job = workspace.studies.curve(day)

    def draw() -> None:
        curve = with_plan_shared(job.latest or (), day)
        panels = (
            ("Vehicles", {"vehicles": "Vehicles"}, ",d"),
            ("Distance (km)", {"distance_km": "km"}, ",.0f"),
            (
                "Satisfaction achieved",
                {"mean_satisfaction": "Mean", "lowest_satisfaction": "Lowest"},
                ".0%",
            ),
        )
        for column, (title, fields, shape) in zip(st.columns(3), panels, strict=True):
            with column:
                chart(measure_figure(curve, title, fields, shape), title)

    follow(workspace, [job], draw, 4.0)


def heat_map(workspace: Workspace, day: Day) -> None:
    job, service = workspace.studies.heat_map(day), day.settings.service

    def draw() -> None:
        points = job.latest or ()
        cells = {
            (p.alpha, p.beta): (p.cost, f"but leaves {p.unserved} behind" if p.unserved else "")
            for p in points
        }
        titles = "Lowest satisfaction (α)", "Longest detour (β)"
        figure = heat_figure(
            cells, (HEAT_ALPHAS, HEAT_BETAS), titles, (".0%", ".2f"), (service.alpha, service.beta)
        )
        chart(figure, "heat", lambda data: workspace.set_service(alpha=data[0], beta=data[1]))
        stop_button(job, "stop_heat")
        starred = (
            " A starred cell leaves passengers behind." if any(p.unserved for p in points) else ""
        )
        st.caption(f"Click a cell to plan with its settings.{starred}")

    follow(workspace, [job], draw, 2.0)


def _affected(plan: Plan, other: Plan) -> list[dict[str, str]]:
    """Those whose pickup time differs; a vehicle's number alone means nothing between scenarios."""
    return [
        {
            "Booking": c.booking_id,
            "This plan": c.before.describe() if c.before else "not served",
            "Scenario": c.after.describe() if c.after else "not served",
        }
        for c in passenger_changes(plan, other)
        if not (c.before and c.after and c.before.pickup_time == c.after.pickup_time)
    ]


def _summary(scenario: Scenario, plan: Plan) -> dict[str, str]:
    own, settings = scenario.plan, scenario.settings
    return {
        "Scenario": scenario.name,
        "α, β": f"{settings.service.alpha:.0%}, {settings.service.beta:g}",
        "Cost": money(own.cost, settings.currency),
        "Difference": money(own.cost - plan.cost, "", signed=True),
        "Vehicles": str(len(own.vehicles)),
        "km": f"{own.distance_km:,.0f}",
        "Mean satisf.": f"{own.mean_satisfaction:.1%}",
        "Lowest": f"{own.lowest_satisfaction:.1%}",
        "Unserved": str(len(own.unserved)),
        "Affected": str(len(_affected(plan, own))),
        "Proof": proof_words(own),
    }


def scenarios(workspace: Workspace, day: Day) -> None:
    plan, state = day.paperwork.plan, st.session_state
    with (
        st.form("scenario", border=False, clear_on_submit=True),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
        fallback = f"α {day.settings.service.alpha:.0%}, β {day.settings.service.beta:g}"
        st.text_input(
            "Keep this plan and its settings as",
            placeholder=fallback,
            key="scenario_name",
            width=360,
        )
        st.form_submit_button(
            "Save scenario",
            disabled=workspace.searches.is_pending(day),
            on_click=workspace.edit,
            args=(
                "new scenario",
                lambda d: d.with_scenario(state["scenario_name"].strip() or fallback),
            ),
        )
    if not day.scenarios:
        return
    table([_summary(s, plan) for s in (Scenario("This plan", day.settings, plan), *day.scenarios)])
    by_name = {scenario.name: scenario for scenario in day.scenarios}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = by_name[st.selectbox("Who is affected by", list(by_name), width=360)]
        others = tuple(s for s in day.scenarios if s is not chosen)
        st.button(
            "Use its settings",
            on_click=workspace.change_settings,
            args=("scenario's settings", lambda _: chosen.settings),
        )
        st.button(
            "Delete it",
            on_click=workspace.edit,
            args=("deletion of a scenario", lambda d: replace(d, scenarios=others)),
        )
    if rows := _affected(plan, chosen.plan):
        table(
            [
                {**row, "Name": day.table.records.get(row["Booking"], {}).get("name", "")}
                for row in rows
            ],
            height=min(280, 38 + 35 * len(rows)),
        )
    else:
        words("Everyone is collected at the same time as in this plan.", "quiet")
