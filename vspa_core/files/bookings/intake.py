"""What the reading of one file gathers on its way: notices, and questions with their answers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches

from vspa_core.errors import InputError
from vspa_core.files.bookings.airports import Airports
from vspa_core.files.bookings.headers import KEEP, ROLES, header_key, is_role
from vspa_core.model.reading import ImportOptions
from vspa_core.model.settings import Settings

UNSERVED = "those rows are unserved"
_MOST_ASKED = 12


@dataclass(frozen=True)
class Doubt:
    """A question that does not stop the reading. `meanwhile` says what is done without an answer.

    The answer is the `[import]` key `setting`, or the line `key` of that table. `answers` maps
    each value to its meaning.
    """

    text: str
    setting: str
    key: str
    answers: Mapping[str, str]
    meanwhile: str

    def describe(self) -> str:
        return f"{self.with_remedy()}. Until then, {self.meanwhile}"

    def with_remedy(self) -> str:
        choices = " or ".join(f'"{value}"' for value in self.answers)
        table, key = (f".{self.setting}", f'"{self.key}"') if self.key else ("", self.setting)
        how = f"Under [import{table}] in the settings, set {key} to {choices}"
        return f"{self.text} {how}"


def with_answer(options: ImportOptions, setting: str, key: str, answer: object) -> ImportOptions:
    value = tuple((dict(getattr(options, setting)) | {key: answer}).items()) if key else answer
    return replace(options, **{setting: value})  # type: ignore[arg-type]


def corrections_of(options: ImportOptions) -> dict[str, str]:
    for header, role in options.columns:
        if not is_role(role):
            near = get_close_matches(str(role), (*ROLES, KEEP), 1, 0)[0]
            raise InputError(
                f"import.columns gives {header!r} the role {role!r}; did you mean {near}?"
            )
    return {header_key(header): role for header, role in options.columns}


def listed(things: Iterable[object], most: int = 5) -> str:
    """Such as "3, 4 and 9", or "3, 4 and 12 more"."""
    *first, last = names = [str(thing) for thing in things]
    if len(names) > most:
        first, last = names[: most - 1], f"{len(names) - most + 1:,} more"
    return f"{', '.join(first)} and {last}" if first else last


def rows_named(lines: Iterable[int]) -> str:
    numbers = sorted(set(lines))
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers)}"


def _value_key(text: str) -> str:
    return "".join(text.casefold().split())


class Intake:
    def __init__(self, options: ImportOptions, settings: Settings | None) -> None:
        self.options, self.settings = options, settings
        self.corrections, self.airports = corrections_of(options), Airports(settings)
        self.notices: list[str] = []
        self.doubts: dict[tuple[str, str], Doubt] = {}
        # Set when some date or time comes from a column or heading of no usual kind.
        self.has_unusual_times = False
        self._values = {_value_key(cell): meaning for cell, meaning in options.values}
        self._asked: dict[str, set[str]] = {}

    def ask(
        self, text: str, setting: str, key: str, answers: Mapping[str, str], meanwhile: str
    ) -> None:
        self.doubts.setdefault((setting, key), Doubt(text, setting, key, answers, meanwhile))

    def value_meaning(
        self, header: str, value: str, answers: Mapping[str, str], meanwhile: str
    ) -> str | None:
        """The answer for a cell that is not understood. Without one, it is asked for."""
        key = f"{header}: {' '.join(value.split()) or '(empty)'}"
        if (answer := self._values.get(_value_key(key))) is not None:
            if answer not in answers:
                choices = " or ".join(f'"{choice}"' for choice in answers)
                raise InputError(f"import.values gives {key!r} as {answer!r}; use {choices}")
            return answer
        asked = self._asked.setdefault(header, set())
        if len(asked) < _MOST_ASKED:
            asked.add(key)
            cell = f'"{value[:60]}"' if value else "an empty cell"
            text = f'What does {cell} mean in the column "{header}"?'
            self.ask(text, "values", key, answers, meanwhile)
        return None
