"""The sidebar's sliders, each with what it means for today's passengers."""

from dataclasses import replace

import streamlit as st

from vspa_app.screens.common.text import mirror, money, words
from vspa_app.state.workspace import Workspace
from vspa_core.day.day import Day
from vspa_core.model.plan import METHODS
from vspa_core.model.settings import Weights
from vspa_core.planning.appraisal import try_weights

METHOD_NAMES = {"best": "Optimised", "insertion": "Insertion", "savings": "Savings"}


def service_sliders(workspace: Workspace) -> None:
    service, state = workspace.day.settings.service, st.session_state
    st.slider(
        "Lowest satisfaction (α)",
        0,
        100,
        format="%d%%",
        **mirror("alpha", round(100 * service.alpha)),
        on_change=lambda: workspace.set_service(alpha=state["alpha"] / 100),
    )
    meaning = st.empty()
    st.slider(
        "Longest detour (β)",
        1.0,
        max(3.0, float(service.beta)),
        step=0.05,
        format="×%.2f",
        **mirror("beta", float(service.beta)),
        on_change=lambda: workspace.set_service(beta=round(state["beta"], 2)),
    )
    st.caption(f"A 20 km ride may grow to {20 * service.beta:.0f} km.")
    st.slider(
        "Time sensitivity (η)",
        min(0.1, float(service.eta)),
        max(4.0, float(service.eta)),
        step=0.1,
        format="%.1f",
        **mirror("eta", float(service.eta)),
        on_change=lambda: workspace.set_service(eta=round(state["eta"], 2)),
    )
    st.caption(f"Halfway to a limit gives {0.5**service.eta:.0%}.")
    sides = (
        max(b.desired_from - b.earliest, b.latest - b.desired_until)
        for b in workspace.day.reading.bookings
    )
    widest_min = max((side.total_seconds() / 60 for side in sides), default=20)
    outside_min = round(widest_min * (1 - service.alpha ** (1 / service.eta)), 1)
    meaning.caption(f"At most {outside_min:g} min off the desired times.")


def use_weights(workspace: Workspace, weights: Weights) -> None:
    workspace.change_settings("weights", lambda settings: replace(settings, weights=weights))


def _find_best_weights(workspace: Workspace) -> None:
    with workspace.reporting():
        day = workspace.day
        use_weights(workspace, try_weights(day.planner(), day.settings.service)[0].weights)


def weight_sliders(workspace: Workspace) -> None:
    weights, state = workspace.day.settings.weights, st.session_state

    def moved() -> None:
        use_weights(workspace, Weights(round(state["alpha1"], 2), round(state["alpha3"], 2)))

    words("Insertion's appraisal weights", "strong")
    st.slider(
        "Added distance (α₁)",
        0.0,
        1.0,
        step=0.05,
        **mirror("alpha1", float(weights.alpha1)),
        on_change=moved,
    )
    st.caption(f"Lost companions (α₂): {weights.alpha2:.2f}")
    top = max(1.0, float(weights.alpha3))
    st.slider(
        "Distance to the airport (α₃)",
        0.0,
        top,
        step=0.05,
        **mirror("alpha3", float(weights.alpha3)),
        on_change=moved,
    )
    st.button(
        "Find the best weights", on_click=_find_best_weights, args=(workspace,), width="stretch"
    )


def method_switch(workspace: Workspace, day: Day) -> None:
    """With the insertion plan's cost beside it, so that the weights always show their effect."""
    plan, settings = day.paperwork.plan, day.settings
    if day.method == "insertion" and not day.by_hand:
        words(f"Your plan is insertion's: {money(plan.cost, settings.currency)}.", "quiet")
    else:
        trial = _insertion_trial(day)
        remark = (
            "leaves passengers behind"
            if trial[1]
            else f"{trial[0] / (plan.cost or 1) - bool(plan.cost):+z.1%} on this plan"
        )
        words(f"Insertion costs {money(trial[0], settings.currency)} ({remark}).", "quiet")
    st.radio(
        "Plan shown",
        METHODS,
        format_func=METHOD_NAMES.__getitem__,
        horizontal=True,
        **mirror("method", workspace.looking_at or day.method, METHODS),
        on_change=lambda: workspace.look_at(st.session_state["method"]),
    )


def _insertion_trial(day: Day) -> tuple[float, int]:
    settings = day.settings
    key = day.inputs_key, settings.service, settings.weights
    if st.session_state.get("insertion_trial", [None])[0] != key:
        st.session_state["insertion_trial"] = (
            key,
            try_weights(day.planner(), settings.service, [settings.weights])[0],
        )
    trial = st.session_state["insertion_trial"][1]
    return trial.cost, trial.left_out
