"""Whole field days, by touch alone."""

import subprocess
import sys

import pandas as pd
import pytest
from playwright.sync_api import expect

from gmfield.acquire.control import logger_status, stop_logger
from gmfield.store.frames import load_frame
from tests.web.pages import card, plotted, press, visit


@pytest.fixture
def simulator(store):
    command = [sys.executable, "-m", "gmfield", "simulate", "g882+nmea"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        yield process
        process.terminate()
    stop_logger(store.path)


def test_a_live_session_outlives_the_page_and_the_server(page, server, store, simulator):
    page.goto(server.url)
    card(page, "Instruments").get_by_role("link", name="Log an instrument").tap()
    page.get_by_label("Port").fill(simulator.stdout.readline().strip())
    page.get_by_role("combobox", name="Instrument").select_option("g882+nmea")
    press(page, "Start logging")
    rover = page.locator("[data-role=rover]")
    expect(rover).to_contain_text("nT")
    expect(page.locator("[data-role=fix]")).to_contain_text("GNSS")
    press(page, "Start line 1")
    expect(page.get_by_role("button", name="End line 1")).to_be_visible()
    page.get_by_label("Line name, or text").fill("<b>fence")
    press(page, "Note")
    expect(page.get_by_role("log")).to_contain_text("Note <b>fence")

    server.stop()
    expect(page.get_by_role("alert")).to_contain_text("No connection to gmfield")
    expect(rover).to_contain_text("Stale")
    server.start()
    expect(rover).not_to_contain_text("Stale")
    page.reload()
    press(page, "End line 1")
    plotted(page, ".trace", "p.data[0].y.length > 20")
    plotted(page, ".plot.map", "p.data[0].x.length > 2")

    page.evaluate(
        "() => { OscillatorNode.prototype.start = () => (window.beeped = true); "
        "OscillatorNode.prototype.stop = () => {}; }"
    )
    simulator.terminate()
    expect(page.get_by_role("alert")).to_contain_text("Port lost")
    expect(rover).to_contain_text("Stale")
    page.wait_for_function("() => window.beeped")
    press(page, "Stop logging: Rover")
    press(page, "Stop logging: Rover? Tap again")
    expect(page.get_by_text("Everything is saved")).to_be_visible()
    assert logger_status(store.path) == []
    readings = load_frame(store, "magnetic")
    assert readings["time"].diff().max() < pd.Timedelta(seconds=2)
    assert set(readings["line"]) == {"", "1"}

    visit(page, "Dial readings")
    page.get_by_label("Station").fill("B1")
    page.get_by_label("Dial constant").fill("0,1")
    for key in [*"2319", "Erase", *".5", "Record"]:
        press(page, key)
    expect(card(page, "Just entered")).to_contain_text("B1: 231.5 → 23.150 mGal")
