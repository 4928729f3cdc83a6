"""A row on its way into the booking table."""

import re
from dataclasses import dataclass, field

from vspa_core.files.bookings import cells
from vspa_core.files.bookings.columns import Column
from vspa_core.files.bookings.headers import KEEP, is_usual
from vspa_core.files.bookings.headings import Heading
from vspa_core.files.bookings.intake import Intake, rows_named
from vspa_core.files.bookings.layout import SEPARATE, SUMMED, Layout
from vspa_core.files.bookings.ride_words import why_left_out
from vspa_core.files.bookings.table import FIELDS, TIME_FIELDS

_TOTAL = re.compile(
    r"(grand ?|sub-?)?totals?\b|sum(me)?\b|gesamt|count\b|[合总小共總][计計]|汇总|共\d"
)
_UNIT = re.compile(r"[(\[]\D*[)\]]|deg(rees)?|°|km|pax|persons|hh:mm|[-:]+")
# These say more than the fields that are drawn from them, so they are kept too.
_ALSO_KEPT = ("service", "cancelled", "no_show", "origin", "destination", "extra_names")


@dataclass(slots=True)
class Draft:
    """`cells` are by role and `kept` by name. `position` is its place in each column's cells."""

    line: int
    position: int
    heading: Heading
    cells: dict[str, str]
    kept: dict[str, str]
    doubts: list[str] = field(default_factory=list)
    is_round_trip: bool = False
    is_direction_final: bool = False
    leg: int = 0

    def get(self, role: str) -> str:
        """Empty for any blank cell."""
        text = self.cells.get(role, "")
        return "" if 0 < len(text) <= cells.LONGEST_BLANK and cells.is_blank(text) else text

    @property
    def wants_ride(self) -> bool:
        return not why_left_out(self.cells.get("status", ""))


def kept_name(column: Column) -> str:
    """Marked where it would pass for a field when an export is read again."""
    header = column.header
    is_used = column.role not in (KEEP, "service", "origin", "destination")
    return f"{header} ({KEEP})" if is_used or header in FIELDS or is_usual(header) else header


def kept_columns(layout: Layout) -> dict[str, Column]:
    kept: dict[str, Column] = {}
    second_statuses = layout.having("status")[1:]
    for column in layout.columns:
        if column.field in (KEEP, *_ALSO_KEPT) or column in second_statuses:
            name = kept_name(column)
            while name in kept:
                name = f"{name} ({KEEP})"
            kept[name] = column
    return kept


def _cells_by_role(layout: Layout) -> dict[str, list[str]]:
    by_role: dict[str, list[str]] = {}
    for column in sorted(layout.columns, key=lambda column: bool(column.twin)):
        if column.field in (KEEP, *SEPARATE):
            continue
        if (held := by_role.setdefault(column.role, column.cells)) is not column.cells:
            most = 2 if column.field in SUMMED else 1
            by_role[column.role] = [
                "+".join([text for text in pair if not cells.is_blank(text)][:most])
                for pair in zip(held, column.cells, strict=True)
            ]
    return by_role


def make_drafts(layout: Layout, intake: Intake) -> list[Draft]:
    """A row that is plainly no booking is left out, with a notice."""
    by_role, body = _cells_by_role(layout), layout.block.body
    kept = {name: column.cells for name, column in kept_columns(layout).items()}
    timed = [column.cells for column in layout.having(*TIME_FIELDS, "window")]
    doubtful = [column for column in layout.columns if column.refused]
    drafts, skipped = [], []
    for position, (line, row, heading) in enumerate(body):
        own = {role: texts[position] for role, texts in by_role.items()}
        has_time = any(re.search(r"\d[:：]\d", texts[position]) for texts in timed)
        is_last_count = line == body[-1][0] and _has_count(own)
        is_stray = len(row) - row.count("") == 1 and not any(own.values())
        if is_stray or (not has_time and _is_remark(row, is_last_count=is_last_count)):
            skipped.append((line, next(filter(None, row), "")[:40]))
            continue
        draft = Draft(
            line, position, heading, own, {n: texts[position] for n, texts in kept.items()}
        )
        draft.doubts += [c.doubt for c in doubtful if c.cells[position] in c.refused]
        drafts.append(draft)
    intake.notices += [
        f'Row {n} ("{text}") is no booking and was skipped' for n, text in skipped[:5]
    ]
    if skipped[5:]:
        intake.notices.append(
            f"Also skipped, as no booking: {rows_named(n for n, _ in skipped[5:])}"
        )
    return drafts


def _has_count(own: dict[str, str]) -> bool:
    return bool(own.get("passengers") or own.get("adults"))


def _is_remark(row: tuple[str, ...], *, is_last_count: bool) -> bool:
    """A total, a row of units, a comment or a footer."""
    filled = [cells.plain(text) for text in row if text]
    if any(_TOTAL.match(text) for text in filled[:2]) or all(map(_UNIT.fullmatch, filled)):
        return True
    if len(filled) > 1:
        return False
    (text,) = filled
    is_sentence = text.startswith("#") or " " in text or ":" in text or not text.strip("-=_*`")
    return (is_sentence and bool(row[0])) or is_last_count
