"""The dashboard in headless Chromium. Parts: slider, five_browsers. Needs `tests` on PYTHONPATH."""

import math
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Any

import psutil
from support.browser import Tab, chromium, dashboard

from benchmarks.common import DATA, header, row, run_parts

# Resolves one frame after the map and the timeline have both drawn another plan.
_WATCH = """() => {
    const drawn = () => [
        document.querySelector('iframe[title*=folium]')?.contentWindow.vspaScene?.digest,
        document.querySelector('.st-key-timeline .js-plotly-plot')?._fullData
            ?.find((trace) => trace.meta === 'to').base.join(),
        document.querySelector('[data-testid=stSidebar]').innerText.match(/At most .* off/)?.[0],
    ];
    window.repainted = new Promise((resolve) => {
        setTimeout(() => resolve(Infinity), 120000);  // In case the click never arrives.
        document.addEventListener('pointerup', () => {
            setTimeout(() => resolve(Infinity), 60000);
            const before = drawn(), released = performance.now();
            const look = () => drawn().every((now, part) => now && now !== before[part])
                ? requestAnimationFrame(() => resolve((performance.now() - released) / 1000))
                : requestAnimationFrame(look);
            look();
        }, {once: true, capture: true});
    });
}"""
# These days' windows are whole multiples of 5 minutes, so only a large move must change the plan.
_SHARES = (0.1, 0.97, 0.13, 0.95, 0.16, 0.93, 0.19, 0.91, 0.22)


def _open_day(stack: ExitStack, browser: Any, url: str, name: str) -> Any:
    tab = stack.enter_context(Tab(browser, url))
    tab.import_day(DATA / name, DATA / "nyc/lga.toml")
    tab.chart("timeline").wait_for()
    tab.map.wait_for()
    return tab


def _move(tab: Any, share: float) -> None:
    tab.page.evaluate(_WATCH)
    tab.slide("Lowest satisfaction", share)


def slider() -> None:
    header("Day", "Median of 9 moves (s)", "Slowest (s)")
    for name in ("nyc/lga_morning220.csv", "nyc/lga_day.csv"):
        with ExitStack() as stack:
            url, _ = stack.enter_context(
                dashboard(Path(stack.enter_context(tempfile.TemporaryDirectory())))
            )
            tab, seconds = _open_day(stack, stack.enter_context(chromium()), url, name), []
            for share in _SHARES:
                tab.page.wait_for_timeout(2500)
                _move(tab, share)
                seconds.append(tab.page.evaluate("window.repainted"))
            row(name, f"{median(seconds):.2f}", f"{max(seconds):.2f}")


def five_browsers() -> None:
    header("Moves answered", "Median (s)", "Slowest (s)", "Most server threads", "Peak server MB")
    with ExitStack() as stack:
        home = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        url, process = stack.enter_context(dashboard(home, "--demo"))
        browser, server = stack.enter_context(chromium()), psutil.Process(process.pid)
        tabs = [_open_day(stack, browser, url, "nyc/lga_morning220.csv") for _ in range(5)]
        seconds, threads, memory_mb = [], 0, 0.0
        for share in _SHARES:
            for tab in tabs:
                _move(tab, share)
            threads = max(threads, server.num_threads())
            seconds += [tab.page.evaluate("window.repainted") for tab in tabs]
            time.sleep(1)
            threads, memory_mb = (
                max(threads, server.num_threads()),
                max(memory_mb, server.memory_info().rss / 2**20),
            )
        row(
            f"{sum(map(math.isfinite, seconds))} of {len(seconds)}",
            f"{median(seconds):.1f}",
            f"{max(seconds):.1f}",
            threads,
            f"{memory_mb:.0f}",
        )


if __name__ == "__main__":
    run_parts(slider, five_browsers)
