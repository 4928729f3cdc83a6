"""Time zones as a cell names them."""

from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

# Hours from UTC. Those with None mean several things, or change with the season.
ABBREVIATIONS: dict[str, int | None] = {
    "utc": 0, "gmt": 0, "z": 0, "zulu": 0, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6,
    "pst": -8, "pdt": -7, "hst": -10, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1, "cest": 2,
    "mesz": 2, "eet": 2, "eest": 3, "hkt": 8, "sgt": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11,
    "北京时间": 8, "cst": None, "ist": None, "et": None, "ct": None, "mt": None, "pt": None,
}  # fmt: skip
UTC_NAMES = ("utc", "gmt", "z", "zulu")
_SEASONAL = {
    "et": "America/New_York", "ct": "America/Chicago", "mt": "America/Denver",
    "pt": "America/Los_Angeles",
}  # fmt: skip


@cache
def _names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def is_zone(name: str) -> bool:
    return name in ABBREVIATIONS or ("/" in name and name in _names())


def zone_named(name: str, local: tzinfo | None) -> tzinfo:
    """People write their own zone's EST all the year round, so that is local time."""
    own = {str(datetime(2026, month, 1, tzinfo=local).tzname()).lower() for month in (1, 7)}
    if local and name in own and name not in UTC_NAMES:
        return local
    if (hours := ABBREVIATIONS.get(name)) is not None:
        return timezone(timedelta(hours=hours))
    if full := _SEASONAL.get(name) or ("/" in name and _names().get(name)):
        return ZoneInfo(full)
    raise ValueError(f"is in {name.upper()}, which names several time zones")
