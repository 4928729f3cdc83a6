"""Names and addresses as words that compare equal however a clerk spells them."""

import re
import unicodedata
from functools import lru_cache

Words = tuple[str, ...]


def _set(text: str) -> frozenset[str]:
    return frozenset(text.split())


ARTICLES = _set(
    "the and of at a an de del della di da do du des la le les el los las der die das am im zum "
    "zur l il ic id in ir is it ix iz ta tal tac tad tan tar tas tat tax taz h hal had haz"
)
LODGING = _set(
    "hotel hostel motel resort spa inn guesthouse bnb aparthotel apartments suites rooms "
    "residence boutique complex holiday farmhouse lodge pension"
)
# "Triq San Pawl" is typed as "San Pawl Street" or "San Pawl Road", so these suit both.
ANY_STREET = _set("triq via rue calle rua strasse straat ulica")
STREETS = ANY_STREET | _set(
    "st road avenue lane drive square place boulevard alley close court crescent terrace way "
    "highway parkway vjal sqaq pjazza misrah wesgha piazza viale avenida platz weg allee gasse"
)
# What follows these is a detail inside the building.
INSIDE = _set("room rm flat apartments unit floor block no nr number suites")
_LIGHT = ARTICLES | LODGING

_SPELLINGS = {
    spelling: word
    for word, spellings in {
        "st": "street saint sankt san santa sant sta ste",
        "strasse": "str",
        "road": "rd",
        "avenue": "ave av",
        "lane": "ln",
        "drive": "dr",
        "square": "sq",
        "place": "pl",
        "boulevard": "blvd bd",
        "court": "ct",
        "crescent": "cres",
        "terrace": "ter terr",
        "highway": "hwy",
        "parkway": "pkwy",
        "triq": "trq",
        "north": "n",
        "south": "s",
        "east": "e",
        "west": "w",
        "mount": "mt",
        "fort": "ft",
        "centre": "center ctr",
        "harbour": "harbor hbr",
        "international": "intl",
        "station": "stn",
        "hotel": "hotels htl hotell otel",
        "resort": "resorts rst",
        "residence": "res residences",
        "apartments": "apartment apartaments apt apts",
        "suites": "suite",
        "farmhouse": "farmhouses",
        "1": "first",
        "2": "second",
        "3": "third",
        "4": "fourth",
        "5": "fifth",
        "6": "sixth",
        "7": "seventh",
        "8": "eighth",
        "9": "ninth",
        "10": "tenth",
    }.items()
    for spelling in spellings.split()
}
# Letters that Unicode does not split into a base and an accent.
_LETTERS = str.maketrans(
    {"ħ": "h", "ø": "o", "ł": "l", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th"}
    | dict.fromkeys("’‘`ʼ´", "'")
)
_PHRASES = [
    (re.compile(pattern), word)
    for pattern, word in (
        (r"'s\b", "s"),
        (r"\bb ?(?:&|and|n|\+)? ?b\b|\bbed ?(?:&|and|n)? ?breakfast\b", " bnb "),
        (r"\bguest[ -]house\b|\bg/h(?:se)?\b", "guesthouse"),
        (r"\bapart[ -]hotel\b", "aparthotel"),
        (r"\bfarm[ -]house\b", "farmhouse"),
        (r"\b(\d+)(?:st|nd|rd|th)\b", r"\1"),
        (r"(?<=\w{3})(strasse|str|straat|platz|gasse|allee|weg)\b", r" \1"),
    )
]
# Chinese and Japanese put no spaces between words, so each character stands for one.
_WORD = re.compile(r"[\u3040-\u9fff]|[^\W_\u3040-\u9fff]+")


@lru_cache(maxsize=20_000)
def words_of(text: str) -> Words:
    plain = unicodedata.normalize("NFKD", text.casefold().translate(_LETTERS))
    plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    for pattern, word in _PHRASES:
        plain = pattern.sub(word, plain)
    return tuple(_SPELLINGS.get(word, word) for word in _WORD.findall(plain))


@lru_cache(maxsize=20_000)
def telling(words: Words, *, street: bool) -> tuple[int, ...]:
    """The positions of the words that tell this name from others. "St" first is a saint."""

    def is_light(position: int, word: str) -> bool:
        if street and word in STREETS:
            return word != "st" or position == len(words) - 1
        return word in (ARTICLES if street else _LIGHT)

    for test in (is_light, lambda _, word: word in ARTICLES):
        if kept := tuple(n for n, word in enumerate(words) if not test(n, word)):
            return kept
    return tuple(range(len(words)))


def house_numbers(text: str) -> list[str]:
    """ "12 A" is 12a, and a house marked "12;14" or "12-14" answers to each."""
    plain = re.sub(r"(?<=\d) (?=[a-z]\b)", "", text.casefold())
    return re.findall(r"\d+[a-z]?\b", plain)
