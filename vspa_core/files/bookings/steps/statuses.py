"""Which rows want a ride: by their status, their notes, and how the sheet shows them."""

from collections import Counter
from functools import cache

from vspa_core.files.bookings import cells
from vspa_core.files.bookings.columns import Column
from vspa_core.files.bookings.headers import KEEP
from vspa_core.files.bookings.intake import UNSERVED, Intake, rows_named
from vspa_core.files.bookings.layout import Layout
from vspa_core.files.bookings.ride_words import (
    HIDDEN,
    LIKELY,
    LIVE,
    STRUCK,
    status_of,
    why_left_out,
)
from vspa_core.files.bookings.steps.drafts import Draft
from vspa_core.files.bookings.table import CANCELLED, NO_SHOW, TIME_FIELDS
from vspa_core.files.bookings.vocabulary import is_one_of, mentions, pattern, spaced

_ANSWERS = {LIVE: "The booking rides", CANCELLED: "It needs no ride"}
_FREE_TEXT = ("notes", "name", "flight", *TIME_FIELDS)


def read_statuses(drafts: list[Draft], layout: Layout, intake: Intake) -> None:
    for column in layout.having("status"):
        _by_status(drafts, column, intake)
    for column in layout.having("cancelled", "no_show"):
        status = CANCELLED if column.field == "cancelled" else NO_SHOW
        marked = {text for text in column.values if _is_marked(text)}
        for draft in drafts:
            if column.cells[draft.position] in marked:
                draft.cells["status"] = status
    for draft in drafts:
        if draft.heading.status:
            draft.cells["status"] = draft.heading.status
    _by_marks(drafts, layout, intake)
    for column in layout.columns:
        if column.field in _FREE_TEXT or (column.role == KEEP and not column.is_explained):
            _by_remarks(drafts, column, intake)


def _is_marked(text: str) -> bool:
    """Such a column holds yes or no, or the date or the reason of the cancellation."""
    return (
        not is_one_of(text, "cells", "no")
        and text not in ("☐", "0000-00-00")
        and (is_one_of(text, "cells", "yes") or status_of(text) != LIVE)
    )


def _by_status(drafts: list[Draft], column: Column, intake: Intake) -> None:
    # A column with no word that is known may not be about cancellations at all.
    is_status = column.is_stated or column.ever(status_of)

    @cache
    def meant(text: str) -> tuple[str, bool]:
        """The table's cell, and whether the row must wait for an answer."""
        if why_left_out(text):
            return (text if status_of(text) is None else str(status_of(text))), False
        if (status := status_of(text)) == LIVE:
            return text, False
        waits = (is_status and status != LIKELY) or mentions(text, "status", "cancelled", "unsure")
        meanwhile = UNSERVED if waits else "those rows are planned"
        answer = intake.value_meaning(column.header, text, _ANSWERS, meanwhile)
        return (CANCELLED if answer == CANCELLED else text), waits and not answer

    for draft in drafts:
        status, waits = meant(text := column.cells[draft.position])
        if "status" not in draft.cells or (draft.wants_ride and why_left_out(status)):
            draft.cells["status"] = status
        if waits:
            draft.doubts.append(
                f'"{text[:60]}" in "{column.header}" may mean that no ride is needed'
            )


def _by_remarks(drafts: list[Draft], column: Column, intake: Intake) -> None:
    words = pattern("status", "in_notes")
    if not words.search(" ".join(column.values).casefold().replace("-", " ")):
        return
    mentioning = []
    for draft in drafts:
        text = column.cells[draft.position]
        if not draft.wants_ride or not (found := words.search(spaced(text))):
            continue
        if column.field in TIME_FIELDS:
            draft.cells["status"] = status_of(text) or ""
        elif found.start() == 0 or column.field in ("name", "flight"):
            if not (answer := intake.value_meaning(column.header, text, _ANSWERS, UNSERVED)):
                draft.doubts.append(f'"{column.header}" says "{text[:60]}"')
            elif answer == CANCELLED:
                draft.cells["status"] = CANCELLED
        else:
            mentioning.append(draft.line)
    if mentioning:
        where = rows_named(mentioning)
        intake.notices.append(
            f'"{column.header}" speaks of a cancellation in {where}; please check'
        )


def _by_marks(drafts: list[Draft], layout: Layout, intake: Intake) -> None:
    marks = layout.block.sheet.marks
    if marks.unread:
        intake.notices.append("Hidden and struck-out rows cannot be told apart in this workbook")
    hidden = [draft for draft in drafts if draft.line in marks.hidden_rows]
    _leave_out(hidden, HIDDEN, "hidden_rows", intake)
    struck, struck_lines = [], Counter(line for line, _ in marks.struck)
    for draft in drafts:
        if draft.line not in struck_lines or intake.options.struck_rows == "include":
            continue
        filled = [c for c in layout.columns if not cells.is_blank(c.cells[draft.position])]
        crossed = [column for column in filled if (draft.line, column.index) in marks.struck]
        used = [column for column in crossed if column.field not in (KEEP, "notes", "phone")]
        if 2 * len(crossed) >= len(filled) or any(c.field in ("id", "name") for c in used):
            struck.append(draft)
        elif used:
            draft.doubts.append(f'Its "{used[0].header}" is struck out in the sheet')
    _leave_out(struck, STRUCK, "struck_rows", intake)


def _leave_out(drafts: list[Draft], status: str, setting: str, intake: Intake) -> None:
    drafts, answer = (
        [draft for draft in drafts if draft.wants_ride],
        getattr(intake.options, setting),
    )
    if not drafts or answer == "include":
        return
    rows = rows_named(draft.line for draft in drafts)
    if answer is None:
        intake.ask(
            f"The sheet has {rows} {status}. Should such rows be planned?",
            setting,
            "",
            {"leave_out": "No, leave them out", "include": "Yes, plan them"},
            "they are left out",
        )
    else:
        intake.notices.append(f"Left out, as {status} in the sheet: {rows}")
    for draft in drafts:
        draft.cells["status"] = status
