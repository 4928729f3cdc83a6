"""A typed address as words, each with the map's words that it may stand for."""

import math
import re
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely
from rapidfuzz import process
from rapidfuzz.distance import OSA

from vspa_core.mapfile.words import ARTICLES, INSIDE, LODGING, STREETS, Words, words_of
from vspa_core.model.place import GeoPoint, straight_km

_MOST_WORDS = 40
_SHORTEST_TYPO, _SHORTEST_TWO_TYPOS = 4, 10
_COMMON = sorted({w for w in LODGING | STREETS if len(w) > 3} | {"street", "saint", "apartment"})
# How far from its centre an address may still name a town, by rank and by population.
_REACH_KM = (3.0, 2.5, 2.0, 1.5, 1.5)
_KM_PER_ROOT_OF_PEOPLE = 0.013
# In the country, an address may name any of the few nearest towns.
_NEIGHBOURS, _NEIGHBOUR_KM = 3, 6.0


@dataclass(frozen=True, eq=False)
class Area:
    """A town, island, region or country. The last two have no known extent."""

    kind: str
    label: str
    centre: GeoPoint | None
    reach_km: float
    outline: Any


class Mention(NamedTuple):
    area: Area
    positions: frozenset[int]
    typos: int


@dataclass(frozen=True)
class Query:
    """`parts` numbers each word by the commas before it. `readings` maps a word to its typos."""

    words: Words
    parts: tuple[int, ...]
    readings: tuple[dict[str, int], ...]
    on_map: tuple[bool, ...]
    mentions: tuple[Mention, ...] = ()

    @cached_property
    def positions(self) -> dict[str, list[tuple[int, tuple[int, ...]]]]:
        """For each word of the map, the typos and positions at which it was typed, best first."""
        found: dict[str, list[tuple[int, tuple[int, ...]]]] = defaultdict(list)
        for position, readings in enumerate(self.readings):
            for word, typos in readings.items():
                found[word].append((typos, (position,)))
        for n, (first, second) in enumerate(pairwise(self.words)):
            if self.parts[n] == self.parts[n + 1] and not (first + second).isdigit():
                found[first + second].append((0, (n, n + 1)))
        return {word: sorted(spans) for word, spans in found.items()}

    @cached_property
    def details(self) -> frozenset[int]:
        """Articles, numbers, rooms and postcodes, which say nothing against any match."""
        harmless = set()
        for n, word in enumerate(self.words):
            after = "".join(self.words[n + 1 : n + 2])
            numbered = after[:1].isdigit() and self.parts[n + 1] == self.parts[n]
            postcode = numbered and len(word) == 3 and len(after) == 4 and word not in STREETS
            lettered = n > 0 and len(word) == 1 and self.words[n - 1].isdigit()
            inside = word in INSIDE and (numbered or len(after) == 1)
            if word in ARTICLES or re.search(r"\d", word) or postcode or lettered or inside:
                harmless.add(n)
        return frozenset(harmless)


class Lexicon:
    """The words and the towns of one map."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self._words = {word for (word,) in database.execute("SELECT word FROM vocabulary")}
        self._by_length: dict[int, list[str]] = defaultdict(list)
        for word in self._words:
            if word.isalpha():
                self._by_length[len(word)].append(word)
        self._readings: dict[str, dict[str, int]] = {}
        self._areas: dict[Words, list[Area]] = defaultdict(list)
        self._towns: list[Area] = []
        centres = []
        query = "SELECT kind, names, lat, lon, rank, population, wkb FROM towns ORDER BY rank"
        for kind, names, lat, lon, rank, people, wkb in database.execute(query):
            centre = GeoPoint(lat, lon) if kind in ("town", "island") else None
            reach_km = max(_REACH_KM[rank], _KM_PER_ROOT_OF_PEOPLE * math.sqrt(people))
            area = Area(kind, names.partition("\n")[0], centre, reach_km, shapely.from_wkb(wkb))
            shapely.prepare(area.outline)
            if kind == "town" and rank <= 2:
                self._towns.append(area)
                centres.append((lat, lon))
            for name in {_area_key(words_of(name)) for name in re.split(r"[\n()/]", names)} - {()}:
                self._areas[name].append(area)
        self._centres = np.reshape(centres, (-1, 2))
        self._starting: dict[str, list[Words]] = defaultdict(list)
        for name, areas in self._areas.items():
            self._starting[name[0]].append(name)
            # "Berlin" is a state too, but the city is meant, and its extent can be checked.
            if any(area.centre for area in areas):
                areas[:] = [area for area in areas if area.kind != "region"]

    def lies_in(self, place: GeoPoint, area: Area) -> bool:
        if area.outline is not None:
            return bool(shapely.dwithin(area.outline, shapely.Point(place.lon, place.lat), 0.002))
        if area.centre is None or (km := straight_km(area.centre, place)) <= area.reach_km:
            return True
        if km > _NEIGHBOUR_KM:
            return False
        steps = (self._centres - (place.lat, place.lon)) * (1, math.cos(math.radians(place.lat)))
        return any(self._towns[n] is area for n in np.argsort(np.hypot(*steps.T))[:_NEIGHBOURS])

    def is_area(self, words: Words) -> bool:
        key = _area_key(words)
        return bool(key) and (key in self._areas or (*key[:-1], key[-1][:-1]) in self._areas)

    def read(self, address: str) -> Query:
        pieces = re.split(r"[,;\n()|，]| [-–] ", address[:500])
        numbered = [(word, n) for n, piece in enumerate(pieces) for word in words_of(piece)]
        typed = [word for word, _ in numbered[:_MOST_WORDS]]
        words = tuple(map(self._mended, typed))
        parts = tuple(part for _, part in numbered[:_MOST_WORDS])
        readings = tuple(
            self._readings_of(word) | {mended: 0} for word, mended in zip(typed, words, strict=True)
        )
        query = Query(words, parts, readings, tuple(word in self._words for word in typed))
        return Query(words, parts, readings, query.on_map, tuple(self._mentions(query)))

    def _mended(self, word: str) -> str:
        """ "Hotle" and "Stret" are read as what they must be."""
        if word in self._words or word in _COMMON or word in INSIDE or len(word) < _SHORTEST_TYPO:
            return word
        slip = process.extractOne(word, _COMMON, scorer=OSA.distance, score_cutoff=1)
        return words_of(slip[0])[0] if slip else word

    def _readings_of(self, word: str) -> dict[str, int]:
        if word not in self._readings:
            found: dict[str, int] = {}
            exact = len(word) < _SHORTEST_TYPO - 1 or word in LODGING | STREETS | ARTICLES
            most = 0 if exact else 1 + (len(word) >= _SHORTEST_TWO_TYPOS)
            for length in range(max(_SHORTEST_TYPO, len(word) - most), len(word) + most + 1):
                near = process.extract(
                    word,
                    self._by_length.get(length, ()) if word.isalpha() else (),
                    scorer=OSA.distance,
                    score_cutoff=most,
                    limit=20,
                )
                found |= {other: int(typos) for other, typos, _ in near}
            # Müller is also written Mueller.
            self._readings[word] = found | {re.sub("([aou])e", r"\1", word): 0, word: 0}
        return self._readings[word]

    def _mentions(self, query: Query) -> Iterator[Mention]:
        kept = [n for n, word in enumerate(query.words) if word not in ARTICLES]
        for start, position in enumerate(kept):
            names = (n for word in query.readings[position] for n in self._starting.get(word, ()))
            for name in names:
                span = kept[start : start + len(name)]
                typos = [query.readings[n].get(word) for n, word in zip(span, name, strict=False)]
                if len(span) == len(name) and None not in typos:
                    # "St Julian's" is Saint Julian.
                    count = sum(filter(None, typos)) - (query.words[span[-1]] == f"{name[-1]}s")
                    yield from (Mention(a, frozenset(span), count) for a in self._areas[name])


def _area_key(words: Words) -> Words:
    return tuple(word for word in words if word not in ARTICLES)
