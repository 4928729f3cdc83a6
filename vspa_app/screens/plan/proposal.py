"""The banner over a plan that is only looked at: what it would save, and whom it would disturb."""

import streamlit as st

from vspa_app.screens.common.text import code, counted, mirror, money, note, table, words
from vspa_app.screens.plan.telling import call_rows, calls_words
from vspa_app.state.workspace import Workspace
from vspa_core.day.changes import driver_changes, passenger_changes
from vspa_core.day.day import Day

_AIMS = {"calls": "Fewest calls", "cost": "Lowest cost"}


def _gain_words(day: Day, proposal: Day) -> str:
    old, new = day.paperwork.plan, proposal.paperwork.plan
    saving = round(old.cost - new.cost, 2)
    amount = money(abs(saving), day.settings.currency)
    gains = [f"Saves {amount}" if saving > 0 else f"Costs {amount} more"]
    if not saving:
        gains = ["Saves nothing"]
    if len(new.vehicles) != len(old.vehicles):
        gains.append(f"uses {counted(len(new.vehicles), 'vehicle')} instead of {len(old.vehicles)}")
    if gained := new.passengers - old.passengers:
        more = "more" if gained > 0 else "fewer"
        gains.append(f"serves {counted(abs(gained), 'passenger')} {more}")
    return f"{', '.join(gains)}."


def _call_words(day: Day, proposal: Day) -> str:
    if day.announced is None:
        return ""
    calls = passenger_changes(proposal)
    same_time = sum(not change.new_time for change in calls)
    before = len(passenger_changes(day)), len(driver_changes(day))
    return (
        f" You would tell {calls_words(len(calls), len(driver_changes(proposal)))}, "
        f"instead of {f'{before[0]} and {before[1]}' if any(before) else 'nobody'}."
    ) + f" For {same_time} only the vehicle changes." * bool(same_time)


def _offers(workspace: Workspace, day: Day) -> None:
    proposals = workspace.proposals
    offered = {aim: day.with_plan(plan) for aim, plan in proposals.offers.items()}
    lines = [_gain_words(day, own) + _call_words(day, own) for own in offered.values()]
    if len(lines) == 1:
        words(lines[0], "strong")
    elif lines:
        st.radio(
            "Aim",
            list(offered),
            format_func=_AIMS.__getitem__,
            captions=[line.replace(day.settings.currency, _plain(day)) for line in lines],
            label_visibility="collapsed",
            **mirror("aim", proposals.chosen, list(offered)),
            on_change=lambda: setattr(proposals, "aim", st.session_state["aim"]),
        )


def _plain(day: Day) -> str:
    """The currency is the user's text, and a caption is read as Markdown."""
    currency = day.settings.currency
    return currency if currency.isalpha() or not currency else code(currency)


def proposal_banner(workspace: Workspace, day: Day) -> None:
    proposal, method, proposals = workspace.shown_day(), workspace.looking_at, workspace.proposals
    job, offers = proposals.job, proposals.offers
    searching = bool(job and (job.active or (job.latest or offers) is not offers))
    name = "a new plan" if method == "best" else f"the paper's {method} plan"
    lead = f"You are looking at {name}{', and the search goes on' * searching}."
    by_hand = " Adopting it keeps a change by hand only on a locked trip." * day.by_hand
    with st.container(border=True, gap="xsmall", key="proposal"):
        left, right = st.columns([2, 1])
        with left:
            words(f"{lead} Nothing has changed yet.{by_hand}" if offers else "Planning again…")
        with right.container(horizontal=True, horizontal_alignment="right"):
            st.button(
                "Adopt this plan",
                type="primary",
                disabled=not offers,
                on_click=workspace.adopt,
                args=(proposal, day),
            )
            st.button("Keep my plan", on_click=workspace.look_at, args=(None,))
        _offers(workspace, day)
        if job and job.error:
            note(job.error, "error")
        if offers and (calls := passenger_changes(proposal)):
            with st.expander("Who would have to be told", icon=":material/call:"):
                table(call_rows(proposal, calls), row_height=28)

    @st.fragment(run_every=1)
    def watch_search() -> None:
        if job and (not job.active or (job.latest or offers) is not offers):
            st.rerun()

    if searching:
        watch_search()
