"""CSV, TSV and pasted text."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from vspa_core.errors import InputError
from vspa_core.files.sheets.decoding import Decoded
from vspa_core.files.sheets.html_tables import read_html
from vspa_core.files.sheets.sheet import Sheet, all_trimmed, filled_rows

_SEPARATORS = ",;\t|，；"
_HEAD_CHARS, _HEAD_LINES = 65_536, 100
_DECLARED = re.compile(r'"?sep=(.)"?\s*?\n', re.IGNORECASE)
# How other programs keep Excel from reading a cell as a number or a formula.
_GUARDED = re.compile(r"""="([^"]*)"|'([-+=@\d].*)""", re.DOTALL)
_GUARD_SIGNS = re.compile("[='\u200b]")
Rows = Iterator[tuple[int, list[str]]]


def read_text(
    decoded: Decoded, header_score: Callable[[Sequence[str]], int], most_rows: int
) -> Sheet:
    """The separator is the one under which some early row looks most like a header."""
    text = (
        decoded.text.lstrip("\ufeff")
        .replace("\r\r\n", "\n")
        .replace("\r\n", "\n")
        .replace("\r", "\n")
    )
    if re.search(r"[\x00-\x08]", text[:4096].rstrip("\x00")) or text.startswith("%PDF"):
        raise InputError("This is not a spreadsheet. Use CSV, TSV, xlsx, xls or ods")
    if text.lstrip().startswith("<") and "<table" in text[:_HEAD_CHARS].lower():
        sheet = read_html(text, most_rows)
    else:
        if declared := _DECLARED.match(text):
            separator, text = declared[1], text[declared.end() - 1 :]
        else:
            head = text[:_HEAD_CHARS].split("\n")[:_HEAD_LINES]
            separator = max(_SEPARATORS, key=lambda sign: _fit(head, sign, header_score))
        sheet = Sheet(_split(text.replace("\x00", ""), separator, most_rows))
    return replace(sheet, encoding=decoded.encoding, encoding_is_guess=decoded.is_guess)


def _fit(head: list[str], separator: str, score: Callable[[Sequence[str]], int]) -> tuple[int, int]:
    rows = [_split_line(line, separator) for line in head if line.strip()]
    widths = sorted(len(row) for row in rows) or [0]
    return max(map(score, rows), default=0), min(
        widths[len(widths) // 2], len(rows[0]) if rows else 0
    )


def _split(text: str, separator: str, most_rows: int) -> tuple[tuple[int, tuple[str, ...]], ...]:
    sign = re.escape(separator)
    for attempt in (text, re.sub(rf'" +(?={sign}|\n|$)', '"', text)):
        try:
            return filled_rows(_cleaned(_records(attempt, separator)), most_rows)
        except csv.Error:
            continue
    # A stray quote would swallow the rows after it, so every line must stand alone.
    lines = enumerate(text.split("\n"), start=1)
    return filled_rows(
        _cleaned((number, _split_line(line, separator)) for number, line in lines), most_rows
    )


def _records(text: str, separator: str) -> Rows:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    return enumerate(reader, start=1)


def _split_line(line: str, separator: str) -> list[str]:
    try:
        return next(_records(line, separator), (0, []))[1]
    except csv.Error:
        return line.split(separator)


def _cleaned(rows: Rows) -> Iterator[tuple[int, tuple[str, ...]]]:
    for number, cells in rows:
        may_be_guarded = _GUARD_SIGNS.search("".join(cells))
        yield number, all_trimmed(map(_unguarded, cells) if may_be_guarded else cells)


def _unguarded(cell: str) -> str:
    if guarded := _GUARDED.fullmatch(cell):
        cell = guarded[1] or guarded[2] or ""
    if "\u200b" in cell:
        cell = re.sub(r"(?<=[;\t\n])\u200b", "", cell)
    return cell
