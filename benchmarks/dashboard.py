"""The dashboard in Chromium: a season's first view and its zooms, and a live reading's delay."""

import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from firmware_io.records import Series
from firmware_io.wire import g882
from firmware_io.wire.simulator import simulator_port
from gmfield.acquire.control import PortRequest, start_logger, stop_logger
from gmfield.store.store import Store

READINGS = 5_000_000
SPIKE_NT = 51_000

# Milliseconds from a button's press to the frame after the new readings are drawn.
ZOOM = """async (label) => {
    const plot = document.querySelector(".record");
    const [before, started] = [plot.data[0].x, performance.now()];
    document.querySelector(`[aria-label="${label}"]`).click();
    while (plot.data[0].x === before) await new Promise((resume) => setTimeout(resume, 2));
    await new Promise((resume) => requestAnimationFrame(() => setTimeout(resume)));
    return performance.now() - started;
}"""
# When each value was first painted, by the clock that this script also reads.
WATCH = """() => {
    window.seen = {};
    const panel = document.querySelector(".readouts");
    new MutationObserver(() => {
        const value = parseInt(panel.querySelector(".figure").textContent);
        requestAnimationFrame(() => setTimeout(() => (seen[value] ??= Date.now())));
    }).observe(panel, { childList: true });
}"""


def write_season(path: Path) -> None:
    """Fifty days of a 10 Hz rover, with positions and one spike."""
    random, count = np.random.default_rng(0), READINGS // 50
    step = np.arange(count)
    with Store.open(path, create=True) as store:
        for day in range(50):
            field_nt = 50_000 + 80 * np.sin(step / 3000 + day) + random.normal(0, 0.2, count)
            field_nt[12_345] = SPIKE_NT if day == 31 else field_nt[12_345]
            start = np.datetime64("2025-05-01T08", "ns") + np.timedelta64(day, "D")
            columns = {
                "time": start + step * np.timedelta64(100, "ms"),
                "line": (20 * day + step // 5000).astype("U4"),
                "easting_m": 5.0 * (20 * day + step // 5000),
                "northing_m": 0.15 * (step % 5000),
                "field_nt": field_nt,
            }
            source = store.sources.add(f"day{day}", origin="file", format="constructed")
            store.series.add(source, Series("magnetic", columns))


@contextmanager
def served(path: Path) -> Iterator[str]:
    command = [sys.executable, "-m", "gmfield", "serve", path, "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield next(found[0] for line in server.stdout if (found := re.search(r"http\S+", line)))
        finally:
            server.terminate()


def season(page: Page, url: str) -> None:
    page.request.get(f"{url}api/survey")
    for visit in ("first", "later"):
        page.goto("about:blank")
        started = time.perf_counter()
        page.goto(f"{url}#data/readings")
        page.wait_for_selector(".record .js-line", state="attached")
        print(f"{READINGS:,} readings, {visit} visit: {time.perf_counter() - started:.2f} s")
    assert SPIKE_NT in page.evaluate("document.querySelector('.record').data[0].y")
    page.wait_for_timeout(3000)
    moves = ["Zoom in", "Later", "Earlier"] * 8 + ["Zoom out"] * 8
    report("pan or zoom", [page.evaluate(ZOOM, label) for label in moves])


def delay(page: Page, url: str, survey: Path) -> None:
    with simulator_port(None, 9600) as (port, send):
        start_logger(survey, [PortRequest(port, "g882")])
        try:
            page.goto(f"{url}#live")
            page.wait_for_selector(".readout")
            sent_ms = {}
            for count in range(400):
                if count == 50:
                    page.evaluate(WATCH)
                sent_ms[40_000 + count] = 1000 * time.time()
                send(g882.encode(40_000 + count))
                time.sleep(0.1)
            seen = {int(value): ms for value, ms in page.evaluate("seen").items()}
        finally:
            stop_logger(survey)
    # A reading that the next one overtook counts until that one was shown.
    first_shown = {n: min(ms for m, ms in seen.items() if m >= n) for n in range(40_060, 40_390)}
    report("port to screen", [ms - sent_ms[value] for value, ms in first_shown.items()])


def report(what: str, times_ms: list[float]) -> None:
    median, high, most = np.percentile(times_ms, [50, 95, 100])
    print(f"{what}: median {median:.0f} ms, 95th percentile {high:.0f}, worst {most:.0f}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        survey = Path(folder) / "season.gmf"
        write_season(survey)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        with served(survey) as url:
            season(page, url)
            delay(page, url, survey)
