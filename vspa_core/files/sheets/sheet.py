"""A sheet as rows of text, and the limits on its size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import repeat

from vspa_core.errors import InputError

MOST_BYTES = 20 * 1024**2
MOST_UNPACKED_BYTES = 200 * 1024**2
MOST_BOOKINGS = 20_000
MOST_COLUMNS = 200
MOST_ROWS = MOST_BOOKINGS + 2_000  # leaves room for titles, repeated headers and totals
# Spaces of every kind, and the invisible marks that text picks up when it is copied.
_PADDING = (
    "".join(filter(str.isspace, map(chr, range(0x3001))))
    + "\ufeff\u200b\u200e\u200f\u202a\u202c\u202d\x00\x1a"
)

# A row's number in the file, from 1, and a column's place, from 0.
Position = tuple[int, int]
Rows = tuple[tuple[int, tuple[str, ...]], ...]


@dataclass
class Marks:
    """What a sheet shows beyond its text.

    `merged` pairs the first and the last cell of each range. `shown` has the text of cells
    whose value alone misleads, such as errors. `unread` is set when they could not be read.
    """

    hidden_rows: set[int] = field(default_factory=set)
    struck: set[Position] = field(default_factory=set)
    merged: list[tuple[Position, Position]] = field(default_factory=list)
    shown: dict[Position, str] = field(default_factory=dict)
    unread: bool = False


@dataclass(frozen=True)
class Sheet:
    """`rows` pairs each row that is not blank with its number in the file.

    A merged cell's text is in each of its rows, in the first of its columns.
    """

    rows: Rows
    name: str = ""
    encoding: str = ""
    encoding_is_guess: bool = False
    marks: Marks = field(default_factory=Marks)


def too_many_bookings() -> InputError:
    return InputError(f"The file has more than {MOST_BOOKINGS:,} bookings; split it by day")


def filled_rows(rows: Iterable[tuple[int, Sequence[str]]], most_rows: int) -> Rows:
    kept = []
    for number, cells in rows:
        if not any(cells):
            continue
        if any(cells[MOST_COLUMNS:]):
            raise too_wide(number)
        kept.append((number, tuple(cells[:MOST_COLUMNS])))
        if len(kept) > most_rows:
            if most_rows == MOST_ROWS:
                raise too_many_bookings()
            raise InputError(f"The file has more than {most_rows:,} rows")
    return tuple(kept)


def too_wide(row: int) -> InputError:
    return InputError(f"Row {row} has more than {MOST_COLUMNS} columns")


def marked_sheet(rows: Rows, marks: Marks, name: str = "") -> Sheet:
    """A row that has nothing but another's merged cells stays out."""
    if not marks.merged:
        return Sheet(rows, name, marks=marks)
    grid, width = dict(rows), max((len(row) for _, row in rows), default=0)
    last_row, reached = max(grid, default=0), [0] * width
    for (top, column), (bottom, _) in sorted(marks.merged):
        if column >= len(grid.get(top, ())) or top <= reached[column]:
            continue
        reached[column] = bottom
        for number in range(top + 1, min(bottom, last_row) + 1):
            if row := grid.get(number):
                row += ("",) * (width - len(row))
                grid[number] = (*row[:column], grid[top][column], *row[column + 1 :])
                if (top, column) in marks.struck:
                    marks.struck.add((number, column))
    return Sheet(tuple(grid.items()), name, marks=marks)


def trimmed(cell: str) -> str:
    return cell.strip(_PADDING)


def all_trimmed(cells: Iterable[str]) -> tuple[str, ...]:
    return tuple(map(str.strip, cells, repeat(_PADDING)))
