"""The words that sheets use, kept as data in this folder, and ways to find them in text."""

import re
import tomllib
import unicodedata
from functools import cache
from importlib.resources import files


def _load(name: str) -> dict[str, dict[str, tuple[str, ...]]]:
    document = tomllib.loads(files(__name__).joinpath(f"{name}.toml").read_text("utf-8"))
    return {
        table: {
            key: tuple(filter(None, map(str.strip, text.split(",")))) for key, text in keys.items()
        }
        for table, keys in document.items()
    }


WORDS = _load("headers") | _load("values")
_HAN = "\u2e80-\u9fff"


def squeezed(text: str) -> str:
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def spaced(text: str) -> str:
    """Lower-case words, with single spaces in place of punctuation."""
    apart = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    return " ".join(re.findall(rf"[{_HAN}]+|[^\W_{_HAN}]+", apart.casefold()))


@cache
def pattern(table: str, *keys: str) -> re.Pattern[str]:
    """Finds the entries in `spaced` text as whole words, or anywhere if they are Chinese."""
    entries = {spaced(entry) for key in keys for entry in WORDS[table][key]}
    longest_first = sorted(entries, key=lambda entry: (-len(entry), entry))
    chinese = "|".join(entry for entry in longest_first if re.match(f"[{_HAN}]", entry))
    others = "|".join(entry for entry in longest_first if not re.match(f"[{_HAN}]", entry))
    return re.compile(rf"\b(?:{others or '(?!)'})\b|{chinese or '(?!)'}")


def mentions(text: str, table: str, *keys: str) -> bool:
    return bool(pattern(table, *keys).search(spaced(text)))


def is_one_of(text: str, table: str, *keys: str) -> bool:
    return bool(pattern(table, *keys).fullmatch(spaced(text)))


def without(text: str, table: str, *keys: str) -> str:
    return " ".join(pattern(table, *keys).sub(" ", spaced(text)).split())
