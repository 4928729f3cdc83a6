"""From bytes to text, whatever program saved them."""

import codecs
import re
from typing import NamedTuple

from charset_normalizer import from_bytes

from vspa_core.errors import InputError

CODE_PAGES = (
    "cp1252", "gb18030", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257",
    "cp874", "cp932", "cp949", "cp950", "cp850", "mac_roman",
)  # fmt: skip
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_FOREIGN_CELL = re.compile(rb"[^,;\t\r\n]{0,40}[\x80-\xff][^,;\t\r\n]{0,40}")
_EVERYDAY_HANZI = re.compile(rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]")
_UNLIKE_WESTERN = re.compile(r"[À-ÿ]{4}|[^\W\d][³¹¾¿¼½±£¥¯¸¶ˆ‰‡†ƒ„][^\W\d]|[a-z][À-Þ][a-z]")


class Decoded(NamedTuple):
    text: str
    encoding: str
    is_guess: bool = False


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """What the bytes themselves prove comes first; `encoding` names the code page otherwise."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return Decoded(_decode_as(data, name), name)
    head = data[:4096]
    if head.count(0) > len(head) / 10:
        name = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
        return Decoded(_decode_as(data, name), name)
    as_utf8 = data.decode("utf-8", "ignore")
    strays = len(data) - len(as_utf8.encode())
    if not strays:
        return Decoded(as_utf8, "utf-8")
    if encoding:
        return Decoded(_decode_as(data, encoding), encoding)
    if len(as_utf8.encode()) - len(as_utf8) >= 4 * strays:
        # UTF-8 with a stray byte. Any code page would garble every other name, so it is refused.
        return Decoded(_decode_as(data, "utf-8"), "utf-8")
    name = _guess_code_page(data)
    return Decoded(_decode_as(data, name), name, is_guess=True)


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line} is not {encoding} text. Save the file as CSV UTF-8 or xlsx, "
            "or set encoding under [import] in the settings"
        ) from error


def _guess_code_page(data: bytes) -> str:
    """Judges by the cells with letters beyond ASCII; the numbers around them only blur it."""
    lines = [line for line in data.splitlines() if not line.isascii()][:300]
    sample = b" ".join(cell for line in lines for cell in _FOREIGN_CELL.findall(line[:2000]))
    possible = [name for name in CODE_PAGES if data.decode(name, "replace").count("\ufffd") == 0]
    high_bytes = sum(byte > 127 for byte in sample)
    hanzi = _EVERYDAY_HANZI.findall(sample)
    # Korean uses the same bytes, but only the first two thirds of their range.
    korean = "cp949" in possible and len(hanzi) > 30 and max(hanzi) < b"\xc9"
    if "gb18030" in possible and 2 * len(hanzi) > 0.8 * high_bytes and not korean:
        return "gb18030"
    if "cp1252" in possible and not _UNLIKE_WESTERN.search(sample.decode("cp1252", "replace")):
        return "cp1252"
    best = from_bytes(sample, cp_isolation=possible).best() if possible else None
    return best.encoding if best else next(iter(possible), "utf-8")
