import json
import os

import pytest
import shapely
from support.maps import island, write_map

from vspa_core.addresses.search import search
from vspa_core.errors import InputError, StoreError
from vspa_core.mapfile.backdrop import area_around, backdrop, covers
from vspa_core.mapfile.coast import land_within
from vspa_core.mapfile.index import MOST_BYTES, open_index

AREA = area_around(36.0, 14.0, 36.1, 14.1, 0.1)


@pytest.fixture
def file(tmp_path):
    return island(tmp_path / "island.osm.pbf")


def test_a_file_is_indexed_once_and_again_when_it_changes(file):
    shares = []
    first = open_index(str(file), shares.append)
    assert len(shares) > 1
    assert shares == sorted(shares)
    assert open_index(str(file), pytest.fail) == first
    write_map(file, [({"tourism": "hotel", "name": "Newcomer"}, (36.0, 14.0))])
    second = open_index(str(file))
    assert next(search(second, ["Newcomer"])).likely
    assert list(second.path.parent.iterdir()) == [second.path]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda file: file.unlink(), "cannot be read"),
        (lambda file: (file.unlink(), file.mkdir()), "is not a file"),
        (lambda file: file.write_bytes(b""), "is damaged"),
        (lambda file: file.write_text("<html>Not found</html>"), "is damaged"),
        (lambda file: file.write_bytes(file.read_bytes()[:-40]), "is damaged"),
        (lambda file: file.write_bytes(file.read_bytes()[:-40] + bytes(40)), "is damaged"),
        (lambda file: os.truncate(file, MOST_BYTES + 1), "the most that VSPA takes is 300 MB"),
        (write_map, "holds no roads"),
    ],
)
def test_an_unusable_file_is_refused_and_leaves_nothing(file, home, spoil, cause):
    spoil(file)
    with pytest.raises(InputError, match=f"island.osm.pbf.*{cause}"):
        open_index(str(file))
    assert list(home.glob("maps/*")) == []


def test_a_damaged_index_is_made_again(file):
    index = open_index(str(file))
    index.path.write_bytes(b"not a database" * 100)
    with pytest.raises(StoreError, match="Try again"):
        next(search(index, ["Marina Hotel"]))
    assert next(search(open_index(str(file)), ["Marina Hotel"])).likely


def test_the_background_has_land_roads_and_towns(file):
    index = open_index(str(file))
    content = json.loads(backdrop(index, AREA))
    assert [len(content["layers"][layer]) for layer in ("land", "main", "street")] == [1, 1, 8]
    assert {town[0] for town in content["towns"]} == {"Northport", "Southby"}
    assert covers(index, AREA)
    assert not covers(index, area_around(52.4, 13.3, 52.5, 13.4, 0.1))


def test_with_no_file_there_is_a_rough_coast_and_towns():
    content = json.loads(backdrop(None, area_around(35.82, 14.35, 35.98, 14.56, 0.1)))
    assert "Valletta" in [town[0] for town in content["towns"]]
    assert len(content["layers"]["roughLand"]) >= 3  # Malta, Gozo and Sicily.


@pytest.mark.parametrize(
    ("coasts", "area"),
    [
        ([], 100),
        ([[(2, 2), (4, 2), (4, 4), (2, 4), (2, 2)]], 4),
        # Cut off just short of each edge, with the land to the north, then to the south.
        ([[(0.1, 3), (9.9, 3)]], 70),
        ([[(9.9, 3), (0.1, 3)]], 30),
        # With a gap, and with a short piece drawn backwards.
        ([[(0.1, 3), (5, 3)], [(5.2, 3), (9.9, 3)]], 70),
        ([[(2, 2), (4, 2), (4, 4), (2, 4), (2, 2.2)], [(2, 2), (2, 2.2)]], 4),
    ],
)
def test_land_lies_left_of_the_coast(coasts, area):
    land = land_within(shapely.box(0, 0, 10, 10), [shapely.LineString(line) for line in coasts])
    assert sum(part.area for part in land) == pytest.approx(area)
