"""The HTML tables that some systems save as .xls."""

import re
from html.parser import HTMLParser

from vspa_core.files.sheets.sheet import (
    MOST_COLUMNS,
    Marks,
    Sheet,
    filled_rows,
    marked_sheet,
    too_wide,
    trimmed,
)

_HEADINGS = ("caption", "h1", "h2", "h3", "h4", "h5", "h6", "p")
_STRIKES = ("s", "del", "strike")
_HIDING = re.compile(r"display *: *none|visibility *: *(collapse|hidden)")
_CLASS_RULE = re.compile(r"\.([\w-]{1,60})\s{0,9}\{([^{}]{0,2000})\}")


def read_html(text: str, most_rows: int) -> Sheet:
    """All its tables, one under the other, with the headings between them."""
    parser = _Tables()
    parser.feed(text)
    rows = ((number, [*map(_lines, row)]) for number, row in enumerate(parser.rows, start=1))
    return marked_sheet(filled_rows(rows, most_rows), parser.marks)


def _lines(cell: str) -> str:
    return trimmed(re.sub(r" ?\n ?", "\n", re.sub(" +", " ", cell)))


def _span(value: str | None, most: int) -> int:
    return min(max(int(value), 1), most) if value and value.isdecimal() and len(value) < 9 else 1


class _Tables(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self.marks = Marks()
        self._cell: int | None = None
        self._depth = 0
        self._covered_until: dict[int, int] = {}
        self._class_styles: dict[str, str] = {}
        self._row_is_struck = False

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = dict(attrs)
        classes = (self._class_styles.get(name, "") for name in (given.get("class") or "").split())
        style = " ".join([given.get("style") or "", *classes]).lower()
        is_struck = tag in _STRIKES or "line-through" in style
        if tag == "table":
            self._depth, self._cell, self._covered_until = self._depth + 1, None, {}
        elif tag == "tr":
            self.rows.append([])
            self._cell, self._row_is_struck = None, is_struck
            if "hidden" in given or _HIDING.search(style):
                self.marks.hidden_rows.add(len(self.rows))
        elif tag in ("td", "th") and self.rows:
            self._open_cell(_span(given.get("rowspan"), 65_534), _span(given.get("colspan"), 99))
            is_struck |= self._row_is_struck
        elif tag == "caption" or (tag in _HEADINGS and not self._depth):
            self.rows.append([""])
            self._cell = 0
        elif tag in ("br", "p", "div", "li") and self._cell is not None:
            self.rows[-1][self._cell] += "\n"
        if is_struck and self._cell is not None:
            self.marks.struck.add((len(self.rows), self._cell))

    def _open_cell(self, height: int, width: int) -> None:
        row, number = self.rows[-1], len(self.rows)
        while self._covered_until.get(len(row), 0) >= number:
            row.append("")
        if len(row) > 10 * MOST_COLUMNS:
            raise too_wide(number)
        self._cell = first = len(row)
        row += [""] * width
        if height > 1 or width > 1:
            self.marks.merged.append(((number, first), (number + height - 1, first + width - 1)))
            self._covered_until |= dict.fromkeys(range(first, len(row)), number + height - 1)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "tr", "table", "caption") or (tag in _HEADINGS and not self._depth):
            self._cell = None
        if tag == "table":
            self._depth = max(self._depth - 1, 0)

    def handle_data(self, data: str) -> None:
        if self.cdata_elem:
            self._class_styles |= dict(_CLASS_RULE.findall(data))
        elif self._cell is not None:
            self.rows[-1][self._cell] += re.sub(r"[\t\n]", " ", data)
