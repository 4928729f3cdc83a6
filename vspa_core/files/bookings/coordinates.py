"""A latitude and a longitude in one cell: as a pair, in a map's link, or within an address."""

import re
from contextlib import suppress
from urllib.parse import unquote

from vspa_core.files.bookings import cells

_DEGREES = r"[-+]?\d{1,3}\.\d+"
_LAT, _LON = rf"(?P<lat>{_DEGREES})", rf"(?P<lon>{_DEGREES})"
# The most exact first: a Google link gives the pin, and also the middle of the view.
_NAMED = [
    re.compile(form)
    for form in (
        rf"!3d{_LAT}!4d{_LON}",
        rf"amap\.com.*?[?&](?:position|to|dest)={_LON},{_LAT}",
        rf"(?:[?&](?:q|query|daddr|destination|coordinate)=(?:loc:)?|/(?:place|search)/)"
        rf"{_LAT},[ +]*{_LON}",
        rf"(?:[?&](?:ll|center|cp)=|to=ll\.|/@|^geo:){_LAT}[,~][ +]*{_LON}",
        rf"lat(?:itude)?\W{{1,3}}?{_LAT}\W{{1,3}}m?(?:lon|lng|long|longitude)\W{{1,3}}?{_LON}",
        rf"(?:lon|lng|long|longitude)\W{{1,3}}?{_LON}\W{{1,3}}m?lat(?:itude)?\W{{1,3}}?{_LAT}",
        rf"#map=[\d.]+/{_LAT}/{_LON}",
        rf"^point ?\({_LON} {_LAT}\)",
    )
]
_ANGLE = r"""\d[\d .,:°o度'′’分"”秒]*"""
_WITH_SIDES = [
    re.compile(rf"([nsew] ?{_ANGLE}?)[,;/ ]*([nsew] ?{_ANGLE})"),
    re.compile(rf"({_ANGLE}[nsew])[,;/ ]*({_ANGLE}[nsew])"),
]
_WITHIN_TEXT = re.compile(r"(?<![\w.])(-?\d{1,3}\.\d{3,})[,; ] *(-?\d{1,3}\.\d{3,})(?![\w.])")


def is_link(text: str) -> bool:
    return text[:8].lower().startswith(("http://", "https://", "www.", "geo:"))


def is_shifted(text: str) -> bool:
    """Amap's links are in GCJ-02."""
    return "amap.com" in text.lower()


def coordinate_pair(text: str, *, lon_first: bool = False) -> tuple[str, str]:
    """Latitude and longitude as text that `cells.degrees` reads. Raises ValueError otherwise."""
    inner = cells.plain(unquote(text[:2000]))
    # Baidu has a system of its own, and a route's link has several places.
    if not re.search(r"baidu\.|/maps/dir/[^?]", inner):
        for form in _NAMED if re.search("[a-z]", inner) else ():
            if found := form.search(inner):
                return found["lat"], found["lon"]
    for first, second in _halves(inner.strip("()[] ")) if len(inner) < 80 else ():
        with suppress(ValueError):
            cells.degrees(first), cells.degrees(second)
            if sides := set(first) & set("nsew"):
                lon_first = bool(sides & set("ew"))
            first, second = first.strip(" ,").upper(), second.strip(" ,").upper()
            return (second, first) if lon_first else (first, second)
    raise ValueError("is not a pair of coordinates")


def _halves(text: str) -> list[tuple[str, str]]:
    halves = [(found[1], found[2]) for form in _WITH_SIDES if (found := form.fullmatch(text))]
    for separator in (r";", r",\s+", r",", r"\s*/\s*", r"\s+", r"(?<=[\"”])\s+"):
        if len(parts := re.split(separator, text)) == 2:
            halves.append((parts[0], parts[1]))
    if len(parts := text.split(",")) == 4:
        halves.append((",".join(parts[:2]), ",".join(parts[2:])))
    return halves


def pair_in_address(text: str) -> tuple[str, str] | None:
    """House numbers such as "12, 3" are no coordinates, so these need decimals or signs."""
    if not re.search(r"\d[.,]\d{3}|\d ?[°º]|\d\.\d+ ?[NSEWnsew\"]|^[NS] ?\d", text):
        return None
    link = re.search(r"(https?://|geo:)\S+", text)
    try:
        pair = coordinate_pair(link[0] if link else text)
    except ValueError:
        if link or not (found := _WITHIN_TEXT.search(cells.plain(text))):
            return None
        pair = found[1], found[2]
    return (pair[1], pair[0]) if abs(cells.degrees(pair[0])) > 90 else pair
