"""A sheet as rows of text, and the limits on its size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from vspa_core.errors import InputError

MOST_BYTES = 20 * 1024**2
MOST_UNPACKED_BYTES = 200 * 1024**2
MOST_BOOKINGS = 20_000
MOST_COLUMNS = 200
MOST_ROWS = MOST_BOOKINGS + 2_000  # leaves room for titles, repeated headers and totals


@dataclass(frozen=True)
class Sheet:
    """`rows` pairs each row that is not blank with its number in the file."""

    rows: tuple[tuple[int, tuple[str, ...]], ...]
    name: str = ""
    encoding: str = ""
    encoding_is_guess: bool = False


def too_many_bookings() -> InputError:
    return InputError(f"The file has more than {MOST_BOOKINGS:,} bookings; split it by day")


def filled_rows(
    rows: Iterable[tuple[int, Sequence[str]]],
) -> tuple[tuple[int, tuple[str, ...]], ...]:
    kept = []
    for number, cells in rows:
        if not any(cells):
            continue
        if any(cells[MOST_COLUMNS:]):
            raise InputError(f"Row {number} has more than {MOST_COLUMNS} columns")
        kept.append((number, tuple(cells[:MOST_COLUMNS])))
        if len(kept) > MOST_ROWS:
            raise too_many_bookings()
    return tuple(kept)


def trimmed(cell: str) -> str:
    """Also drops the invisible marks that text picks up when it is copied."""
    return cell.strip().strip("\ufeff\u200b\u200e\u200f\u202a\u202c\u202d\x00\x1a").strip()
