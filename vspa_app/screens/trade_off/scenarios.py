"""Plans kept with their settings, and any two of them compared."""

from dataclasses import replace

import streamlit as st

from vspa_app.screens.common.text import counted, note, table, words
from vspa_app.state.workspace import Workspace
from vspa_app.views.meeting import THIS_PLAN
from vspa_app.views.sentences import scenario_rows, scenario_sentence
from vspa_core.day.day import Day, Scenario
from vspa_core.model.plan import Plan


def _times(plan: Plan) -> dict[str, str]:
    return {
        stop.booking_id: f"{stop.pickup_time:%H:%M} to {stop.dropoff_time:%H:%M}"
        for stop in plan.stops()
    }


def _affected(day: Day, old: Plan, new: Plan) -> list[dict[str, str]]:
    """Those whose times differ; a vehicle's number alone means nothing between scenarios."""
    before, after = _times(old), _times(new)
    return [
        {
            "Booking": key,
            "Name": day.table.records.get(key, {}).get("name", ""),
            "Ride before": before.get(key, "not served"),
            "Ride after": after.get(key, "not served"),
        }
        for key in sorted(before.keys() | after.keys())
        if before.get(key) != after.get(key)
    ]


def _save_form(workspace: Workspace, day: Day) -> None:
    state, service = st.session_state, day.settings.service
    fallback = f"α {service.alpha:.0%}, β {service.beta:g}"

    def saved(day: Day) -> Day:
        name = state["scenario_name"].strip() or fallback
        return day.with_scenario(f"{name} (saved)" if name == THIS_PLAN else name)

    with (
        st.form("scenario", border=False, clear_on_submit=True),
        st.container(horizontal=True, vertical_alignment="bottom"),
    ):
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
            args=("new scenario", saved),
        )


def scenarios(workspace: Workspace, day: Day) -> None:
    _save_form(workspace, day)
    if not day.scenarios:
        return
    own = Scenario(THIS_PLAN, day.settings, day.paperwork.plan)
    by_name = {scenario.name: scenario for scenario in (own, *day.scenarios)}
    side_by_side = st.container()
    with st.container(horizontal=True, vertical_alignment="bottom"):
        old = by_name[st.selectbox("Compare from", list(by_name), width=260)]
        new = by_name[st.selectbox("Compare to", list(by_name), len(by_name) - 1, width=260)]
        others = tuple(scenario for scenario in day.scenarios if scenario is not new)
        st.button(
            "Use its settings",
            disabled=new is own,
            on_click=workspace.change_settings,
            args=("scenario's settings", lambda _: new.settings),
        )
        st.button(
            "Delete it",
            disabled=new is own,
            on_click=workspace.edit,
            args=("deletion of a scenario", lambda d: replace(d, scenarios=others)),
        )
    with side_by_side:
        table(scenario_rows([*by_name.values()], old))
    note(scenario_sentence(old, new))
    if rows := _affected(day, old.plan, new.plan):
        words(f"The times differ for {counted(len(rows), 'booking')}.", "quiet")
        table(rows, height=min(280, 38 + 35 * len(rows)))
    else:
        words("Everyone rides at the same times in both.", "quiet")
