"""Numbers, coordinates and yes or no, as people write them. Each raises ValueError otherwise."""

import re
import unicodedata

from vspa_core.model.loads import MOST_CARGO

_MINUS = str.maketrans("−–—‐‑", "-----")
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,2})?", re.ASCII)
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"""([-+]?){_PART}(?:[°o度](?:{_PART}['′’分](?:{_PART}(?:"|''|′′|”|秒)?)?)?)?"""
)
_PEOPLE = re.compile(r"(pax|pers(ons?|onen)?\.?|people|passengers?|guests?|adults?|人|位|名)$")
_SMALL_NUMBERS = {"两": 2} | {word: n for n, word in enumerate("一二三四五六七八九十", start=1)}
_YES = {
    "yes", "y", "true", "t", "1", "1.0", "x", "✓", "✔", "private", "是", "包车", "专车",
    "ja", "wahr", "oui", "vrai", "si", "sí",
}  # fmt: skip
_NO = {
    "no", "n", "false", "f", "0", "0.0", "shared", "否", "不", "拼车", "nein", "falsch",
    "non", "faux",
}  # fmt: skip
_NOTHING = {"", "-", "--", "n/a", "na", "#n/a", "null", "none", "nan", "nat", "\\n", "无"}


def plain(text: str) -> str:
    """Lower case, with full-width signs and the many dashes made ordinary."""
    return (
        text.lower()
        if text.isascii()
        else unicodedata.normalize("NFKC", text).translate(_MINUS).lower()
    )


def is_blank(text: str) -> bool:
    return plain(text) in _NOTHING


def number(text: str) -> float:
    """A lone comma is a decimal mark: no coordinate or party needs a separator for thousands."""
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
    try:
        return number(text)
    except ValueError:
        angle = plain(text).replace(" ", "")
    sides = {angle[:1], angle[-1:]} & set("nsew")
    if len(sides) > 1 or not (found := _ANGLE.fullmatch(angle.strip("nsew"))):
        raise ValueError("is not a coordinate")
    whole, minutes, seconds = (number(part or "0") for part in found.groups()[1:])
    return (whole + minutes / 60 + seconds / 3600) * (
        -1 if found[1] == "-" or sides & set("sw") else 1
    )


def coordinate_pair(text: str) -> tuple[str, str]:
    inner = plain(text).strip("()[] ")
    for separator in (r";", r",\s+", r",", r"\s*/\s*", r"\s+", r"(?<=[ns])\s+"):
        if len(parts := re.split(separator, inner)) == 2:
            return parts[0].strip(), parts[1].strip()
    if len(parts := inner.split(",")) == 4:
        return ",".join(parts[:2]), ",".join(parts[2:])
    raise ValueError("is not a pair of coordinates")


def head_count(text: str) -> int:
    """Such as 2, 2.0, 2人, 2 pax or 2+1."""
    total = 0.0
    for part in re.split(r"(?<=.)\+|[大小]", plain(text).replace(" ", "").rstrip("大小")):
        count = _PEOPLE.sub("", part)
        try:
            total += _SMALL_NUMBERS.get(count) or number(count)
        except ValueError:
            raise ValueError("is not a number of people") from None
    if not total.is_integer() or not 0 <= total < 1e6:
        raise ValueError("is not a whole number of people")
    return int(total)


def amount(text: str) -> int:
    """Of bags and the like. Blank is none, and yes is one."""
    if plain(text) in _YES | _NO | _NOTHING:
        return int(plain(text) in _YES)
    if not (count := number(text)).is_integer() or not 0 <= count <= MOST_CARGO:
        raise ValueError(f"is not a whole number from 0 to {MOST_CARGO:,}")
    return int(count)


def flag(text: str) -> bool:
    if plain(text) not in _YES | _NO | _NOTHING:
        raise ValueError("is neither yes nor no")
    return plain(text) in _YES
