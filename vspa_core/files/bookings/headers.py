"""Recognises what a column holds from its header."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from vspa_core.files.bookings.vocabulary import (
    WORDS,
    is_one_of,
    mentions,
    spaced,
    squeezed,
    without,
)

KEEP = "keep"
LEGS = tuple(WORDS["legs"])
_PLAIN_ROLES = tuple(
    role for role in WORDS["usual"] | WORDS["also"] if role.partition("_")[0] not in LEGS
)
_LEG_FIELDS = ("date", "flight_time", "pickup_time", "flight", "airport", "terminal")
# Those that a person is offered. Any plain role may follow a leg.
ROLES = (*_PLAIN_ROLES, *(f"{leg}_{field}" for leg in LEGS for field in _LEG_FIELDS))
# Ranks from here on are for headers that are not among a role's usual ones.
UNUSUAL = 200
STATED = -1
_BRACKETED = re.compile(r"[(\[【][^()\[\]【】]*[)\]】]")
_NUMBERING = re.compile(r"^(q(uestion)? ?|第)?\d{1,2}[a-z]?(题|[ .):、_-])+|\.\d$", re.IGNORECASE)
_ZONE = re.compile(r"\b(utc|gmt|zulu|z|[ecmp][sd]?t|ces?t|bst|lt|24 ?h|hh mm)\b( \d+)*|北京时间")
_BARE_BAND = re.compile(r"[<>]? ?\d\d? ?([-–] ?\d\d?|\+)?")
_AGE_BAND = re.compile(r"\d ?(-|–|to|~) ?\d|\d ?\+|(<|>|under|over) ?\d|\d ?岁", re.IGNORECASE)


class Claim(NamedTuple):
    """`rank` is how loosely the header says so: 0 for the role's own name."""

    role: str
    rank: int


def leg_and_field(role: str) -> tuple[str, str]:
    leg, _, field = role.partition("_")
    return (leg, field) if leg in LEGS else ("", role)


def is_role(role: object) -> bool:
    return isinstance(role, str) and (role == KEEP or leg_and_field(role)[1] in _PLAIN_ROLES)


def _bag(header: str) -> frozenset[str]:
    """The words that matter, in any order."""
    words = re.sub(r"\b(pick|drop) (up|off)\b", r"\1\2", _ZONE.sub(" ", spaced(header)))
    return frozenset(without(words, "parts", "fillers", "chinese_fillers").split())


_ENTRIES = [
    *((role, Claim(role, 0)) for role in _PLAIN_ROLES),
    *(
        (header, Claim(role, rank))
        for table, first_rank in (("usual", 1), ("also", UNUSUAL))
        for role, headers in WORDS[table].items()
        for rank, header in enumerate(headers, start=first_rank)
    ),
]
_BY_TEXT = {squeezed(header): claim for header, claim in reversed(_ENTRIES)}
_BY_BAG = {_bag(header): claim for header, claim in reversed(_ENTRIES) if _bag(header)}
# "Passenger no" and "order count" are not what their words alone say.
_BY_BAG = {bag: claim for bag, claim in _BY_BAG.items() if claim.role != "id" or len(bag) > 1}


@lru_cache(maxsize=4096)
def meaning(header: str) -> Claim | None:
    if len(header) > 160 or header.endswith(f"({KEEP})"):
        return None
    if claim := _BY_TEXT.get(squeezed(header)):
        return claim
    text = _NUMBERING.sub("", unicodedata.normalize("NFKC", header).strip())
    if claim := _head_count(header) or _of_a_leg(text):
        return claim
    bare = _BRACKETED.sub("", text)
    if claim := _BY_TEXT.get(squeezed(bare)):
        return Claim(claim.role, claim.rank + 100)
    return _loosely(bare)


def is_usual(header: str) -> bool:
    claim = meaning(header)
    return bool(claim and claim.rank < UNUSUAL and claim.role in WORDS["usual"])


def _loosely(text: str) -> Claim | None:
    claim = _BY_TEXT.get(squeezed(text)) or _BY_BAG.get(_bag(text))
    if claim and claim.role == "name" and re.search(r"\b(no|num|number|count|qty)\b", spaced(text)):
        return None
    if claim is None:
        # A header in both languages, such as "人数 PAX".
        parts = [_BY_TEXT.get(part) for part in re.findall(r"[a-z]+|[^a-z]+", squeezed(text))]
        if len(parts) == 2 and parts[0] and parts[1]:
            same = leg_and_field(parts[0].role)[1] == leg_and_field(parts[1].role)[1]
            return Claim(parts[0].role, parts[0].rank + 100) if same else None
    return claim and Claim(claim.role, claim.rank + 2 * UNUSUAL)


def _head_count(header: str) -> Claim | None:
    counts_people = mentions(header, "hints", "count")
    if counts_people and mentions(header, "parts", "without_booker"):
        return Claim("companions", UNUSUAL)
    if counts_people and mentions(header, "parts", "with_booker"):
        return Claim("passengers", UNUSUAL)
    if not _AGE_BAND.search(header):
        return None
    rest = without(re.sub(r"\d+s?|\bto\b|以[上下]", " ", header), "parts", "age")
    claim = _loosely(rest)
    if claim and claim.role in ("adults", "children", "infants", "other_passengers"):
        return claim
    is_band = claim.role in ("passengers", "guests") if claim else not rest
    return Claim("other_passengers", UNUSUAL) if is_band and not is_bare_band(header) else None


def is_bare_band(text: str) -> bool:
    """Such as "2-11", which only a header above it can explain."""
    return bool(_BARE_BAND.fullmatch(text) and _AGE_BAND.search(text))


def _of_a_leg(text: str) -> Claim | None:
    legs = [leg for leg in LEGS if mentions(text, "legs", leg)]
    if not legs:
        return None
    if (known := _BY_TEXT.get(squeezed(_BRACKETED.sub("", text)))) and not any(
        mentions(inner, "legs", *legs) for inner in _BRACKETED.findall(text)
    ):
        return Claim(known.role, known.rank + 100)
    # "Arrival/departure time" serves both.
    prefix = f"{legs[-1]}_" if len(legs) == 1 or "return" in legs else ""
    outside = _BRACKETED.sub("", text)
    rest = without(outside, "legs", *legs)
    if is_one_of(" ".join(_bag(rest)), "parts", "time") or _bag(rest) == {"date", "time"}:
        return Claim(f"{prefix}flight_time", UNUSUAL)
    if not _bag(rest):
        return Claim(f"{prefix}flight_time", 2 * UNUSUAL)
    claim = _loosely(rest)
    return claim and Claim(f"{prefix}{leg_and_field(claim.role)[1]}", UNUSUAL + claim.rank % 100)


def header_key(header: str) -> str:
    """What a correction is filed under."""
    return squeezed(header) or header


def claim_of(header: str, corrections: Mapping[str, str]) -> Claim | None:
    """`corrections` gives roles by `header_key`, and outranks every guess."""
    if corrections and (key := header_key(header)) in corrections:
        return Claim(corrections[key], STATED)
    return meaning(header) if header else None


def header_score(cells: Sequence[str], corrections: Mapping[str, str]) -> int:
    return len({claim.role for cell in cells[:200] if (claim := claim_of(cell, corrections))})
