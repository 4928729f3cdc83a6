"""The map's script and style, with Leaflet from its package so that no CDN is needed."""

from functools import cache
from pathlib import Path

from xstatic.pkg import leaflet

_LEAFLET, _OWN = Path(leaflet.BASE_DIR), Path(__file__).with_name("map")
_SCRIPTS = ("sheet", "backdrop", "routes", "marks", "clock", "board")


def _joined(*files: Path) -> str:
    return "\n".join(file.read_text(encoding="utf-8") for file in files)


@cache
def map_script() -> str:
    """The map's own files share one scope, which shows only `vspaMap` to the page."""
    own = _joined(*(_OWN / f"{name}.js" for name in _SCRIPTS))
    return f'{_joined(_LEAFLET / "leaflet.js")}\n(() => {{\n"use strict";\n{own}\n}})();'


@cache
def map_style() -> str:
    return _joined(_LEAFLET / "leaflet.css", _OWN / "style.css")
