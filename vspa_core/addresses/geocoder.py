"""Looks addresses up on a Nominatim server, within its usage policy."""

import hashlib
import math
import re
import threading
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import urlsplit

import requests

from vspa_core.addresses.book import KnownPlace, address_key
from vspa_core.errors import InputError, ServiceError
from vspa_core.model.place import GeoPoint, straight_km
from vspa_core.model.settings import Settings
from vspa_core.remote import cache
from vspa_core.remote.session import is_loopback, session_for

PUBLIC_HOST = "nominatim.openstreetmap.org"
POLICY = "https://operations.osmfoundation.org/policies/nominatim/"
PUBLIC_SPACING_S = 15.0  # The policy allows regular users four requests a minute.
SPACING_S = 1.0
TIMEOUT_S = 10.0
_REACH_KM = 150
_MOST_FAILURES_IN_A_ROW = 3
_USUAL_REST_S, _LONGEST_REST_S = 60, 86_400
_STREET_RANK, _HOUSE_RANK = 26, 28  # Nominatim's place_rank
_NO_MATCH = "nothing near the airport matches it"
# Clerks type these into the address cell. They help no search, and they name a person.
_CONTACT = re.compile(
    r"\S+@\S+\.\w+|(\+|\b(tel|phone|mob(ile)?)\b[.: +(]*)\d[\d ()./-]{6,}", re.IGNORECASE
)
_one_at_a_time = threading.Lock()
_opens_at: dict[str, float] = {}


class _Refusal(ServiceError):
    """The server wants no more requests for now."""


@dataclass
class Lookup:
    """`failed` gives the cause for each address. `stopped` says why the rest were not tried."""

    found: dict[str, KnownPlace] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)
    stopped: str = ""


def notice(settings: Settings, count: int) -> str:
    """What the user must be told before `count` addresses are sent."""
    url = settings.geocoding.url
    host, what = urlsplit(url).hostname, "1 address" if count == 1 else f"{count} addresses"
    if is_loopback(host):
        return f"The search sends {what} to the server on this computer, one a second."
    if not _is_public(url):
        return f"The search sends {what}, which may be passengers' homes, to {host}, one a second."
    minutes = math.ceil(count * PUBLIC_SPACING_S / 60)
    return (
        f"The search sends {what} to OpenStreetMap's public server, four a minute (about "
        f"{minutes} min). Its policy ({POLICY}) asks for no personal data, and a passenger's home "
        "is personal: for homes, use a map file or your own server. "
        "Results are © OpenStreetMap contributors."
    )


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
    server = _Server(settings.geocoding.url, airport, cancel or threading.Event())
    wanted = {address_key(address): address for address in addresses}
    lookup, failures = Lookup(), 0
    for done, (key, address) in enumerate(wanted.items()):
        on_progress(done, len(wanted))
        try:
            known = server.find(address)
        except InterruptedError:
            break
        except ServiceError as error:
            lookup.failed[address] = str(error)
            failures += 1
            if failures == _MOST_FAILURES_IN_A_ROW or isinstance(error, _Refusal):
                lookup.stopped = f"The search stopped: {error}. What was found is kept"
                break
            continue
        failures = 0
        if known:
            lookup.found[key] = known
            on_found(known)
        else:
            lookup.failed[address] = _NO_MATCH
    return lookup


class _Server:
    def __init__(self, url: str, airport: GeoPoint, cancel: threading.Event) -> None:
        self._url = url.rstrip("/").removesuffix("/search") + "/search"
        self._spacing_s = PUBLIC_SPACING_S if _is_public(url) else SPACING_S
        self._session, self._box, self._cancel = session_for(url), _box_round(airport), cancel

    def find(self, address: str) -> KnownPlace | None:
        text = _CONTACT.sub("", address).strip(" ,;")
        miss = hashlib.sha256(f"{self._box} {address_key(text)}".encode()).hexdigest()
        if not address_key(text) or cache.read(self._url, [miss]):
            return None
        reply = self._ask(text)
        try:
            if (matches := reply.json()) != []:
                return _best_match(address, matches)
        except (LookupError, TypeError, ValueError, AttributeError) as error:
            raise ServiceError("the address server's answer cannot be read") from error
        cache.write(self._url, [(miss, b"")])
        return None

    def _ask(self, text: str) -> requests.Response:
        # Only jsonv2 is documented to give place_rank.
        query = {"q": text, "format": "jsonv2", "limit": "3", "viewbox": self._box, "bounded": "1"}
        while not _one_at_a_time.acquire(timeout=0.1):
            self._wait(0)
        try:
            self._await_turn()
            rest_s = self._spacing_s
            try:
                reply = self._session.get(self._url, params=query, timeout=TIMEOUT_S)
                if slow_down := reply.status_code == 429 or (
                    not reply.ok and "Retry-After" in reply.headers
                ):
                    rest_s = max(rest_s, _rest_asked_s(reply))
            except requests.Timeout as error:
                raise ServiceError(
                    f"the address server did not answer within {TIMEOUT_S:g} s"
                ) from error
            except requests.RequestException as error:
                raise ServiceError("the address server cannot be reached") from error
            finally:
                _opens_at[self._url] = opens_at = time.time() + rest_s
                cache.write(self._url, [("opens at", repr(opens_at).encode())])
        finally:
            _one_at_a_time.release()
        if slow_down:
            raise _too_many(rest_s)
        if reply.status_code in (401, 403):
            raise _Refusal(
                f"the address server refuses this computer (HTTP {reply.status_code}). "
                "Check its usage policy, or use a map file or another server"
            )
        if not reply.ok:
            raise ServiceError(f"the address server answered HTTP {reply.status_code}")
        return reply

    def _await_turn(self) -> None:
        """The turn is on disk too, as every run of the command is a new process."""
        saved = float(cache.read(self._url, ["opens at"]).get("opens at", 0))
        wait_s = max(saved, _opens_at.get(self._url, 0)) - time.time()
        if wait_s > self._spacing_s + 1:
            raise _too_many(wait_s)
        self._wait(wait_s)

    def _wait(self, seconds: float) -> None:
        if self._cancel.wait(max(0, seconds)):
            raise InterruptedError


def _is_public(url: str) -> bool:
    return (urlsplit(url).hostname or "").rstrip(".") in (PUBLIC_HOST, "nominatim.osm.org")


def _box_round(airport: GeoPoint) -> str:
    north = _REACH_KM / 111
    east = north / max(0.05, math.cos(math.radians(airport.lat)))
    west_south = max(-180, airport.lon - east), max(-90, airport.lat - north)
    east_north = min(180, airport.lon + east), min(90, airport.lat + north)
    return ",".join(f"{degrees:.2f}" for degrees in (*west_south, *east_north))


def _rest_asked_s(reply: requests.Response) -> float:
    """Retry-After is a number of seconds, or a date."""
    text = reply.headers.get("Retry-After", "").strip()
    try:
        asked = int(text) if text.isdecimal() else parsedate_to_datetime(text).timestamp()
    except ValueError:
        return _USUAL_REST_S
    return min(asked if text.isdecimal() else asked - time.time(), _LONGEST_REST_S)


def _too_many(wait_s: float) -> _Refusal:
    return _Refusal(f"the address server asks for fewer requests; try again in {wait_s:.0f} s")


def _best_match(address: str, matches: list[Any]) -> KnownPlace:
    first, *others = (GeoPoint(float(match["lat"]), float(match["lon"])) for match in matches)
    rank, doubt = matches[0].get("place_rank"), ""
    if rank is None:
        doubt = "the server does not say how exact it is"
    elif int(rank) < _STREET_RANK:
        doubt = "only the district or town was found"
    elif any(straight_km(first, other) > 1 for other in others):
        doubt = "several places match"
    elif int(rank) < _HOUSE_RANK:
        doubt = "only the street was found"
    name = str(matches[0].get("display_name", ""))[:120]
    return KnownPlace(address, first, doubt=doubt and f"Doubtful match, as {doubt}: {name}")
