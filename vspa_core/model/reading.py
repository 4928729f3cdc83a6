"""Settings for reading operators' sheets: the `[import]` and `[geocoding]` tables."""

from dataclasses import dataclass

from vspa_core.model.checks import require_flag, require_url


@dataclass(frozen=True, kw_only=True)
class ImportOptions:
    columns: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True, kw_only=True)
class Geocoding:
    enabled: bool = False
    url: str = "https://nominatim.openstreetmap.org"

    def __post_init__(self) -> None:
        require_flag("geocoding.enabled", self.enabled)
        require_url("geocoding.url", self.url)
