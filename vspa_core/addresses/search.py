"""Finds addresses in a map file's index. Whatever could be another place is marked as doubtful."""

import re
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from vspa_core.addresses.fitting import Entry, Fit, align, judge
from vspa_core.addresses.query import Lexicon, Query
from vspa_core.mapfile.index import MapIndex
from vspa_core.mapfile.words import ARTICLES, INSIDE, LODGING, STREETS, words_of
from vspa_core.model.place import GeoPoint, straight_km

SAME_PLACE_KM = 0.15
_MOST_NAMES, _MOST_CHOICES = 60, 6
# A match is a rival if it costs less than one typo more than the best.
_RIVAL_MARGIN, _CHOICE_MARGIN = 0.95, 3.0
_NEAR_NUMBERS = 20
_NOT_SOUGHT = ARTICLES | LODGING | STREETS
_lexicons: dict[MapIndex, Lexicon] = {}


class Choice(NamedTuple):
    label: str
    place: GeoPoint


@dataclass(frozen=True)
class Answer:
    """`choices` come best first. If none is `likely`, they are only worth offering."""

    choices: tuple[Choice, ...] = ()
    doubt: str = ""
    likely: bool = False


def search(index: MapIndex, addresses: Iterable[str]) -> Iterator[Answer]:
    with index.reading() as database:
        if (lexicon := _lexicons.get(index)) is None:
            _lexicons.clear()
            lexicon = _lexicons[index] = Lexicon(database)
        for address in addresses:
            yield _answer(database, lexicon, lexicon.read(address))


def _entries(database: sqlite3.Connection, query: Query) -> list[Entry]:
    terms = [word for word in query.positions if word not in _NOT_SOUGHT] or [*query.positions]
    if not terms:
        return []
    # "The Residence" is a name of common words alone, and may be followed by its town.
    terms += [word for word in query.words[:2] if word in LODGING]
    either = " OR ".join(f'"{term}"' for term in terms)
    rows = database.execute(
        "SELECT * FROM names WHERE id IN ("
        "SELECT id FROM search JOIN names ON id = search.rowid WHERE search MATCH ? "
        "ORDER BY bm25(search) * CASE kind WHEN 'lodging' THEN 1.5 ELSE 1 END LIMIT ?)",
        (f"name: ({either}) AND ({either})", _MOST_NAMES),
    )
    return [Entry(*row) for row in rows]


def _answer(database: sqlite3.Connection, lexicon: Lexicon, query: Query) -> Answer:
    fits = [fit for entry in _entries(database, query) if (fit := align(entry, query))]
    streets = [f for f in fits if f.entry.kind == "street" and f.spans.keys() >= {*f.needed}]
    most = max((fit.words_found for fit in fits), default=0)
    fits = [
        fit
        for fit in fits
        if fit.words_found in (len(fit.needed), most) or fit.entry.kind == "lodging"
    ]
    for fit in fits:
        judge(fit, query, lexicon, streets)
    fits.sort(key=lambda fit: (fit.hopeless, fit.cost, _km_from_town(fit, query), fit.entry.id))
    towns, only_towns = _towns(query)
    hopeful = [fit for fit in fits if not fit.hopeless]
    close = hopeful[0] if hopeful and hopeful[0].cost < 1 else None
    if close and any(
        all(m.typos for m in query.mentions if n in m.positions) for n in close.used - query.details
    ):
        only_towns = False  # The name as typed beats a town's with a typo.
    if only_towns and not (close and (close.word_for_word or close.in_named_town)):
        choices = (*towns, *(_choice(fit.entry) for fit in hopeful if fit.cost < 1))
        return Answer(_apart(choices), "only the town was found", likely=True)
    if not hopeful:
        near = [_choice(fit.entry) for fit in fits if not fit.only_a_town]
        return Answer(_apart([*near[:3], *towns]))
    best = hopeful[0]
    first, doubt, settled = _choice(best.entry), best.doubt, False
    rivals = [fit for fit in hopeful[1:] if _is_rival(fit, best)]
    if best.entry.kind == "street":
        stretches = [best, *(fit for fit in rivals if fit.entry.kind == "street")]
        stretches += [
            fit for fit in fits if fit is not best and fit.entry.thing == best.entry.thing
        ]
        first, lack, settled = _house(database, query, stretches)
        further = all("next town" in fit.flaws for fit in rivals) and "next town" not in best.flaws
        doubt, settled = doubt or lack, settled or bool(lack and further)
    if (rivals and not settled) or only_towns:
        doubt = "several places match"
    others = (fit for fit in hopeful[1:] if fit.cost <= best.cost + _CHOICE_MARGIN)
    choices = (first, *(_choice(fit.entry) for fit in (*rivals, *others)), *towns * only_towns)
    return Answer(_apart(choices) if doubt else (first,), doubt, likely=True)


def _is_rival(fit: Fit, best: Fit) -> bool:
    same = fit.entry.thing == best.entry.thing
    if same or straight_km(fit.entry.place, best.entry.place) <= SAME_PLACE_KM:
        return False
    if fit.cost <= best.cost + _RIVAL_MARGIN:
        # "The George" is the hotel of just that name, and not a bar called George.
        outranked = best.entry.kind == "lodging" != fit.entry.kind and best.word_for_word
        return fit.word_for_word or not outranked
    flaws, kind = set(fit.flaws) - {"next town"}, fit.entry.kind
    if kind == "lodging" != best.entry.kind and flaws <= {"typo", "unsure typo"}:
        return not best.word_for_word
    # "Radisson Blu" is nearly all of one hotel's name, and the start of another's.
    shortened = flaws <= {"partial", "other kind", "no lodging", *best.flaws}
    if kind in ("lodging", best.entry.kind) and kind != "street" and shortened:
        return not best.word_for_word
    return kind == "street" == best.entry.kind and flaws <= {*best.flaws, "no street word"}


def _km_from_town(fit: Fit, query: Query) -> float:
    centres = (m.area.centre for m in query.mentions if m.area.kind == "town")
    return min((straight_km(c, fit.entry.place) for c in centres if c), default=0)


def _towns(query: Query) -> tuple[list[Choice], bool]:
    """The towns named, and whether the address says nothing else."""
    mentions = sorted(query.mentions, key=lambda m: (-len(m.positions), m.typos, min(m.positions)))
    towns = [
        Choice(f"{m.area.label} (centre)", m.area.centre)
        for m in mentions
        if m.area.centre and m.area.kind == "town"
    ]
    said = query.details.union(*(mention.positions for mention in mentions))
    return towns, bool(towns) and len(said) == len(query.words)


def _choice(entry: Entry) -> Choice:
    street = entry.street if entry.street != entry.label else ""
    label = f"{entry.label} (bus stop)" if entry.kind == "stop" else entry.label
    return Choice(", ".join(filter(None, (label, street, entry.town))), entry.place)


def _apart(choices: Iterable[Choice]) -> tuple[Choice, ...]:
    kept: list[Choice] = []
    for choice in choices:
        if all(straight_km(choice.place, other.place) > SAME_PLACE_KM for other in kept):
            kept.append(choice)
            if len(kept) == _MOST_CHOICES:
                break
    return tuple(kept)


def _typed_number(query: Query, street: Fit) -> str:
    """The number beside the street's name, unless it is a flat's."""
    words, used, numbers = query.words, street.used, []
    for position, step in ((min(used), -1), (max(used), 1)):
        position += step
        while 0 <= position < len(words) and not words[position][0].isdigit():
            word = words[position]
            if len(word) > 1 and word not in ARTICLES | STREETS | {"no", "nr", "number"}:
                break
            position += step
        if not 0 <= position < len(words) or not re.fullmatch(r"\d+[a-z]?", words[position]):
            continue
        if position and words[position - 1] in INSIDE - {"no", "nr", "number"}:
            continue
        after = "".join(words[position + 1 : position + 2])
        lettered = len(after) == 1 and after.isalpha() and position + 1 not in used
        numbers.append(words[position] + after * lettered)
    return min(numbers, key=len, default="")


def _names_town(query: Query, street: Fit, town: str) -> bool:
    words = set(words_of(town)) - ARTICLES
    return bool(words) and words <= {w for n, w in enumerate(query.words) if n not in street.used}


def _house(
    database: sqlite3.Connection, query: Query, streets: Sequence[Fit]
) -> tuple[Choice, str, bool]:
    """The best spot, what it lacks, and whether its own town tag rules out the other streets."""
    best = streets[0]
    if not (number := _typed_number(query, best)):
        return _choice(best.entry), "only the street was found", False
    houses = [
        (typed, GeoPoint(lat, lon), town, fit.entry)
        for fit in streets
        for alias in fit.entry.aliases.split("\n")
        for typed, lat, lon, town in database.execute(
            "SELECT number, lat, lon, town FROM houses WHERE street = ?", (alias,)
        )
        if fit.entry.passes(lat, lon)
    ]
    if exact := [house for house in houses if house[0] == number]:
        in_town = [house for house in exact if _names_town(query, best, house[2])]
        exact = in_town or exact
        _, place, town, entry = exact[0]
        choice = Choice(f"{number} {entry.label}, {town or entry.town}", place)
        if any(straight_km(place, other[1]) > SAME_PLACE_KM for other in exact):
            return choice, "several places match", False
        return choice, "", bool(in_town)

    def gap(other: str) -> int:
        return abs(int(re.sub(r"\D", "", other)[:9]) - int(re.sub(r"\D", "", number)[:9]))

    lack = f"number {number} is not on the map"
    near = min((h for h in houses if h[3] is best.entry), key=lambda h: gap(h[0]), default=None)
    if near and gap(near[0]) <= _NEAR_NUMBERS:
        return Choice(f"near {near[0]} {_choice(best.entry).label}", near[1]), lack, False
    return _choice(best.entry), lack, False
