"""Looks addresses up on a Nominatim server, within its usage policy."""

import math
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlsplit

from geopy.exc import GeocoderRateLimited, GeopyError
from geopy.geocoders import Nominatim

from vspa_core.addresses.book import KnownPlace, address_key
from vspa_core.errors import InputError
from vspa_core.model.place import GeoPoint, straight_km
from vspa_core.model.settings import Settings

USER_AGENT = "VSPA-airport-shuttle-planner/1"
SPACING_S = 1.0
TIMEOUT_S = 10.0
_REACH_KM = 150
_TRIES, _MOST_FAILURES_IN_A_ROW, _LONGEST_WAIT_S = 2, 3, 30
_STREET_RANK, _HOUSE_RANK = 26, 28  # Nominatim's place_rank


class _Turnstile:
    """One request at a time, a second apart, from the whole process."""

    lock = threading.Lock()
    opens_at = 0.0


@dataclass
class Lookup:
    """`failed` gives the cause for each address. `stopped` says why the rest were not tried."""

    found: dict[str, KnownPlace] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    stopped: str = ""


def geocode(
    addresses: Iterable[str],
    settings: Settings,
    *,
    on_found: Callable[[KnownPlace], None],
    on_progress: Callable[[int, int], None] = lambda done, total: None,
    cancel: threading.Event | None = None,
) -> Lookup:
    """Hands over each match at once, so that a later failure loses nothing."""
    airport = settings.airport.place
    if not settings.geocoding.enabled or not isinstance(airport, GeoPoint):
        raise InputError("Address search is off, or the airport is not in lat, lon")
    url = urlsplit(settings.geocoding.url)
    domain = url.netloc + url.path.rstrip("/").removesuffix("/search")
    server = Nominatim(domain=domain, scheme=url.scheme, user_agent=USER_AGENT, timeout=TIMEOUT_S)
    wanted = {address_key(address): address for address in addresses}
    lookup, cancel, failures = Lookup(), cancel or threading.Event(), 0
    for done, (key, address) in enumerate(wanted.items()):
        on_progress(done, len(wanted))
        try:
            matches = _search(server, address, airport, cancel)
            known = _best_match(address, matches) if matches else None
        except (GeopyError, KeyError, TypeError, ValueError, AttributeError) as error:
            lookup.failed[address] = cause = _cause(error)
            failures += 1
            if failures == _MOST_FAILURES_IN_A_ROW or isinstance(error, GeocoderRateLimited):
                lookup.stopped = f"The search stopped: {cause}. What was found is kept"
                break
            continue
        failures = 0
        if known:
            lookup.found[key] = known
            on_found(known)
        elif cancel.is_set():
            break
        else:
            lookup.failed[address] = "nothing near the airport matches it"
    return lookup


def _search(server: Any, address: str, airport: GeoPoint, cancel: threading.Event) -> list[Any]:
    north = _REACH_KM / 111
    east = north / max(0.05, math.cos(math.radians(airport.lat)))
    box = [
        (max(-90, airport.lat - north), max(-180, airport.lon - east)),
        (min(90, airport.lat + north), min(180, airport.lon + east)),
    ]
    for tries_left in reversed(range(_TRIES)):
        with _Turnstile.lock:
            if cancel.wait(max(0.0, _Turnstile.opens_at - time.monotonic())):
                break
            pause_s = SPACING_S
            try:
                found = server.geocode(
                    address, exactly_one=False, limit=3, viewbox=box, bounded=True
                )
                return list(found or [])
            except GeocoderRateLimited as error:
                asked_s = error.retry_after or 5 * SPACING_S
                pause_s = max(SPACING_S, min(asked_s, _LONGEST_WAIT_S))
                if not tries_left or asked_s > _LONGEST_WAIT_S:
                    raise
            finally:
                _Turnstile.opens_at = time.monotonic() + pause_s
    return []


def _best_match(address: str, matches: list[Any]) -> KnownPlace:
    first, *others = (GeoPoint(match.latitude, match.longitude) for match in matches)
    rank, doubt = int(matches[0].raw.get("place_rank", _HOUSE_RANK)), ""
    if rank < _STREET_RANK:
        doubt = "only the district or town was found"
    elif any(straight_km(first, other) > 1 for other in others):
        doubt = "several places match"
    elif rank < _HOUSE_RANK:
        doubt = "only the street was found"
    doubt = doubt and f"Doubtful match, as {doubt}: {str(matches[0].address)[:120]}"
    return KnownPlace(address, first, doubt=doubt)


def _cause(error: Exception) -> str:
    if isinstance(error, GeocoderRateLimited):
        return "the address server asks for fewer requests; try again later"
    if "timed out" in str(error).lower():
        return f"the address server did not answer within {TIMEOUT_S:g} s"
    return "the address server cannot be reached, or its answer cannot be read"
