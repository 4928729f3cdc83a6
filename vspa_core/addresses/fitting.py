"""How well one name on the map accounts for a typed address, and what speaks against it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import NamedTuple

from vspa_core.addresses.query import Lexicon, Query
from vspa_core.mapfile.words import ANY_STREET, ARTICLES, LODGING, STREETS, Words, telling, words_of
from vspa_core.model.place import GeoPoint, straight_km

# Each flaw's cost, which only ranks matches, and the doubt that it raises.
_FLAWS = {
    "typo": (1.0, ""),
    "no street word": (1.0, ""),
    "translated": (0.2, ""),
    "next town": (0.3, ""),
    "town left out": (0.3, ""),
    "no lodging": (0.2, ""),
    "unsure typo": (0.3, "the name is spelt otherwise"),
    "order": (1.0, "the name's words are in another order"),
    "vague": (0.5, "the name is too general"),
    "large": (0.1, "the place is large"),
    "other kind": (1.2, "it is another kind of place"),
    "partial": (1.5, "only part of the name matches"),
    "stop": (1.5, "only a bus stop matches"),
    "remark": (2.0, "part of the address is not on the map"),
    "other town": (2.5, "it lies in another town"),
    "stray": (3.0, "part of the address is not on the map"),
}
_HOTELS = LODGING - {"hostel", "guesthouse", "bnb", "apartments", "farmhouse", "rooms"}
_PLAIN = ANY_STREET | {"st", "road"}
_VAGUE = {"home", "house", "school", "office", "work", "church", "airport", "pharmacy", "parking"}
_LARGE_KM = 0.8
_ON_STREET_DEG = 0.002
_point = lru_cache(maxsize=20_000)(GeoPoint)


class Entry(NamedTuple):
    """A row of the index's `names`."""

    id: int
    thing: int
    kind: str
    label: str
    text: str
    lat: float
    lon: float
    south: float
    west: float
    north: float
    east: float
    town: str
    street: str
    aliases: str

    @property
    def place(self) -> GeoPoint:
        return _point(self.lat, self.lon)

    def passes(self, lat: float, lon: float) -> bool:
        return (
            self.south - _ON_STREET_DEG <= lat <= self.north + _ON_STREET_DEG
            and self.west - _ON_STREET_DEG <= lon <= self.east + _ON_STREET_DEG
        )


@dataclass
class Fit:
    """`spans` gives, for each word of the name that was typed, where in the query it is."""

    entry: Entry
    name: Words
    needed: tuple[int, ...]
    spans: dict[int, tuple[int, ...]]
    flaws: list[str] = field(default_factory=list)
    in_named_town: bool = False
    word_for_word: bool = False
    only_a_town: bool = False
    hopeless: bool = False

    @cached_property
    def used(self) -> set[int]:
        return {position for span in self.spans.values() for position in span}

    @cached_property
    def words_found(self) -> int:
        return sum(n in self.spans for n in self.needed)

    @property
    def cost(self) -> float:
        return sum(_FLAWS[flaw][0] for flaw in self.flaws)

    @property
    def doubt(self) -> str:
        return max((_FLAWS[f] for f in self.flaws if _FLAWS[f][1]), default=(0, ""))[1]


def align(entry: Entry, query: Query) -> Fit | None:
    """Finds the name's words in the query. None if no telling word is there, or only a number."""
    name = tuple(entry.text.split())
    needed = telling(name, street=entry.kind == "street")
    fit, used = Fit(entry, name, needed, {}), set[int]()

    def take(word: str, positions: Sequence[int], parts: set[int] | None) -> bool:
        for typos, span in query.positions.get(word, ()):
            if used.isdisjoint(span) and (parts is None or query.parts[span[0]] in parts):
                used.update(span)
                fit.spans.update(dict.fromkeys(positions, span))
                if typos:
                    short = len(word) < 5 or entry.kind == "venue"
                    unsure = query.on_map[span[0]] or (short and len(needed) == 1)
                    fit.flaws += ["typo"] * typos + ["unsure typo"] * unsure
                return True
        return False

    for n in range(len(name) - 1):
        exact = query.positions.get(name[n] + name[n + 1], ())
        if any(not typos and len(span) == 1 for typos, span in exact) and n not in fit.spans:
            take(name[n] + name[n + 1], (n, n + 1), None)
    for n in needed:
        if n not in fit.spans and name[n] != "st":
            take(name[n], (n,), None)
    found = [name[n] for n in needed if n in fit.spans]
    if len(found) < len(needed) and all(word.isdigit() for word in found):
        return None
    parts = {query.parts[position] for position in used}
    for n, word in enumerate(name):
        if n not in fit.spans:
            take(word, (n,), parts)
    return fit


def judge(fit: Fit, query: Query, lexicon: Lexicon, streets: Sequence[Fit]) -> None:
    """Lists the flaws. `streets` are those whose whole name was typed."""
    used = fit.used
    own_parts = {query.parts[position] for position in used}
    left = set(range(len(query.words))) - used - query.details
    left -= (its_street := _street_beside(fit, query, streets))
    left -= _towns_named(fit, query, lexicon, left)
    own = {n for n in left if query.parts[n] in own_parts}
    left -= _kind_words(fit, query, own)
    if fit.in_named_town and fit.entry.kind == "lodging":
        # Its street, under a name that the map lacks.
        known = {query.parts[n] for street in streets for n in street.used}
        parts = {query.parts[n] for n in left if query.words[n] in STREETS} - own_parts - known
        left = {n for n in left if query.parts[n] not in parts}
    fit.flaws += ["stray"] * len(left & own)
    fit.flaws += ["remark"] * len({query.parts[n] for n in left - own})
    _name_flaws(fit, query, lexicon)
    fit.only_a_town = only_a_town = all(
        any(fit.spans[n][0] in mention.positions for mention in query.mentions if not mention.typos)
        for n in fit.needed
        if n in fit.spans
    )
    if only_a_town and fit.entry.kind != "street":
        lost = {word for n, word in enumerate(fit.name) if n not in fit.spans} - ARTICLES
        fit.flaws += ["partial"] * bool(lost - {"hotel"})
    guessed = {"partial", "unsure typo", "other town", "stop"}.intersection(fit.flaws)
    # "Tower Road, Sliema" is the street, and not something on it that is called Sliema.
    street_meant = only_a_town and its_street and LODGING.isdisjoint(query.words)
    unexplained = left and (guessed or only_a_town)
    fit.hopeless = bool("stray" in fit.flaws or len(guessed) > 1 or unexplained or street_meant)


def _street_beside(fit: Fit, query: Query, streets: Sequence[Fit]) -> set[int]:
    """The words that name the street on which the place stands."""
    if fit.entry.kind == "street":
        return set()
    used, entry = fit.used, fit.entry
    for street in streets:
        there = street.entry.passes(entry.lat, entry.lon) or street.entry.label == entry.street
        if there and used.isdisjoint(words := street.used):
            beside = (min(words) - 1, max(words) + 1)
            kinds = {n for n in beside if 0 <= n < len(query.words) and query.words[n] in STREETS}
            return words | kinds
    return set()


def _towns_named(fit: Fit, query: Query, lexicon: Lexicon, left: set[int]) -> set[int]:
    """Every town named must be the place's own, or near it."""
    entry, right = fit.entry, set[int]()
    free = [m for m in query.mentions if m.positions & left and m.positions.isdisjoint(fit.used)]
    for mention in free:
        area = mention.area
        if area.label == entry.town or lexicon.lies_in(entry.place, area):
            right |= mention.positions
            fit.in_named_town |= area.kind == "town"
    if fit.in_named_town and not any(mention.area.label == entry.town for mention in free):
        fit.flaws.append("next town")
    # A town is also known by being the one that the place itself states.
    town = set(words_of(entry.town)) - ARTICLES
    stated = {n for n in left if query.words[n] in town} if town <= {*query.words} else set()
    meant = (mention for mention in free if not mention.typos or len(mention.positions) > 1)
    wrong = {n for mention in meant for n in mention.positions} - right - stated
    fit.flaws += ["other town"] * bool(wrong)
    return right | wrong | stated


def _kind_words(fit: Fit, query: Query, own: set[int]) -> set[int]:
    """Words such as "hotel" and "road" that the name lacks, and whether they suit it."""
    kind, name = fit.entry.kind, set(fit.name)
    family = {"street": STREETS, "lodging": LODGING, "stop": {"bus", "stop"}}.get(kind, set())
    extra = {n for n in own if query.words[n] in family}
    typed = {query.words[n] for n in extra | fit.used} & family
    stated = name & family
    if kind == "street":
        shared = {word for n, word in enumerate(fit.name) if n in fit.spans and n not in fit.needed}
        typed = {query.words[n] for n in extra} | (shared & family)
        stated = {word for n, word in enumerate(fit.name) if n not in fit.needed} & family
        suits = bool(typed & stated or ((typed | stated) & ANY_STREET and typed | stated <= _PLAIN))
        fit.flaws += ["no street word"] * bool(stated and not typed)
        fit.flaws += ["translated"] * bool(typed and not typed & stated)
    elif kind == "lodging":
        suits = bool(typed & stated or (typed & _HOTELS and stated & _HOTELS))
    else:
        fit.flaws.append("stop" if kind == "stop" and not typed else "no lodging")
        return extra
    fit.flaws += ["other kind"] * bool(typed and stated and not suits)
    return extra


def _name_flaws(fit: Fit, query: Query, lexicon: Lexicon) -> None:
    entry, name, spans = fit.entry, fit.name, fit.spans
    missing = [n for n in fit.needed if n not in spans]
    found = [n for n in fit.needed if n in spans]
    # "Hilton" is all of "Hilton Malta".
    if missing and missing[0] > found[-1] and lexicon.is_area(tuple(name[n] for n in missing)):
        fit.flaws.append("town left out")
    elif missing:
        fit.flaws += ["partial"] * min(2, len(missing))
    if (order := [spans[n][0] for n in found]) != sorted(order):
        fit.flaws.append("order")
    if all(name[n] in _VAGUE or name[n].isdigit() for n in fit.needed) and entry.kind != "street":
        fit.flaws.append("vague")
    if entry.kind == "venue":
        across_km = straight_km(_point(entry.south, entry.west), _point(entry.north, entry.east))
        fit.flaws += ["large"] * (across_km > _LARGE_KM)
    fit.word_for_word = len(spans) == len(name) > 1 and tuple(query.words[: len(name)]) == name
