"""The address search on Malta's map: how often it lands right, flags, or lands wrong unflagged.

The queries are model-made variations of the map's own names. The search was tuned on the first
group of variations only.
"""

import os
import random
import re
import tempfile
import time
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

import osmium

from benchmarks.common import DATA
from vspa_core.addresses.search import SAME_PLACE_KM, search
from vspa_core.mapfile.index import MapIndex, open_index
from vspa_core.model.place import GeoPoint, straight_km

MALTA = DATA / "malta" / "malta.osm.pbf"
_FOLDS = 3
_KEY_ROWS = ("qwertyuiop", "asdfghjkl", "zxcvbnm")
_GENERIC = r"\b(the|hotels?|resort|spa|aparthotel|guest ?house)\b|&"


class Known(NamedTuple):
    key: tuple[str, int]
    name: str
    place: GeoPoint
    tags: dict[str, str]
    town: str = ""


def read_map(wanted: Callable[[dict[str, str]], object]) -> list[Known]:
    """Reads the file afresh, sharing no code with the index."""
    found: list[Known] = []
    towns: list[Known] = []
    for item in osmium.FileProcessor(MALTA).with_locations():
        if not item.tags or not isinstance(item, osmium.osm.Node | osmium.osm.Way):
            continue
        tags = dict(item.tags)
        is_town = tags.get("place") in ("city", "town", "village") and item.is_node()
        if is_town or wanted(tags):
            spots = [item] if isinstance(item, osmium.osm.Node) else list(item.nodes)
            place = GeoPoint(fmean(s.lat for s in spots), fmean(s.lon for s in spots))
            known = Known((item.type_str(), item.id), tags.get("name", ""), place, tags)
            (towns if is_town else found).append(known)

    def town_of(known: Known) -> str:
        tags = min(towns, key=lambda town: straight_km(town.place, known.place)).tags
        nearest = re.sub(r"^\w{1,3}[-'] ?|^Ħal | \(.*", "", tags.get("name:en", tags["name"]))
        return known.tags.get("addr:city", nearest)

    return [known._replace(town=town_of(known)) for known in found]


def plain(text: str) -> str:
    spelt = unicodedata.normalize("NFKD", text.replace("ħ", "h").replace("Ħ", "H"))
    return spelt.encode("ascii", "ignore").decode()


def bare(name: str) -> str:
    return " ".join(re.sub(_GENERIC, " ", name, flags=re.IGNORECASE).split()) or name


def slip(text: str, kind: str, rng: random.Random) -> str:
    """One slip in the longest word, past its first letter."""
    word = max(re.findall(r"[^\W\d]+", bare(text)) or [""], key=len)
    if len(word) < 5:
        return text
    n = rng.randrange(1, len(word) - 1)
    row = next((row for row in _KEY_ROWS if word[n] in row), "eea")
    beside = row[abs(row.find(word[n]) - 1)]
    typed = {
        "drop": word[:n] + word[n + 1 :],
        "swap": word[:n] + word[n + 1] + word[n] + word[n + 2 :],
        "double": word[:n] + word[n] + word[n:],
        "beside": word[:n] + beside + word[n + 1 :],
    }
    return text.replace(word, typed[kind], 1)


def shortened(text: str) -> str:
    for long, short in (("Hotel", "Htl"), ("Apartments", "Apts"), ("Street", "St."), ("&", "and")):
        text = text.replace(long, short)
    return re.sub(r"\bSt\.? ", "Saint ", text)


Variation = Callable[[Known, random.Random], str]
TUNED: dict[str, Variation] = {
    "as on the map": lambda k, _: k.name,
    "lower case, no accents": lambda k, _: plain(k.name).lower(),
    "without Hotel, Resort, The": lambda k, _: bare(k.name),
    "Hotel added": lambda k, _: f"{bare(k.name)} Hotel",
    "with its town": lambda k, _: f"{k.name}, {k.town}",
    "a letter dropped": lambda k, rng: slip(plain(k.name), "drop", rng),
}
HELD_OUT: dict[str, Variation] = {
    "capitals, no punctuation": lambda k, _: re.sub(r"[^\w ]", "", plain(k.name)).upper(),
    "Hotel first, town, no comma": lambda k, _: plain(f"Hotel {bare(k.name)} {k.town}"),
    "abbreviated": lambda k, _: shortened(k.name if "otel" in k.name else f"{k.name} Hotel"),
    "room, town and country": lambda k, _: plain(f"{k.name} rm 214, {k.town}, Malta"),
    "two letters swapped": lambda k, rng: slip(plain(k.name), "swap", rng),
    "a letter doubled, bare": lambda k, rng: slip(bare(plain(k.name)), "double", rng).lower(),
    "the next key, with town": lambda k, rng: f"{slip(plain(k.name), 'beside', rng)} - {k.town}",
    "first two words only": lambda k, _: " ".join(bare(k.name).split()[:2]),
}
HOUSES: dict[str, Variation] = {
    "number, street, town": lambda k, _: f"{_number(k)}, {k.tags['addr:street']}, {k.town}",
    "street, number, no town": lambda k, _: plain(f"{k.tags['addr:street']} {_number(k)}").lower(),
}


def _number(house: Known) -> str:
    return house.tags["addr:housenumber"]


def tally(index: MapIndex, cases: Sequence[tuple[str, Known]]) -> Counter[str]:
    counts: Counter[str] = Counter(all=len(cases))
    answers = search(index, [query for query, _ in cases])
    for (query, known), answer in zip(cases, answers, strict=True):
        if not answer.likely:
            outcome = "not placed"
        else:
            near = straight_km(answer.choices[0].place, known.place) <= SAME_PLACE_KM
            outcome = ("right" if near else "wrong") + (", flagged" if answer.doubt else "")
        if outcome == "wrong":
            print(f"  {outcome}: {query!r} -> {[c.label for c in answer.choices[:2]]}")
        counts[outcome] += 1
    return counts


def report(label: str, counts: Counter[str]) -> None:
    shares = (counts[o] / counts["all"] for o in ("right", "right, flagged", "wrong, flagged"))
    figures = " | ".join(
        f"{share:.1%}" for share in (*shares, counts["not placed"] / counts["all"])
    )
    print(f"| {label} | {counts['all']} | {figures} | {counts['wrong']} |")


def cases_of(places: Iterable[Known], vary: Variation) -> list[tuple[str, Known]]:
    return [(vary(known, random.Random(known.key[1])), known) for known in places]


def without(hotels: Sequence[Known], folder: Path) -> MapIndex:
    gone, file = {hotel.key for hotel in hotels}, folder / f"{hotels[0].key[1]}.osm.pbf"
    with osmium.SimpleWriter(file) as writer:
        for item in osmium.FileProcessor(MALTA):
            is_gone = (item.type_str(), item.id) in gone
            if is_gone and isinstance(item, osmium.osm.Node | osmium.osm.Way):
                writer.add(item.replace(tags={}))
            else:
                writer.add(item)
    return open_index(str(file))


def main(folder: Path) -> None:
    hotels = read_map(lambda tags: tags.get("tourism") == "hotel" and "name" in tags)
    houses = read_map(lambda t: "addr:street" in t and t.get("addr:housenumber", "").isdigit())
    started = time.perf_counter()
    index = open_index(str(MALTA))
    print(f"Indexing: {time.perf_counter() - started:.1f} s")
    mixed = [case for vary in TUNED.values() for case in cases_of(hotels, vary)]
    mixed += [case for vary in HOUSES.values() for case in cases_of(houses, vary)]
    queries = random.Random(0).sample(sorted({query for query, _ in mixed}), 1000)
    started, cpu = time.perf_counter(), time.process_time()
    list(search(index, queries))
    wall_s, cpu_s = time.perf_counter() - started, time.process_time() - cpu
    print(f"1,000 different addresses: {wall_s:.2f} s ({cpu_s:.2f} s of CPU)\n")
    print("| Queries | Count | Right | Right, flagged | Wrong, flagged | Not placed | Wrong |")
    print("|---|---|---|---|---|---|---|")
    groups = [("tuned", hotels, TUNED), ("houses", houses, HOUSES), ("held out", hotels, HELD_OUT)]
    for group, places, variations in groups:
        total: Counter[str] = Counter()
        for label, vary in variations.items():
            total += (counts := tally(index, cases_of(places, vary)))
            report(label, counts)
        report(f"**All {group}**", total)
    absent: Counter[str] = Counter()
    for fold in (hotels[n::_FOLDS] for n in range(_FOLDS)):
        lacking = without(fold, folder)
        for label in ("as on the map", "with its town"):
            absent += tally(lacking, cases_of(fold, TUNED[label]))
    report("**Hotels taken off the map**", absent)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["VSPA_HOME"] = scratch
        main(Path(scratch))
