"""Finds the tables in a sheet: each has one or two rows of headers, and rows under headings."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from vspa_core.files.bookings.headers import claim_of, header_score, is_bare_band, meaning
from vspa_core.files.bookings.headings import Heading, heading_in, heading_of
from vspa_core.files.bookings.intake import Intake
from vspa_core.files.bookings.vocabulary import mentions
from vspa_core.files.sheets.sheet import Sheet

_HEADER_ROWS = 100
_VALUE = re.compile(r"[-+]?\d+([.,:/-]\d|$)")
Row = tuple[str, ...]


@dataclass
class Block:
    """`body` has each row's line, its cells, which are as many as the headers, and its heading."""

    sheet: Sheet
    headers: Row
    body: list[tuple[int, Row, Heading]] = field(default_factory=list)
    groups: Row = ()

    def counts_people(self, index: int) -> bool:
        """Whether the header above this column's own is a head count's."""
        return bool(self.groups) and _is_head_count(self.groups[index])


def _is_head_count(header: str) -> bool:
    return bool(header and (claim := meaning(header)) and claim.role in ("passengers", "guests"))


def find_blocks(sheet: Sheet, intake: Intake) -> list[Block]:
    width = max(len(row) for _, row in sheet.rows)
    lines = [line for line, _ in sheet.rows]
    rows = [row + ("",) * (width - len(row)) for _, row in sheet.rows]
    first, blocks = _first_header(rows, intake), list[Block]()
    heading, position = heading_of(sheet.name, intake.airports), 0
    while position < len(rows):
        row, below = rows[position], rows[position + 1] if position + 1 < len(rows) else ()
        is_words = position >= first - 1 and not _has_values(row)
        is_header = position == first or (position > first and is_words and _is_header(row, intake))
        if is_words and (pair := _paired(sheet, lines[position], row, below, intake)):
            blocks.append(pair)
            position += 1
        elif is_header or (blocks and row == blocks[-1].headers):
            if not blocks or row != blocks[-1].headers:
                blocks.append(Block(sheet, row))
        elif said := _heading(row, intake, is_title=not blocks):
            heading = heading.followed_by(said)
        elif blocks:
            blocks[-1].body.append((lines[position], row, heading))
        position += 1
    return _joined(blocks)


def _heading(row: Row, intake: Intake, *, is_title: bool) -> Heading | None:
    if is_title:
        said = heading_of(" ".join(row)[:300], intake.airports)
        return heading_in(row, intake.airports, is_title=True) or (said if any(said) else None)
    return heading_in(row, intake.airports) if len(row) - row.count("") <= 3 else None


def _joined(blocks: list[Block]) -> list[Block]:
    """A header repeated on every page starts no new table."""
    by_headers: dict[Row, Block] = {}
    for block in blocks:
        if block.body and by_headers.setdefault(block.headers, block) is not block:
            by_headers[block.headers].body += block.body
    return list(by_headers.values()) or blocks[:1]


def _first_header(rows: list[Row], intake: Intake) -> int:
    head = rows[:_HEADER_ROWS]
    scores: list[int] = []
    for row in head:
        if max(scores, default=0) >= 4 and _has_values(row) and sum(map(bool, row)) >= 4:
            break
        scores.append(header_score(row, intake.corrections))
    if (best := max(scores)) < 2:
        filled = [min(sum(map(bool, row)), 3) for row in head]
        return filled.index(max(filled))
    # A table further down may have more columns than the first.
    return next(
        position
        for position, score in enumerate(scores)
        if score == best or (score >= 4 and _is_header(head[position], intake))
    )


def _has_values(row: Row) -> bool:
    return not all(map(is_bare_band, filter(_VALUE.match, row)))


def _is_header(row: Row, intake: Intake) -> bool:
    filled = len(row) - row.count("")
    return header_score(row, intake.corrections) >= max(3, filled / 2)


def _paired(sheet: Sheet, line: int, upper: Row, lower: Row, intake: Intake) -> Block | None:
    """The two rows as one row of headers, if together they say more than either."""

    def understood(headers: Sequence[str]) -> int:
        return len({header for header in headers if claim_of(header, intake.corrections)})

    if not lower or _has_values(lower):
        return None
    spans = {start[1]: end[1] for start, end in sheet.marks.merged if start[0] == line}
    has_spans = any(first < last for first, last in spans.items())
    groups, group, reach = [], "", -1
    for column, (above, below) in enumerate(zip(upper, lower, strict=True)):
        if above:
            group, reach = above, spans.get(column, column) if has_spans else len(upper)
        groups.append(group if column <= reach and below not in ("", group) else "")
    headers = [
        _one_header(group, below) if below else above
        for group, above, below in zip(groups, upper, lower, strict=True)
    ]
    splits_count = (
        sum(map(_is_head_count, groups)) > 1
        and understood(upper) > 2
        and any(
            meaning(above) and below in ("", above)
            for above, below in zip(upper, lower, strict=True)
        )
    )
    is_title = len(upper) - upper.count("") == 1 and upper[0]
    gains = understood(headers) > max(understood(upper), understood(lower), 2)
    regroups = understood(headers) == understood(lower) > 2 and any(
        meaning(header) != meaning(below) for header, below in zip(headers, lower, strict=True)
    )
    if is_title or not (gains or regroups or splits_count):
        return None
    return Block(sheet, tuple(headers), groups=tuple(groups))


def _one_header(group: str, header: str) -> str:
    if not group:
        return header
    both, alone = f"{group} {header}", meaning(header)
    is_other_date = alone and alone.role == "date" and mentions(group, "harmless", "moments")
    return both if meaning(both) or not alone or is_other_date else header
