"""Learning driving times from the firm's own rides, and the share that should be on time."""

from dataclasses import dataclass, field, replace

import streamlit as st

from vspa_app.screens.common.text import chart, code, mirror, note, table, tiles
from vspa_app.state.workspace import Workspace
from vspa_app.views.rides import limits_of_log, source_of_spread, trial_figure
from vspa_core.errors import Question, VspaError
from vspa_core.files.ride_log import read_ride_log
from vspa_core.model.settings import Settings
from vspa_core.model.traffic import DEFAULT_ON_TIME, Traffic
from vspa_core.planning.punctuality import with_on_time
from vspa_core.travel.learning import FOLDS, Lesson, learn

_SHARES = (0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99)
_MOST_LISTED = 1_000


@dataclass
class _Upload:
    """The log is held only until it is learned, or while a question about it is open."""

    round: int = 0
    content: bytes | None = None
    answers: dict[str, str] = field(default_factory=dict)
    lesson: Lesson | None = None


def ride_log(workspace: Workspace) -> None:
    upload = st.session_state.setdefault("ride_log", _Upload())
    key = f"ride log {upload.round}"

    def uploaded() -> None:
        if file := st.session_state[key]:
            upload.round, upload.content, upload.answers = upload.round + 1, file.getvalue(), {}

    left, right = st.columns(2, gap="large")
    with left, st.container(key="ride_log_upload"):
        st.file_uploader(
            "Learn from your own rides",
            key=key,
            on_change=uploaded,
            help="A sheet of direct rides, with the columns lat, lon, picked_up and dropped_off. "
            "Optional: direction, airport and metered_km. The log itself is not kept.",
        )
    if upload.content is not None:
        _learn(workspace, upload, upload.content)
    with right:
        _on_time_slider(workspace)
    traffic = workspace.day.settings.traffic
    if not traffic.is_learned:
        st.caption(source_of_spread(traffic))
        return
    if upload.lesson and upload.lesson.traffic == replace(traffic, on_time=None):
        _trial(upload.lesson, traffic.on_time or 0.5)
    else:
        tiles(
            [
                ("Learned from", f"{traffic.rides:,} rides", f"{len(traffic.zones)} parts of town"),
                (
                    "Median error",
                    f"{traffic.median_error or 0:.1%}",
                    "on rides left out of the fit",
                ),
            ]
        )
        st.caption(limits_of_log(traffic))
    st.button(
        "Forget the learned times",
        on_click=workspace.change_settings,
        args=(
            "forgetting of the learned times",
            lambda old: replace(old, traffic=Traffic(on_time=old.traffic.on_time)),
        ),
    )


def _learn(workspace: Workspace, upload: _Upload, content: bytes) -> None:
    settings = workspace.day.settings
    # The settings' own sheet is that of the bookings.
    for_log = settings.with_answer("sheet", None)
    for setting, answer in upload.answers.items():
        for_log = for_log.with_answer(setting, answer)
    try:
        with st.spinner("Learning from the rides…", show_time=True):
            lesson = learn(read_ride_log(content, for_log), settings)
    except Question as question:
        note(question.text, "warning")
        with st.container(horizontal=True):
            for value, meaning in question.answers.items():
                label = code(meaning) if question.setting == "sheet" else meaning
                st.button(label, on_click=upload.answers.update, args=({question.setting: value},))
        return
    except VspaError as error:
        upload.content = None
        note(f"{error}. Nothing was changed.", "error")
        return
    upload.content, upload.lesson = None, lesson

    def learned(old: Settings) -> Settings:
        return lesson.applied_to(old, old.traffic.on_time or DEFAULT_ON_TIME)

    workspace.change_settings("learning from the ride log", learned)
    st.rerun()


def _on_time_slider(workspace: Workspace) -> None:
    traffic = workspace.day.settings.traffic
    # Zero stands for no share, as None is no value to a widget.
    current = traffic.on_time or 0.0

    def chosen() -> None:
        share = st.session_state["on_time"] or None
        workspace.change_settings("on-time share", lambda old: with_on_time(old, share))

    st.select_slider(
        "Rides that should be on time",
        sorted({0.0, *_SHARES, current}),
        format_func=lambda share: f"{share * 100:g}%" if share else "No padding",
        on_change=chosen,
        help="Driving times are padded so that this share of rides takes no longer than planned. "
        "It takes the place of the safety buffer. Trade-off shows what each share costs.",
        **mirror("on_time", current),
    )


def _trial(lesson: Lesson, share: float) -> None:
    trial, traffic, left_out = lesson.trial(share), lesson.traffic, lesson.log.left_out
    tiles(
        [
            ("Learned from", f"{traffic.rides:,} rides", f"{len(left_out):,} left out"),
            ("Median error", f"{trial.median_error:.1%}", f"{lesson.error_before:.1%} before"),
            ("On time", f"{trial.on_time:.1%}", f"{share * 100:g}% asked for"),
            ("Padding", f"{max(0, trial.padding):.0%}", "added to the usual times"),
        ]
    )
    st.caption(
        f"Each ride was timed by one of {FOLDS} fits that had not seen it. {limits_of_log(traffic)}"
    )
    left, right = st.columns(2, gap="large")
    with left:
        chart(trial_figure(trial, 360), "ride_trial")
    with right:
        for notice in lesson.log.notices:
            note(notice)
        if left_out:
            for line in lesson.log.left_out_lines():
                note(line, "warning")
            rows = left_out[:_MOST_LISTED]
            table(
                [{"Row": row.line, "Cause": row.cause, "Detail": row.detail} for row in rows],
                height=min(250, 38 + 35 * len(rows)),
            )
