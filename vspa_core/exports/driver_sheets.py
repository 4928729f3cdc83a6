"""HTML for drivers, which prints a page for each vehicle and fits a phone.

It needs no script and no other file. The browser's own fonts print any script.
"""

import io
import re
import zipfile
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from datetime import date, datetime
from functools import cache
from itertools import groupby
from pathlib import Path

from jinja2 import Environment, FileSystemLoader

from vspa_core.day.paperwork import Paperwork, Run, loads_words, terminal_words
from vspa_core.exports import links


@dataclass(frozen=True)
class _Sheet:
    runs: list[Run]

    @property
    def days(self) -> list[date]:
        """The first and the last, or the only one."""
        last = self.runs[-1]
        end = last.vehicle.home_time or last.trip.loaded_until
        return sorted({self.runs[0].trip.departure_time.date(), end.date()})

    @property
    def meets(self) -> bool:
        return any(run.from_airport for run in self.runs)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(links=links, loads_words=loads_words, terminal_words=terminal_words)
    return templates


def _sheets(paper: Paperwork, only: Collection[str] | None) -> Iterator[_Sheet]:
    for name, runs in groupby(paper.runs, lambda run: run.vehicle.id):
        if only is None or name in only:
            yield _Sheet(list(runs))


def _page(template: str, paper: Paperwork, sheets: list[_Sheet], **more: object) -> str:
    settings = paper.settings
    in_china = settings.timezone == "Asia/Shanghai" or settings.importing.coordinates == "gcj02"
    page = _templates().get_template(template)
    return page.render(paper=paper, sheets=sheets, in_china=in_china, **more)


def driver_sheets(paper: Paperwork, only: Collection[str] | None = None) -> str:
    """Each vehicle's sheet is followed by the name signs for its meetings."""
    return _page("sheets.html", paper, [*_sheets(paper, only)])


def name_signs(paper: Paperwork, only: Collection[str] | None = None) -> str:
    return _page("signs.html", paper, [*_sheets(paper, only)])


def _phone_page(paper: Paperwork, sheet: _Sheet) -> str:
    # A copy on a phone cannot follow the plan, so it says how old it is.
    return _page("sheets.html", paper, [sheet], made=datetime.now(paper.settings.clock.zone))


def phone_page(paper: Paperwork, vehicle_id: str) -> str:
    """It holds no other vehicle's passengers."""
    sheet = next(_sheets(paper, [vehicle_id]), None)
    return _phone_page(paper, sheet) if sheet else driver_sheets(paper, ())


def phone_pages_zip(paper: Paperwork, only: Collection[str] | None = None) -> bytes:
    content, taken = io.BytesIO(), set()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for sheet in _sheets(paper, only):
            stem = file_stem(sheet.runs[0].vehicle.id)
            while stem.casefold() in taken:
                stem += "_"
            taken.add(stem.casefold())
            archive.writestr(f"{stem}.html", _phone_page(paper, sheet))
    return content.getvalue()


def file_stem(name: str) -> str:
    return re.sub(r"\W+", "-", name).strip("-")[:60] or "day"
