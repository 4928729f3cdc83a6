"""Each row's head count, from however many columns and rows the sheet spreads it over."""

import re
from functools import lru_cache

from vspa_core.files.bookings import cells
from vspa_core.files.bookings.columns import people_in
from vspa_core.files.bookings.headers import KEEP
from vspa_core.files.bookings.intake import Intake, rows_named
from vspa_core.files.bookings.layout import PARTY_PARTS, Layout
from vspa_core.files.bookings.steps.drafts import Draft
from vspa_core.files.bookings.vocabulary import mentions

_COUNTS = (*PARTY_PARTS, "extra_passengers", "companions")
_OTHERS = PARTY_PARTS[1:]


def count_parties(drafts: list[Draft], layout: Layout, intake: Intake) -> None:
    named = layout.having("extra_names")
    if not named and not layout.having(*_COUNTS):
        return
    totals = layout.having("passengers")
    says_total = any(mentions(column.header, "parts", "total") for column in totals)
    unclear, unequal = [], []
    for draft in drafts:
        has_booker = "companions" in draft.cells
        written = draft.get("passengers"), *[draft.cells.pop(role, "") for role in _COUNTS]
        texts, faulty, count = _read_counts(written)
        if faulty:
            draft.cells["passengers"] = faulty
            continue
        count = count.copy()
        count["extra_passengers"] += sum(_names_in(c.cells[draft.position]) for c in named)
        total, adults = count["passengers"], count["adults"]
        others, party = sum(count[role] for role in _OTHERS), count["passengers"]
        if not texts["passengers"]:
            party = adults + others + count["companions"] + has_booker
            if totals and not adults and not has_booker:
                continue
        elif others and (adults + others > total if adults else not says_total or others >= total):
            party = (adults or total) + others
            unclear += [draft.line] * draft.wants_ride
        elif adults and adults + others not in (total, total - count["extra_passengers"]):
            party = max(total, adults)
            is_explained = total > adults and not layout.having(*_OTHERS)
            unequal += [draft.line] * (draft.wants_ride and not is_explained)
        if has_booker or any(texts.values()):
            draft.cells["passengers"] = str(party + count["extra_passengers"])
    if unequal:
        where = rows_named(unequal)
        intake.notices.append(f"The head counts of {where} do not add up; the larger is used")
    for column in layout.having(*_OTHERS) if unclear else ():
        if column.ever(people_in):
            intake.ask(
                f'Does "{totals[0].header}" include "{column.header}"? See {rows_named(unclear)}.',
                "columns",
                column.header,
                {"extra_passengers": "No, add them", KEEP: "Yes, they are counted in it"},
                "they are added, so that nobody lacks a seat",
            )


@lru_cache(maxsize=1024)
def _read_counts(written: tuple[str, ...]) -> tuple[dict[str, str], str, dict[str, int]]:
    """The texts by role, the first that is no count, and the counts by role."""
    texts = {
        role: "" if cells.is_blank(text) else text
        for role, text in zip(("passengers", *_COUNTS), written, strict=True)
    }
    faulty = next((text for text in texts.values() if people_in(text) is None), "")
    return texts, faulty, {role: people_in(text) or 0 for role, text in texts.items()}


def _names_in(text: str) -> int:
    """Yes is one more person."""
    try:
        return int(cells.flag(text))
    except ValueError:
        return sum(bool(name.strip()) for name in re.split(r"[,;&\n、，/]| and ", text))


def fold_merged_parties(drafts: list[Draft], layout: Layout, intake: Intake) -> list[Draft]:
    """A head count merged over several rows is one party's, if only the names differ."""
    counted = {column.index for column in layout.having("passengers", "adults")}
    by_line, folded, spread = {draft.line: draft for draft in drafts}, set(), []
    for (top, column), (bottom, _) in layout.block.sheet.marks.merged:
        if column not in counted or top not in by_line:
            continue
        first = by_line[top]
        lines = range(top + 1, min(bottom, drafts[-1].line) + 1)
        for draft in (by_line[line] for line in lines if line in by_line):
            differing = {
                role for role, text in draft.cells.items() if text and text != first.cells[role]
            }
            if differing <= {"name", "first_name", "last_name", "phone", "notes"}:
                for role in differing:
                    first.cells[role] = f"{first.cells[role]}, {draft.cells[role]}".strip(", ")
                folded.add(draft.line)
            else:
                spread += [top, draft.line]
    if folded:
        intake.notices.append(
            f"Joined to the party above, by their merged cells: {rows_named(folded)}"
        )
    if spread:
        where = rows_named(spread)
        intake.notices.append(
            f"One head count is merged over {where}; each is given that many seats"
        )
    return [draft for draft in drafts if draft.line not in folded]
