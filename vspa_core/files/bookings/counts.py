"""Numbers of people and of luggage, in figures or in words. Each raises ValueError otherwise."""

import re
from functools import lru_cache

from vspa_core.files.bookings import cells
from vspa_core.files.bookings.vocabulary import WORDS, is_one_of, mentions, pattern
from vspa_core.model.loads import MOST_CARGO

NUMBER_WORDS = {
    word: value for value, words in enumerate(WORDS["people"]["numbers"]) for word in words.split()
}
_CHINESE_NUMBER = re.compile("十[一二]|[零一二两兩俩三四五六七八九十]")
_REMARK = re.compile(r"\(([^()]*)\)")


def _in_figures(text: str) -> str:
    return _CHINESE_NUMBER.sub(lambda found: str(NUMBER_WORDS[found[0]]), text)


@lru_cache(maxsize=4096)
def head_count(text: str) -> int:
    """Such as 2, 2.0, 2人, 2+1, 2A 1C, "two adults and a baby" or "3 (incl. 1 child)"."""
    if text.startswith("+") or len(text) > 200:
        raise ValueError("is not a number of people")
    try:
        total = cells.number(re.sub(r"(?<=\d) +(?=\d)", "/", text))
    except ValueError:
        total = _party(cells.plain(text))
    if total % 1 or not 0 <= total < 1e6:
        raise ValueError("is not a whole number of people")
    return int(total)


def _party(text: str) -> float:
    text = re.sub(r",? (inc(l|luding)?\b[^()]*)$", r"(\1)", text)
    total = _sum(_REMARK.sub(" ", text), "people")
    for remark in _REMARK.findall(text):
        if remark.startswith("+"):
            total += _sum(remark[1:], "people")
        elif not mentions(remark, "people", "within") and _sum(remark, "people") != total:
            raise ValueError("does not say whether the number in brackets is included")
    return total


@lru_cache(maxsize=4096)
def amount(text: str) -> int:
    """Of bags and the like. Blank is none, and yes is one."""
    total = 0.0
    for part in re.split(r"(?<=.)\+(?=.)", text[:200]):
        try:
            total += cells.flag(part.strip())
        except ValueError:
            total += _sum(cells.plain(part), "luggage")
    if total % 1 or not 0 <= total <= MOST_CARGO:
        raise ValueError(f"is not a whole number from 0 to {MOST_CARGO:,}")
    return int(total)


def _sum(text: str, table: str) -> float:
    """Every word must be known, so that "2 + 3 bags" and "2-3" are never five people."""
    unclear = ValueError("is not a number of people" if table == "people" else "is not a number")
    if re.search(r"\d ?[-–~/x*] ?\d|^-|\+ *$|[<>?]|\d[,.]\d{3}|\d,\d(?! ?[^\W\d])", text):
        raise unclear
    text = re.sub(r"(?<!\d )\ban? (?=[a-z]{3})", "1 ", _in_figures(text)).replace("1 couple", "2")
    text = re.sub(r"(?<=\d)(?=[^\d.])|(?<=[^\d.])(?=\d)", " ", text)
    total, kinds = 0.0, pattern(table, "kinds", "units")
    for part in re.split(r"[+,;&\n、/]|\b(?:and|plus|with)\b", text):
        words = " ".join(re.findall(r"\d+(?:\.\d+)?|[^\W\d]+", part))
        rest = pattern("people", "joints").sub(" ", kinds.sub(" ", words))
        alone = pattern("people", "one", "two").sub(" ", rest).split()
        if not all(word[0].isdecimal() or word in NUMBER_WORDS for word in alone):
            raise unclear
        numbers = [float(NUMBER_WORDS.get(word, word)) for word in alone]
        if len(numbers) > max(1, len(kinds.findall(words))):
            raise unclear
        named = [word for word in kinds.findall(words) if not is_one_of(word, table, "units")]
        if numbers and (rest.split() != alone or len(named) > len(numbers)):
            raise unclear
        if not numbers and table == "people":
            numbers = [
                size
                for size, key in ((1.0, "one"), (2.0, "two"))
                for _ in pattern(table, key).findall(words)
            ]
        if words and not numbers:
            raise unclear
        total += sum(numbers)
    if not re.search(r"\w", text):
        raise unclear
    return total
