"""The Methods screen's parts."""

from statistics import fmean

import streamlit as st

from vspa_app.screens.common.progress import follow, stop_button
from vspa_app.screens.common.sliders import use_weights
from vspa_app.screens.common.text import chart, money, note, table, words
from vspa_app.screens.plan.route_map import view_bounds
from vspa_app.state.jobs import Job
from vspa_app.state.workspace import Workspace
from vspa_app.views.charts import curve_figure, heat_figure
from vspa_app.views.folium_map import show_map
from vspa_app.views.scenes import replay_scene, who
from vspa_core.day.day import Day
from vspa_core.model.booking import Booking
from vspa_core.model.plan import PROOF_GAP
from vspa_core.model.settings import Weights
from vspa_core.planning import experiments
from vspa_core.planning.appraisal import Replay, in_papers_model, try_weights
from vspa_core.planning.planner import Planner

_TENTHS = tuple(tenth / 10 for tenth in range(10))


def _seed() -> int:
    st.caption(
        "The paper's own instances are unpublished, so these are generated in its setting: compare "
        "the pattern, not each figure."
    )
    return int(st.number_input("Generator's seed", 0, 9999, 1, width=180, key="paper_seed"))


def figure_one(workspace: Workspace) -> None:
    seed = _seed()
    job = workspace.studies.figure.ensure(
        seed, lambda own: experiments.rerun_figure(seed, own.cancel)
    )

    def draw() -> None:
        if not (points := job.latest):
            st.caption("Solving 20 bookings at 71 levels of satisfaction…")
            return
        left, right = st.columns([3, 2])
        with left:
            inserted = {point.optimised.alpha: point.insertion_cost for point in points}
            chart(
                curve_figure([point.optimised for point in points], inserted, None, "CNY", 420),
                "figure_one",
            )
        ratios = [point.optimised.cost / point.insertion_cost for point in points]
        rows = (
            ("Here", (min(ratios), fmean(ratios), max(ratios))),
            ("The paper", experiments.PRINTED_RATIOS),
        )
        with right:
            words("Optimised cost ÷ the best of 100 insertion runs", "strong")
            table(
                [
                    {
                        "Source": name,
                        **dict(
                            zip(("Least", "Mean", "Most"), (f"{r:.2%}" for r in own), strict=True)
                        ),
                    }
                    for name, own in rows
                ]
            )
            proven = sum(
                bool(p.optimised.gap is not None and p.optimised.gap <= PROOF_GAP) for p in points
            )
            st.caption(
                f"20 bookings, α from 30% to 100%. {proven} of the {len(points)} optimised points "
                "are proven optimal."
            )

    follow(workspace, [job], draw, 1.0)


def _table_row(row: experiments.TableRow) -> dict[str, object]:
    printed, grid = experiments.PRINTED_TABLE[row.alpha, row.size], row.insertion.grid
    assert grid is not None
    names = ("Savings", "Insertion best", "Mean", "Worst")
    ours = (row.savings.cost, grid.best, grid.mean, grid.worst)
    return {
        "α": f"{row.alpha:.0%}",
        "Bookings": row.size,
        **{
            name: f"{cost:,.0f} ({theirs:,})"
            for name, cost, theirs in zip(names, ours, printed, strict=False)
        },
        "Grid seconds": f"{row.insertion.seconds:.3f} ({printed[4]:g})",
        "Optimiser in 1 s": f"{row.optimised.cost:,.0f}",
        "Below insertion": f"{1 - row.optimised.cost / grid.best:.1%}",
        "Gap": f"{row.optimised.gap or 0:.2%}",
    }


def table_one(workspace: Workspace) -> None:
    seed = _seed()

    def work(own: Job[list[experiments.TableRow]]) -> list[experiments.TableRow]:
        for row in experiments.rerun_table(seed, own.cancel):
            own.publish([*(own.latest or ()), row])
        return own.latest or []

    job = workspace.studies.table.ensure(seed, work)

    def draw() -> None:
        st.caption(
            "Costs here, with the paper's printed figures in brackets. A sound savings algorithm "
            "comes much closer to insertion than the paper's did."
        )
        stop_button(job, "stop_table")
        table([*map(_table_row, job.latest or ())], height="content", row_height=28)

    follow(workspace, [job], draw, 1.0)


def _papers_bookings(day: Day) -> list[Booking]:
    """Says on the page which of the day's bookings they are."""
    everyone = day.reading.bookings
    own = in_papers_model(everyone, day.settings)
    if not own:
        note("The paper plans only trips to the main airport, and this day has none.")
    elif len(own) < len(everyone):
        st.caption(
            f"The paper plans only trips to one airport, so this uses {len(own):,} of the day's "
            f"{len(everyone):,} bookings."
        )
    return own


def weight_grid(workspace: Workspace, day: Day) -> None:
    if not (bookings := _papers_bookings(day)):
        return
    settings, key = day.settings, (day.inputs_key, day.settings.service)
    if st.session_state.get("weight_grid", [None])[0] != key:
        with st.spinner("Running insertion with 100 weightings"):
            planner = Planner(bookings, settings)
            st.session_state["weight_grid"] = key, try_weights(planner, settings.service)
    trials = st.session_state["weight_grid"][1]
    best, costs = trials[0], [trial.cost for trial in trials]
    note(
        f"For these bookings the best weights are α₁ = {best.weights.alpha1:g} and α₃ = "
        f"{best.weights.alpha3:g}, at "
        f"{money(best.cost, settings.currency)}. The mean is {fmean(costs):,.0f} and the worst "
        f"{max(costs):,.0f}. Click a cell to use its weights."
    )
    cells = {
        (t.weights.alpha1, t.weights.alpha3): (
            t.cost,
            "but leaves passengers behind" if t.left_out else "",
        )
        for t in trials
    }
    titles = "Added distance (α₁)", "Distance to the airport (α₃)"
    figure = heat_figure(
        cells,
        (_TENTHS, _TENTHS),
        titles,
        (".1f", ".1f"),
        (settings.weights.alpha1, settings.weights.alpha3),
    )
    chart(figure, "weights", lambda data: use_weights(workspace, Weights(*data)))


def replay(workspace: Workspace, day: Day) -> None:
    bookings, state = day.reading.by_id, st.session_state
    if not (own := _papers_bookings(day)):
        return
    steps = Replay(own, day.settings)
    if len(steps) < 2:
        note("The replay needs at least two bookings.")
        return
    key = f"step of {len(steps)}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        number = st.slider("Step", 1, len(steps), key=key)
        st.button("Back", disabled=number == 1, on_click=state.__setitem__, args=(key, number - 1))
        st.button(
            "Next",
            type="primary",
            disabled=number == len(steps),
            on_click=state.__setitem__,
            args=(key, number + 1),
        )
    step = steps.step(number - 1)
    left, right = st.columns([3, 2])
    with left:
        show_map(
            replay_scene(step, bookings, day.settings),
            view_bounds(workspace),
            key="replay_map",
            height=450,
        )
        st.caption(
            "Blue: the open trip. Green with a ring: just added. Orange: the other candidates, by "
            "rank. Grey: the rest."
        )
    with right:
        chosen, trip = who(bookings[step.chosen]), len(step.closed) + 1
        if step.seed_rule:
            note(f"Trip {trip} opens with {chosen}, by the rule “{step.seed_rule}”.")
            return
        note(
            f"{chosen} joins trip {trip}: it has the least α₁D + α₂L − α₃ × distance. With one "
            "seat left, α₂ is 0."
        )
        table(
            [
                {
                    "Rank": rank,
                    "Booking": c.booking_id,
                    "Factor": round(c.factor, 2),
                    "D, km added": round(c.added_km, 2),
                    "L, lost": c.lost,
                    "Distance": round(c.direct_km, 1),
                }
                for rank, c in enumerate(step.candidates, start=1)
            ]
        )
