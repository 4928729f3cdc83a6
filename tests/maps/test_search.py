import pytest
from support.builders import shared
from support.maps import GRANDS, HOTELS, HOUSES, SOUTHBY, island, spot

from vspa_core.addresses.search import search
from vspa_core.mapfile.index import open_index


@pytest.fixture
def find(tmp_path):
    index = open_index(str(island(tmp_path / "island.osm.pbf")))
    return lambda address: next(search(index, [address]))


SURE = {
    "HOTEL GARDINJA": HOTELS["Hôtel Ġardinja"],
    "gardinja": HOTELS["Hôtel Ġardinja"],
    "Gardnija Hotle, Northport": HOTELS["Hôtel Ġardinja"],
    "Room 12, Gardinja Htl, Northport NPT 1234, Testland": HOTELS["Hôtel Ġardinja"],
    "Sea Breeze Hotel": HOTELS["The Seabreeze Resort & Spa"],
    "Seabreeze, 9 Tower Rd": HOTELS["The Seabreeze Resort & Spa"],
    "Saint Brendans guesthouse": HOTELS["St. Brendan's Guest House"],
    "Kingfisher": HOTELS["Kingfisher Testland"],
    "Meridian Blue, Northport": HOTELS["Meridian Blue Resort"],
    "Grand Hotel Southby": GRANDS[1],
    "Hotel Southby": HOTELS["Southby Hotel"],
    "mercy hospital": (36.07, 14.03),
    "12 Church St, Northport": HOUSES["12", "Church Street", "Northport"],
    "Flat 30, 12 Church Street, Southby": HOUSES["12", "Church Street", "Southby"],
    "7 Tower Road": HOUSES["7", "Triq it-Torri", ""],
    "triq it torri 7 a": HOUSES["7A", "Triq it-Torri", ""],
    "Muellerstr. 5, 10115 Southby": HOUSES["5", "Müllerstraße", ""],
    "11 Long Ln": HOUSES["9;11", "Long Lane", ""],
    "350 W 42 St": HOUSES["350", "West 42nd Street", ""],
}
DOUBTFUL = {
    "Grand Hotel": "several places",
    "Meridian Blue": "several places",
    "9 Long Lane": "several places",
    "30 Church Street": "several places",
    "Church Street, Southby": "only the street",
    "桃仙大街": "only the street",
    "14 Church Street, Southby": "number 14 is not on the map",
    "30 Church Street, Northport": "number 30 is not on the map",
    "12 Church Lane, Northport": "another kind",
    "Gardinja, Southby": "another town",
    "Marisa Hotel": "spelt otherwise",
    "Meridian Sands": "part of the name",
    "Southby": "only the town",
    "home": "too general",
}
UNKNOWN = ["Hotel Nowhere, Southby", "Marina Bay Hotel", "TBC", "Hotel", '" OR * NEAR(', "\0", "7"]


def test_clerks_spellings_find_the_place(find):
    answers = {address: find(address) for address in SURE}
    assert {a: answer.doubt for a, answer in answers.items() if answer.doubt} == {}
    assert {
        a: answer.likely and spot(answer.choices[0].place) for a, answer in answers.items()
    } == SURE


def test_whatever_could_be_elsewhere_is_doubtful(find):
    doubts = {address: find(address).doubt for address in DOUBTFUL}
    assert {a: doubt for a, doubt in doubts.items() if DOUBTFUL[a] not in doubt} == {}


def test_a_doubt_offers_each_place_once(find):
    choices = find("Grand Hotel").choices
    assert {spot(choice.place) for choice in choices} == set(GRANDS)
    assert {choice.label for choice in choices} == {
        "Grand Hotel, Northport",
        "Grand Hotel, Southby",
    }


def test_what_the_map_lacks_is_not_placed(find):
    assert [address for address in UNKNOWN if find(address).likely] == []
    assert [spot(choice.place) for choice in find("Hotel Nowhere, Southby").choices] == [SOUTHBY]


def test_hotels_in_malta():
    index = open_index(str(shared("malta/malta.osm.pbf")))
    typed = ["hilton st julians", "Phoenica Hotel", "224 Triq San Tumas, Fgura", "Radisson Blu"]
    hilton, phoenicia, house, radisson = search(index, typed)
    assert [
        a.choices[0].label.split(",")[0] for a in (hilton, phoenicia, house) if not a.doubt
    ] == [
        "Hilton Malta",
        "Phoenicia",
        "224 Triq San Tumas",
    ]
    assert next(search(index, ["Tower Road, Sliema"])).doubt == "only the street was found"
    assert (radisson.doubt, len(radisson.choices)) == ("several places match", 2)
