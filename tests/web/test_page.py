import re

import pytest
from playwright.sync_api import expect

from tests.surveys import add_series
from tests.web import walk


def plotted(page, selector, expression):
    """Wait until `expression`, of the plot `p`, is true or not empty, and return it."""
    script = f"() => {{ const p = document.querySelector('{selector}'); "
    script += f"return p?.data && {expression}; }}"
    return page.wait_for_function(script, timeout=60_000).json_value()


def tap_map(page, easting_m, northing_m):
    x, y = plotted(
        page,
        ".plot.map",
        f"[['xaxis', {easting_m}], ['yaxis', {northing_m}]]"
        ".map(([name, m]) => p._fullLayout[name]._offset + p._fullLayout[name].l2p(m))",
    )
    page.locator(".plot.map").tap(position={"x": x, "y": y})


def test_a_logged_survey_grows_from_nothing_through_a_restart(page, server, store):
    page.goto(server.url)
    expect(page.get_by_text("Nothing to map yet")).to_be_visible()
    expect(page.get_by_text("Simulated data")).to_have_count(0)

    whole, early = walk.walk(), 8 * walk.PER_LINE
    store.documents.put("survey", "simulated", True)
    series = add_series(
        store, "magnetic", origin="port", **{name: rows[:early] for name, rows in whole.items()}
    )
    expect(page.get_by_text("Simulated data")).to_be_visible()
    assert plotted(page, ".plot.map", "p.data[0].x.at(-1)") < 25
    assert plotted(page, ".plot.trace", "p.data[0].x[0]") == "2024-03-15T23:50:00.000"
    expect(page.get_by_text("Rover: nothing since 2024-03-16 00:06:07 UTC")).to_be_visible()

    server.stop()
    expect(page.get_by_text("No connection to gmfield")).to_be_visible()
    store.series.append(series, {name: rows[early:] for name, rows in whole.items()})
    server.start()
    expect(page.locator("[data-role=rover]")).to_contain_text(f"{whole['field_nt'][-1]:.2f} nT")
    expect(page.get_by_text("No connection to gmfield")).to_have_count(0)
    plotted(page, ".plot.map", "p.data[0].x.at(-1) >= 40")


def test_tapping_an_anomaly_gives_its_depth_at_every_screen_size(page, server, store):
    add_series(store, "magnetic", **walk.walk())
    walk.add_base(store, seconds=1000)
    page.goto(server.url)
    expect(page.locator(".verdict")).to_contain_text("Fail")
    expect(page.locator(".finding").first).to_contain_text("base")

    walk.add_base(store)
    expect(page.locator(".verdict")).to_contain_text("Pass")
    plotted(page, ".plot.map", "p.data[0].x.at(-1) >= 40")
    tap_map(page, walk.EASTING_M + 1, walk.NORTHING_M - 1)
    answer = page.locator(".depth .figure")
    expect(answer).to_contain_text("below the sensor")
    depth_m = float(re.search(r"[\d.]+", answer.inner_text())[0])
    assert depth_m == pytest.approx(walk.DEPTH_M, rel=0.05)
    expect(page.locator(".plot.section svg").first).to_be_visible()

    page.get_by_role("button", name="Night").click()
    plotted(page, ".plot.section", "p.layout.paper_bgcolor !== '#fff'")
    for width, height in ((1280, 800), (800, 1280), (390, 844)):
        page.set_viewport_size({"width": width, "height": height})
        page.wait_for_function("() => document.documentElement.scrollWidth <= innerWidth")
        for control in page.locator("button:visible, select:visible").all():
            box = control.bounding_box()
            assert min(box["width"], box["height"]) >= 48
            assert box["x"] + box["width"] <= width - 8


def test_zooming_the_whole_trace_fetches_the_readings_in_view(page, server, store):
    add_series(store, "magnetic", **walk.walk())
    page.goto(server.url)
    page.get_by_label("Span of time").select_option("whole")
    plotted(page, ".plot.trace", "p.data[0].x[0] === '2024-03-15T23:50:00.000'")
    plotted(
        page, ".plot.trace", "Plotly.relayout(p, 'xaxis.range', ['2024-03-16', '2024-03-16 00:01'])"
    )
    plotted(page, ".plot.trace", "p.data[0].x.length === 62")
    assert plotted(page, ".plot.trace", "p.data[0].x[1]") == "2024-03-16T00:00:00.000"
