"""A column of a table in a sheet, and what its cells look like."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache

from vspa_core.files.bookings import cells, counts, times
from vspa_core.files.bookings.coordinates import pair_in_address
from vspa_core.files.bookings.headers import KEEP, STATED, UNUSUAL, leg_and_field
from vspa_core.files.bookings.vocabulary import WORDS

_SAMPLE = 200


@dataclass(eq=False)
class Column:
    """`header` differs from the table's others. A column with a `twin` fills that one's blanks.

    `doubt` is why a row is unserved if its cell is among `refused`.
    """

    index: int
    header: str
    cells: list[str]
    role: str = KEEP
    rank: int = UNUSUAL
    is_explained: bool = False
    is_of_departure: bool = False
    twin: "Column | None" = None
    refused: frozenset[str] = frozenset()
    doubt: str = ""

    @property
    def leg(self) -> str:
        return leg_and_field(self.role)[0]

    @property
    def field(self) -> str:
        return leg_and_field(self.role)[1]

    @property
    def is_stated(self) -> bool:
        return self.rank == STATED

    @cached_property
    def values(self) -> list[str]:
        """Those that are not blank, each once."""
        return [text for text in dict.fromkeys(self.cells) if not cells.is_blank(text)]

    def mostly(self, test: Callable[[str], object]) -> bool:
        sample = self.values[:_SAMPLE]
        return bool(sample) and 2 * sum(bool(test(text)) for text in sample) >= len(sample)

    def ever(self, test: Callable[[str], object]) -> bool:
        return any(map(test, self.values[:_SAMPLE]))

    @property
    def is_flags(self) -> bool:
        answers = {*WORDS["cells"]["yes"], *WORDS["cells"]["no"]}
        return all(cells.plain(text) in answers for text in self.values)

    def rewrite(self, texts: list[str]) -> None:
        self.cells = texts
        self.__dict__.pop("values", None)

    def set_aside(self) -> None:
        """It is kept for exports, and needs no further question."""
        self.role, self.is_explained = KEEP, True


def is_date(text: str) -> bool:
    """Five digits may be Excel's number for a day, but are more often a postcode."""
    return not text[:5].isdecimal() and bool(times.reading_of(text).days)


def has_date(text: str) -> bool:
    return bool(times.reading_of(text).days)


def has_time(text: str) -> bool:
    return times.reading_of(text).seconds is not None


def is_time(text: str) -> bool:
    """Unlike 0730 or 7.30, which may be a room or a price."""
    return has_time(text) and not is_number(text)


def is_number(text: str) -> bool:
    with suppress(ValueError):
        cells.number(text)
        return True
    return False


@lru_cache(maxsize=1024)
def people_in(text: str) -> int | None:
    with suppress(ValueError):
        return 0 if cells.is_blank(text) else counts.head_count(text)
    return None


def is_count(text: str) -> bool:
    return (people := people_in(text)) is not None and people < 100


def is_place(text: str) -> bool:
    return pair_in_address(text) is not None
