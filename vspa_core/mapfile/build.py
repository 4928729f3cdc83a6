"""Writes a map file's index: names to search, houses by street, and shapes to draw."""

import math
import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby, islice, pairwise, product
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from vspa_core.errors import InputError
from vspa_core.mapfile.coast import land_within
from vspa_core.mapfile.extract import REGIONS, Feature, features
from vspa_core.mapfile.words import Words, house_numbers, telling, words_of

_SCHEMA = """
PRAGMA journal_mode = OFF;
PRAGMA synchronous = OFF;
-- One row for each name of each thing. `thing` is the same along a street that crosses towns.
CREATE TABLE names (
    id INTEGER PRIMARY KEY, thing, kind, label, words, lat, lon, south, west, north, east,
    town, street, aliases
);
CREATE TABLE towns (id INTEGER PRIMARY KEY, kind, names, lat, lon, rank, population, wkb);
CREATE TABLE houses (street, number, lat, lon, town);
CREATE TABLE shapes (layer, name, south, west, north, east, wkb);
CREATE VIRTUAL TABLE search USING fts5 (
    name, town, content = '', tokenize = 'ascii'
);
CREATE TABLE vocabulary (word PRIMARY KEY) WITHOUT ROWID;
CREATE TEMP TABLE spots (words, label, aliases, lat, lon, on_road);
"""
_BATCH = 5_000
_BYTES_PER_OBJECT = 80  # A rough figure, for the progress bar alone.
_DETAIL_DEG = 2e-5  # About 2 m.
_CELL_DEG = 0.002  # Pieces of one name in touching cells are one street.
_SMALLEST_AREA = 2e-7  # In square degrees: about 2,000 m².

Progress = Callable[[float], None]


def build(source: Path, database: sqlite3.Connection, on_progress: Progress) -> None:
    database.executescript(_SCHEMA)
    expected, seen, things = source.stat().st_size / _BYTES_PER_OBJECT, 0, 0
    stream, hulls = features(source), []
    while batch := list(islice(stream, _BATCH)):
        useful = [feature for feature in batch if feature]
        hulls.append(_store(database, useful, things))
        seen, things = seen + len(batch), things + len(useful)
        on_progress(0.75 * (1 - math.exp(-2 * seen / expected)))
    cover = shapely.convex_hull(shapely.geometrycollections(hulls))
    if not database.execute("SELECT 1 FROM shapes UNION ALL SELECT 1 FROM names").fetchone():
        raise InputError(f"The map file {source.name} holds no roads and no named places")
    towns = _Towns(database, cover.centroid.y)
    _join_streets(database, towns, things, lambda share: on_progress(0.75 + 0.15 * share))
    _make_searchable(database, towns, lambda share: on_progress(0.9 + 0.08 * share))
    _make_land(database, cover.buffer(0.002, join_style="mitre"))
    database.executescript(
        "CREATE INDEX by_street ON houses (street, number);"
        "CREATE INDEX by_layer ON shapes (layer, south, north, west, east);"
    )


def _key(name: str) -> str:
    return " ".join(words_of(name))


def _store(database: sqlite3.Connection, batch: Sequence[Feature], first: int) -> Any:
    """Returns the hull of what is drawn or searched."""
    exact = shapely.from_wkb([feature.wkb for feature in batch], on_invalid="ignore")
    shapes = shapely.simplify(exact, _DETAIL_DEG)
    centres = shapely.bounds(shapely.centroid(shapes))[:, 1::-1].tolist()
    boxes = shapely.bounds(shapes)[:, [1, 0, 3, 2]].tolist()
    blobs, areas = shapely.to_wkb(shapes), shapely.area(shapes)
    rows: dict[str, list[tuple[Any, ...]]] = defaultdict(list)
    for n, feature in enumerate(batch):
        kind, label, at = feature.kind, "".join(feature.names[:1]), centres[n]
        if shapes[n] is None and kind not in REGIONS:
            continue
        if feature.layer and not 0 < areas[n] < _SMALLEST_AREA:
            blob = shapely.to_wkb(exact[n]) if feature.layer == "coast" else blobs[n]
            name = label if kind == "street" else ""
            rows["shapes"].append((feature.layer, name, *boxes[n], blob))
        if feature.number and (street := _key(feature.street)):
            numbers = house_numbers(feature.number)
            rows["houses"] += [(street, number, *at, feature.town) for number in numbers]
            rows["spots"].append((street, feature.street, street, *at, False))
        if kind in ("town", "island", *REGIONS):
            outline = blobs[n] if kind == "island" else None
            details = "\n".join(feature.names), *at, feature.rank, feature.population, outline
            rows["towns"].append((None, kind, *details))
        elif kind == "street":
            keys = {key: name for name in reversed(feature.names) if (key := _key(name))}
            along = shapely.get_coordinates(shapely.segmentize(shapes[n], _CELL_DEG / 2)).tolist()
            rows["spots"] += [
                (key, name, "\n".join(keys), lat, lon, True)
                for (key, name), (lon, lat) in product(keys.items(), along)
            ]
        elif kind:
            rows["names"] += [
                (
                    None,
                    first + n,
                    kind,
                    label,
                    key,
                    *at,
                    *boxes[n],
                    feature.town,
                    feature.street,
                    "",
                )
                for key in {*map(_key, feature.names)} - {""}
            ]
    for table, values in rows.items():
        _insert(database, table, values)
    local = [n for n, feature in enumerate(batch) if feature.kind not in ("island", *REGIONS)]
    return shapely.convex_hull(shapely.multipoints(shapely.get_coordinates(shapes[local])))


def _insert(database: sqlite3.Connection, table: str, rows: Sequence[Sequence[Any]]) -> None:
    if rows:
        database.executemany(f"INSERT INTO {table} VALUES ({','.join('?' * len(rows[0]))})", rows)


class _Towns:
    """Few maps outline their towns, so a spot belongs to the nearest one."""

    def __init__(self, database: sqlite3.Connection, latitude: float) -> None:
        query = "SELECT names, lat, lon FROM towns WHERE kind = 'town' AND rank <= 2"
        rows = database.execute(query).fetchall()
        self._scale = (1, math.cos(math.radians(latitude)))
        self.names = {names.partition("\n")[0]: names for names, _, _ in rows}
        self._labels = [names.partition("\n")[0] for names, _, _ in rows]
        self._tree = shapely.STRtree(self._points([row[1:] for row in rows]))

    def _points(self, spots: Sequence[Sequence[float]]) -> Any:
        return shapely.points(np.reshape(spots, (-1, 2)) * self._scale)

    def nearest(self, spots: Sequence[Sequence[float]]) -> list[str]:
        if not self._labels:
            return [""] * len(spots)
        return [self._labels[n] for n in self._tree.nearest(self._points(spots))]


def _touching(spots: Sequence[Any]) -> Iterator[list[Any]]:
    cells: dict[tuple[int, int], list[Any]] = defaultdict(list)
    for spot in spots:
        cells[int(spot[3] // _CELL_DEG), int(spot[4] // _CELL_DEG)].append(spot)
    while cells:
        cell, group = cells.popitem()
        edge = [cell]
        while edge:
            row, column = edge.pop()
            for near in product((row - 1, row, row + 1), (column - 1, column, column + 1)):
                if near in cells:
                    group += cells.pop(near)
                    edge.append(near)
        yield group


def _join_streets(
    database: sqlite3.Connection, towns: _Towns, thing: int, on_progress: Progress
) -> None:
    """One entry for each stretch of a street within a town, placed on its middle."""
    (total,), done = database.execute("SELECT count(*) FROM spots").fetchone(), 0
    spots = database.execute("SELECT * FROM spots ORDER BY words")
    for number, (words, same_name) in enumerate(groupby(spots, lambda spot: spot[0])):
        for street in _touching(list(same_name)):
            thing, done = thing + 1, done + len(street)
            stretches = defaultdict(list)
            for spot, town in zip(street, towns.nearest([s[3:5] for s in street]), strict=True):
                stretches[town].append(spot)
            aliases = "\n".join({name for spot in street for name in spot[2].split("\n")})
            for town, own in stretches.items():
                lats, lons = [spot[3] for spot in own], [spot[4] for spot in own]
                box = min(lats), min(lons), max(lats), max(lons)
                centre = (box[0] + box[2]) / 2, (box[1] + box[3]) / 2
                middle = min(own, key=lambda spot: (not spot[5], math.dist(spot[3:5], centre)))
                where = *middle[3:5], *box, town, "", aliases
                _insert(database, "names", [(None, thing, "street", middle[1], words, *where)])
        if number % 500 == 0:
            on_progress(done / total)


def _search_terms(words: Words, *, street: bool) -> Iterable[str]:
    """Neighbours are also joined, so that "Seabreeze" finds "Sea Breeze"."""
    yield from (words[n] for n in telling(words, street=street))
    yield from (first + second for first, second in pairwise(words))


def _make_searchable(database: sqlite3.Connection, towns: _Towns, on_progress: Progress) -> None:
    (total,) = database.execute("SELECT count(*) FROM names").fetchone()
    vocabulary = {
        word for (names,) in database.execute("SELECT names FROM towns") for word in words_of(names)
    }
    for first in range(0, total, _BATCH):
        query = "SELECT id, kind, words, town, lat, lon FROM names WHERE id > ? ORDER BY id LIMIT ?"
        rows = database.execute(query, (first, _BATCH)).fetchall()
        nearest = towns.nearest([row[4:] for row in rows])
        for (key, kind, text, stated, *_), town in zip(rows, nearest, strict=True):
            words = tuple(text.split())
            vocabulary.update(words)
            terms = " ".join(_search_terms(words, street=kind == "street"))
            around = " ".join({*words_of(stated), *words_of(towns.names.get(town, ""))})
            database.execute(
                "INSERT INTO search (rowid, name, town) VALUES (?, ?, ?)", (key, terms, around)
            )
            if not stated:
                database.execute("UPDATE names SET town = ? WHERE id = ?", (town, key))
        on_progress(first / total)
    _insert(database, "vocabulary", [(word,) for word in sorted(vocabulary)])


def _make_land(database: sqlite3.Connection, cover: Any) -> None:
    coast = [row[0] for row in database.execute("SELECT wkb FROM shapes WHERE layer = 'coast'")]
    land = land_within(cover, list(shapely.from_wkb(coast)) if coast else [])
    database.execute("DELETE FROM shapes WHERE layer = 'coast'")
    rows = []
    for layer, shape in (("cover", cover), *(("land", part) for part in land)):
        west, south, east, north = shape.bounds
        rows.append((layer, "", south, west, north, east, shape.simplify(_DETAIL_DEG).wkb))
    _insert(database, "shapes", rows)
