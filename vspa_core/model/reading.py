"""Settings for reading operators' sheets: the `[import]` and `[geocoding]` tables."""

from dataclasses import dataclass

from vspa_core.errors import InputError
from vspa_core.model.checks import (
    require_choice,
    require_flag,
    require_text,
    require_url,
    require_whole,
)

COORDINATE_SYSTEMS = ("wgs84", "gcj02")
_CHOICES = {
    "date_order": ("day_first", "month_first"),
    "repeated_time": ("first", "second"),
    "skipped_time": ("earlier", "later"),
    "hidden_rows": ("leave_out", "include"),
    "struck_rows": ("leave_out", "include"),
    "blank_dates": ("above", "unknown"),
    "after_midnight": ("same_day", "next_day"),
}


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    """Answers to what a file leaves open.

    `columns` pairs a header with what its column holds, and `values` pairs "header: cell" with
    what that cell means.
    """

    columns: tuple[tuple[str, str], ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    repeated_time: str | None = None
    skipped_time: str | None = None
    coordinates: str = "wgs84"
    default_passengers: int | None = None
    values: tuple[tuple[str, str], ...] = ()
    hidden_rows: str | None = None
    struck_rows: str | None = None
    blank_dates: str | None = None
    after_midnight: str | None = None

    def __post_init__(self) -> None:
        try:
            object.__setattr__(self, "values", tuple(dict(self.values).items()))
        except (TypeError, ValueError) as error:
            example = 'lines such as "Status: PND" = "live"'
            raise InputError(f"import.values must be a table, with {example}") from error
        for cell, meaning in self.values:
            require_text(f"import.values for {cell!r}", meaning)
        for name, choices in _CHOICES.items():
            if (value := getattr(self, name)) is not None:
                require_choice(f"import.{name}", value, choices)
        require_choice("import.coordinates", self.coordinates, COORDINATE_SYSTEMS)
        if self.default_passengers is not None:
            require_whole("import.default_passengers", self.default_passengers, 1)
        if self.sheet is not None:
            require_text("import.sheet", self.sheet)
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, TypeError, ValueError) as error:
                raise InputError(f"import.encoding {self.encoding!r} is unknown") from error


@dataclass(frozen=True, kw_only=True)
class Geocoding:
    """Off by default, as it sends passengers' addresses to the server at `url`."""

    enabled: bool = False
    url: str = "https://nominatim.openstreetmap.org"

    def __post_init__(self) -> None:
        require_flag("geocoding.enabled", self.enabled)
        require_url("geocoding.url", self.url)
