"""What each level of service costs over the saved days."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import streamlit as st

from vspa_app.screens.common.progress import follow
from vspa_app.screens.common.reruns import pressed
from vspa_app.screens.common.text import chart, counted, note, table, words
from vspa_app.state.jobs import Job
from vspa_app.state.studies import PERIOD
from vspa_app.state.workspace import Workspace
from vspa_app.views.charts import spread_figure
from vspa_app.views.sentences import period_rows
from vspa_core.day.day import Day
from vspa_core.errors import InputError, VspaError
from vspa_core.model.settings import Settings
from vspa_core.model.study import COVERED_SHARE, STUDY_ALPHAS, Failure, Study
from vspa_core.planning.study import StudyDay, default_workers
from vspa_core.store.store import DayEntry


def _study_day(
    workspace: Workspace, entry: DayEntry, settings: Settings, same_fleet: bool
) -> StudyDay | Failure:
    """Free of its locks and confirmations, which would hide what a level costs."""
    try:
        day = workspace.store.load(entry.id)[0]
        own = workspace.allowed(day.settings)
        if own.currency != settings.currency:
            raise InputError("Its costs are in another currency than the open day's")
        if same_fleet:
            own = replace(
                own, fleet=settings.fleet, operation=settings.operation, service=settings.service
            )
        reading = day.with_settings(own).reading
    except VspaError as error:
        return Failure(entry.name, None, str(error))
    dates = Counter(when for _, when in reading.days).most_common(1)
    when = dates[0][0] if dates else own.date or date.today()
    return StudyDay(entry.name, when, reading.bookings, own, reading.unusable)


def _choices(
    workspace: Workspace, day: Day, entries: Sequence[DayEntry], job: Job[Study] | None
) -> None:
    by_id, busy = {entry.id: entry for entry in entries}, bool(job and job.active)
    repeated = Counter(entry.name for entry in entries)
    picked = st.multiselect(
        "Days to study",
        by_id,
        format_func=lambda key: by_id[key].name + f" ({key[:4]})" * (repeated[by_id[key].name] > 1),
        placeholder=f"All {len(entries)} saved days",
        key="period_days",
    )
    chosen = [by_id[key] for key in picked] or entries
    with st.container(horizontal=True, vertical_alignment="bottom"):
        limit_s = st.number_input("Seconds for each run", 1, 600, 5, key="period_limit", width=170)
        same_fleet = st.checkbox("With this day's fleet, β and η", key="period_fleet")
        if pressed("Study the days", type="primary", disabled=busy):
            workspace.studies.period(
                lambda: [_study_day(workspace, e, day.settings, same_fleet) for e in chosen],
                limit_s,
                on_disk=workspace.store.is_on_disk,
            )
            st.rerun()
    runs = len(chosen) * len(STUDY_ALPHAS)
    minutes = max(1, round(runs * limit_s / default_workers() / 60))
    st.caption(
        f"{runs:,} runs, in up to {counted(minutes, 'minute')}. Each day is planned afresh, "
        "without its locks and confirmations. Runs that ended earlier are not repeated."
    )


def _results(job: Job[Study]) -> None:
    study = job.latest or Study()
    if job.active:
        with st.container(horizontal=True, vertical_alignment="center"):
            done = f"{study.done:,} of {study.total:,} runs" if study.total else "Reading the days"
            st.progress(
                study.done / (study.total or 1),
                "Waiting for another study" if job.waiting else done,
            )
            st.button("Stop", key="stop_period", on_click=job.stop, type="tertiary")
    elif study.done < study.total:
        note(f"Stopped after {study.done:,} of {study.total:,} runs. Study the days to resume.")
    if study.failures:
        note("\n".join(["Left out:", *(f.describe() for f in study.failures)]), "warning")
    if not study.days:
        return
    so_far = " so far" * (study.done < study.total)
    few = len(study.days) * (1 - COVERED_SHARE) < 1
    words(f"Over {counted(len(study.days), 'day')}{so_far}", "strong")
    table(period_rows(study, study.currency))
    if few:
        st.caption(f"With so few days, covering {COVERED_SHARE:.0%} means covering the busiest.")
    left, right = st.columns(2)
    with left:
        chart(spread_figure(study, "cost", "Cost of a day", study.currency), "period_cost")
    with right:
        chart(spread_figure(study, "vehicles", "Vehicles on a day"), "period_vehicles")


def period(workspace: Workspace, day: Day) -> None:
    entries = sorted(workspace.store.days(), key=lambda entry: entry.name)
    if len(entries) < 2:
        st.caption("With two or more saved days, this prices each level over the whole period.")
        return
    job = workspace.studies.periods.get(PERIOD)
    _choices(workspace, day, entries, job)
    if job:
        follow(workspace, [job], lambda: _results(job), 2.0)
