"""What a cell says about a booking's status, or about its kind of ride."""

import re
from functools import lru_cache
from typing import NamedTuple

from vspa_core.files.bookings import cells
from vspa_core.files.bookings.table import CANCELLED, NO_SHOW
from vspa_core.files.bookings.vocabulary import is_one_of, mentions, pattern, spaced, without

LIVE, LIKELY = "live", "likely"
HIDDEN, STRUCK = "hidden", "struck out"
# The statuses that VSPA writes itself, with the reason that each gives.
_OWN = {
    HIDDEN: "hidden in the sheet",
    STRUCK: "struck out in the sheet",
    "flight cancelled": "Flight cancelled",
}


@lru_cache(maxsize=4096)
def status_of(text: str) -> str | None:
    """LIVE, LIKELY, CANCELLED or NO_SHOW, or None for a word that is not known."""
    if cells.is_blank(text):
        return LIVE
    for key, status in (("no_show", NO_SHOW), ("cancelled", CANCELLED)):
        if mentions(text, "status", key):
            is_hedged = "?" in text or mentions(_besides(text, key), "status", "qualifier")
            return None if is_hedged else status
    if spaced(text) and not without(text, "status", "live"):
        return LIVE
    return LIKELY if spaced(text) and not without(text, "status", "live", "likely") else None


def _besides(text: str, key: str) -> str:
    return without(text, "status", key) if text.isascii() else text


def why_left_out(status: str) -> str | None:
    """The reason that a table's status cell gives for wanting no ride."""
    if own := _OWN.get(cells.plain(status)):
        return own
    return found if (found := status_of(status)) in (CANCELLED, NO_SHOW) else None


class Ride(NamedTuple):
    """`direction` may also be "round", or "other" for a ride that touches no airport."""

    direction: str = ""
    private: bool | None = None
    is_understood: bool = True


@lru_cache(maxsize=4096)
def ride_of(text: str, *, letters: bool = False) -> Ride:
    """With `letters`, a cell such as A or Out counts too."""
    if cells.is_blank(text):
        return Ride()
    for direction in ("to", "from") if letters else ():
        if is_one_of(text, "ride", f"{direction}_letters"):
            return Ride(direction)
    keys = ("to", "from", "round", "other", "private", "shared")
    phrases = pattern("ride", *keys).findall(spaced(text))
    said = {key for key in keys for phrase in phrases if is_one_of(phrase, "ride", key)}
    directions: list[str] = [key for key in ("to", "from") if key in said]
    if len(directions) != 1:
        directions = ["round"] if directions else [k for k in ("round", "other") if k in said]
    private = "private" in said if said & {"private", "shared"} else None
    is_understood = bool(said or (spaced(text) and not without(text, "ride", "neutral")))
    return Ride(next(iter(directions), ""), private, is_understood)


def route_ends(text: str) -> tuple[str, str] | None:
    """The two ends of "LGA → Hilton". One is blank in "to JFK"."""
    signs = r"\s*(?:-+>|=>|[>→➔➜–—]|\s-\s|\bto\b|至|到(?![达港]))\s*"
    start = re.sub(r"^(from|ex)\b ?|^从", "", text[:200], flags=re.IGNORECASE)
    for separator in (signs, "-"):
        if len(ends := re.split(separator, start, flags=re.IGNORECASE)) == 2:
            return ends[0], ends[1]
    return (start, "") if start != text[:200] else None
