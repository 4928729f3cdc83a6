"""Takes the README's picture: the first sample on Malta's map file and roads.

Needs `tests` on PYTHONPATH.
"""

import os
import tempfile
from dataclasses import replace
from pathlib import Path

from playwright.sync_api import expect
from support.browser import Tab, chromium, dashboard
from support.servers import osrm_server

from benchmarks.common import DATA
from vspa_app.resources import SAMPLES
from vspa_app.state.workspace import sample_day
from vspa_core.model.settings import MapFile
from vspa_core.store.store import Store, default_path

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "plan.png"
_LONGEST_WAIT_MS = 180_000
_WINDOW = {"width": 1440, "height": 790}


def save_the_sample(roads_url: str) -> None:
    day = sample_day(next(iter(SAMPLES)))
    settings = replace(
        day.settings,
        travel=replace(day.settings.travel, osrm_url=roads_url),
        map=MapFile(file=str(DATA / "malta" / "malta.osm.pbf")),
    )
    Store(default_path()).save("picture", day.with_settings(settings), 0)


def main(home: Path) -> None:
    os.environ["VSPA_HOME"] = str(home)
    with osrm_server(home) as roads_url:
        save_the_sample(roads_url)
        with (
            dashboard(home) as (url, _),
            chromium() as browser,
            Tab(browser, url, viewport=_WINDOW, device_scale_factor=1.5) as tab,
        ):
            expect(tab.map).to_have_attribute("data-backdrop", "file", timeout=_LONGEST_WAIT_MS)
            for busy in ("stop_search", "stop_curve"):
                working = tab.page.locator(f".st-key-{busy}")
                expect(working).to_have_count(0, timeout=_LONGEST_WAIT_MS)
                tab.settle()
            tab.page.screenshot(path=PICTURE)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
