"""The map's script and style, with Leaflet from its package so that no CDN is needed."""

from functools import cache
from pathlib import Path

from xstatic.pkg import leaflet

TILE_CREDIT = (
    '© <a href="https://www.openstreetmap.org/copyright" target="_blank">OpenStreetMap</a> '
    "contributors"
)


@cache
def map_asset(ending: str) -> str:
    """`js` or `css`."""
    files = Path(leaflet.BASE_DIR) / f"leaflet.{ending}", Path(__file__).with_name(f"map.{ending}")
    return "\n".join(file.read_text(encoding="utf-8") for file in files)
