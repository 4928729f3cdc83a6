"""The banner over a plan that is only looked at: what it would save, and whom it would disturb."""

import streamlit as st

from vspa_app.screens.common.text import counted, money, note, table
from vspa_app.screens.plan.telling import call_rows, calls_words
from vspa_app.state.proposals import is_better
from vspa_app.state.workspace import Workspace
from vspa_core.day.changes import driver_changes, passenger_changes
from vspa_core.day.day import Day

_REDRAW_S = 3.0


def _gain_words(day: Day, proposal: Day) -> str:
    old, new = day.paperwork.plan, proposal.paperwork.plan
    saving = round(old.cost - new.cost, 2)
    amount = money(abs(saving), day.settings.currency)
    parts = [
        f"saves {amount}" if saving > 0 else f"costs {amount} more" if saving else "saves nothing"
    ]
    if len(new.vehicles) != len(old.vehicles):
        parts.append(f"uses {counted(len(new.vehicles), 'vehicle')} instead of {len(old.vehicles)}")
    if gained := new.passengers - old.passengers:
        parts.append(
            f"serves {counted(abs(gained), 'passenger')} {'more' if gained > 0 else 'fewer'}"
        )
    if day.by_hand:
        parts.append("keeps a change made by hand only if its trip is locked")
    return f"It {', '.join(parts[:-1])}{' and ' * (len(parts) > 1)}{parts[-1]}."


def _call_words(day: Day, proposal: Day) -> str:
    if day.announced is None:
        return "Nobody has been told a time yet."
    calls = passenger_changes(proposal)
    same_time = sum(not change.new_time for change in calls)
    before = len(passenger_changes(day)), len(driver_changes(day))
    return (
        f"You would have {calls_words(len(calls), len(driver_changes(proposal)))} to tell, "
        f"instead of {f'{before[0]} and {before[1]}' if any(before) else 'nobody'}."
        + f" For {counted(same_time, 'passenger')} only the vehicle changes."
        * bool(same_time)
    )


def proposal_banner(workspace: Workspace, day: Day) -> None:
    proposal, method = workspace.shown_day(), workspace.looking_at
    plan, job = proposal.paperwork.plan, workspace.proposals.job
    searching = bool(job and job.active)
    name = "a new plan" if method == "best" else f"the paper's {method} plan"
    with st.container(horizontal=True, vertical_alignment="center", key="proposal"):
        note(
            f"You are looking at {name}{' (still searching)' * searching}; nothing has changed "
            f"yet. {_gain_words(day, proposal)} {_call_words(day, proposal)}"
        )
        st.button("Adopt this plan", type="primary", on_click=workspace.adopt, args=(proposal, day))
        st.button("Keep my plan", on_click=workspace.look_at, args=(None,))
    if job and job.error:
        note(job.error, "error")
    if calls := passenger_changes(proposal):
        with st.expander("Who would have to be told", icon=":material/call:"):
            table(call_rows(proposal, calls), row_height=28)

    @st.fragment(run_every=_REDRAW_S)
    def watch_search() -> None:
        if job and (not job.active or (job.latest and is_better(job.latest, plan))):
            st.rerun()

    if searching:
        watch_search()
