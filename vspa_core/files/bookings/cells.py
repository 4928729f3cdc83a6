"""Numbers, coordinates and yes or no, as people write them. Each raises ValueError otherwise."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache

from vspa_core.files.bookings.vocabulary import WORDS

_MINUS = str.maketrans("−–—‐‑", "-----")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?", re.ASCII)
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"""([-+]?){_PART}(?:[°o度](?:{_PART}['′’分](?:{_PART}(?:"|''|′′|”|秒)?)?)?)?"""
)
_YES = {*WORDS["cells"]["yes"], *WORDS["ride"]["private"]}
_NO = {*WORDS["cells"]["no"], *WORDS["ride"]["shared"]}
_NOTHING = {"", "-", "--", "n/a", "na", "#n/a", "null", "none", "nan", "nat", "\\n", "无"}
LONGEST_BLANK = max(map(len, _NOTHING))
_ANSWERS = _YES | _NO | _NOTHING


def plain(text: str) -> str:
    """Lower case, with full-width signs and the many dashes made ordinary."""
    return (
        text.lower()
        if text.isascii()
        else unicodedata.normalize("NFKC", text).translate(_MINUS).lower()
    )


def is_blank(text: str) -> bool:
    return len(text) <= LONGEST_BLANK and _is_nothing(text)


def filled(record: Mapping[str, str]) -> set[str]:
    """The names of the cells that are not blank."""
    return {
        name for name, text in record.items() if len(text) > LONGEST_BLANK or not _is_nothing(text)
    }


@lru_cache(maxsize=4096)
def _is_nothing(text: str) -> bool:
    return plain(text) in _NOTHING


def number(text: str) -> float:
    """A lone comma is a decimal mark: no coordinate or party needs a separator for thousands."""
    if _NUMBER.fullmatch(text):
        return float(text)
    digits = plain(text).replace(" ", "").replace("'", "").removesuffix("km")
    if "," in digits and "." in digits:
        digits = digits.replace("," if digits.rfind(",") < digits.rfind(".") else ".", "")
    digits = digits.replace(",", ".")
    if digits.startswith("(") and digits.endswith(")"):
        digits = f"-{digits[1:-1]}"
    elif digits.endswith("-"):
        digits = f"-{digits[:-1]}"
    if not _NUMBER.fullmatch(digits):
        raise ValueError("is not a number")
    return float(digits)


def degrees(text: str) -> float:
    """Decimal, or with minutes and seconds, and with N, S, E or W on either side."""
    if _NUMBER.fullmatch(text):
        return float(text)
    angle = plain(text)
    if not re.search(r"\d \d", angle):
        with suppress(ValueError):
            return number(text)
    if spaced := re.fullmatch(
        r"([nsew-]? ?\d+)[ :](\d\d?)(?:[ :](\d\d?))?([.,]\d+)?( ?[nsew])?", angle
    ):
        whole_part, minute, second, decimals, side = spaced.groups("")
        tail = f"'{second}{decimals}" if second else f"{decimals}'"
        angle = f"{whole_part}°{minute}{tail}{side}"
    angle = angle.replace(" ", "")
    sides = {angle[:1], angle[-1:]} & set("nsew")
    if len(sides) > 1 or not (found := _ANGLE.fullmatch(angle.strip("nsew"))):
        raise ValueError("is not a coordinate")
    whole, minutes, seconds = (number(part or "0") for part in found.groups()[1:])
    if max(minutes, seconds) >= 60:
        raise ValueError("is not a coordinate")
    return (whole + minutes / 60 + seconds / 3600) * (
        -1 if found[1] == "-" or sides & set("sw") else 1
    )


def flag(text: str) -> bool:
    if plain(text) not in _ANSWERS:
        raise ValueError("is neither yes nor no")
    return plain(text) in _YES
