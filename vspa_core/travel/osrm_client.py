"""Requests to an OSRM server. Its coordinates are in the order lon, lat."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import requests

from vspa_core.errors import ServiceError
from vspa_core.model.place import GeoPoint
from vspa_core.remote.session import session_for
from vspa_core.travel.network import Legs

BLOCK = 100  # A default server answers tables of up to 100 × 100.
TIMEOUT_S = 15.0


class Block(NamedTuple):
    legs: Legs
    snap_km: list[float]  # of the origins, then the destinations


class Line(NamedTuple):
    points: list[GeoPoint]
    ferry: bool


class OsrmClient:
    def __init__(self, url: str) -> None:
        self.url = url.rstrip("/")
        self._session = session_for(url)

    def table(self, origins: Sequence[GeoPoint], destinations: Sequence[GeoPoint]) -> Block:
        numbers = [str(number) for number in range(len(origins) + len(destinations))]
        sources, targets = ";".join(numbers[: len(origins)]), ";".join(numbers[len(origins) :])
        query = f"annotations=duration,distance&sources={sources}&destinations={targets}"
        answer = self._get("table", [*origins, *destinations], query)
        try:
            shape = len(origins), len(destinations)
            metres, seconds = (
                np.array(answer[name], dtype=float).reshape(shape)
                for name in ("distances", "durations")
            )
            snaps = [
                end["distance"] / 1000 for end in (*answer["sources"], *answer["destinations"])
            ]
        except (KeyError, TypeError, ValueError) as error:
            raise self._failure("sent a table that cannot be read") from error
        no_road = np.isnan(metres) | np.isnan(seconds)
        # Two places on one stretch of road can come back a little below zero.
        km = np.where(no_road, np.inf, np.maximum(metres, 0) / 1000)
        return Block(Legs(km, np.where(no_road, np.inf, np.maximum(seconds, 0) / 60)), snaps)

    def lines(self, route: Sequence[GeoPoint]) -> list[Line]:
        """One for each leg."""
        # Route totals equal the table's only when a vehicle may turn round at a stop.
        query = "steps=true&overview=false&geometries=geojson&continue_straight=false"
        answer = self._get("route", route, query)
        try:
            legs = answer["routes"][0]["legs"]
            return [_line(legs[number]["steps"]) for number in range(len(route) - 1)]
        except (KeyError, IndexError, TypeError, ValueError) as error:
            raise self._failure("sent a route that cannot be read") from error

    def _get(self, service: str, places: Sequence[GeoPoint], query: str) -> dict[str, Any]:
        path = ";".join(f"{place.lon:.6f},{place.lat:.6f}" for place in places)
        try:
            reply = self._session.get(
                f"{self.url}/{service}/v1/driving/{path}?{query}", timeout=TIMEOUT_S
            )
        except requests.Timeout as error:
            raise self._failure(f"did not answer within {TIMEOUT_S:g} s") from error
        except (requests.RequestException, ValueError) as error:
            raise self._failure("cannot be reached") from error
        try:
            answer = dict(reply.json())
        except (ValueError, TypeError) as error:
            raise self._failure(f"answered HTTP {reply.status_code}, not as OSRM does") from error
        if answer.get("code") != "Ok":
            cause = answer.get("message") or answer.get("code") or f"HTTP {reply.status_code}"
            raise self._failure(f"refused the request ({cause})")
        return answer

    def _failure(self, what: str) -> ServiceError:
        return ServiceError(f"The road server (OSRM) at {self.url} {what}")


def _line(steps: list[dict[str, Any]]) -> Line:
    points = [
        GeoPoint(round(lat, 5), round(lon, 5))
        for step in steps
        for lon, lat in step["geometry"]["coordinates"]
    ]
    # A train that carries cars keeps a timetable, as a ferry does.
    return Line(points, any(step.get("mode") in ("ferry", "train") for step in steps))
