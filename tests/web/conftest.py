import re
import shutil
import subprocess
import sys

import pytest
from fastapi.testclient import TestClient
from playwright.sync_api import expect, sync_playwright

from gmfield.web.app import create_app

expect.set_options(timeout=60_000)


@pytest.fixture
def client(store):
    with TestClient(create_app(store.path), base_url="http://127.0.0.1:8750") as opened:
        yield opened


class Server:
    """`gmfield serve` in a process of its own, which keeps its port when started again."""

    def __init__(self, path):
        self.path = path
        self.port = "0"

    def start(self):
        command = ["-m", "gmfield", "serve", self.path, "--no-browser", "--port", self.port]
        self.process = subprocess.Popen([sys.executable, *command], stdout=subprocess.PIPE)
        announced = self.process.stdout.readline().decode()
        self.url, self.port = re.search(r"(http://127.0.0.1:(\d+)/)", announced).groups()

    def stop(self):
        self.process.terminate()
        self.process.communicate()


@pytest.fixture
def server(store):
    running = Server(store.path)
    running.start()
    yield running
    running.stop()


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("no Chromium is installed (on Debian: apt-get install chromium)")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def page(browser, server):
    """A touch screen far from UTC. Any console error or outside request fails the test."""
    context = browser.new_context(
        viewport={"width": 1280, "height": 800}, has_touch=True, timezone_id="Asia/Tokyo"
    )
    opened = context.new_page()
    opened.set_default_timeout(60_000)
    errors, requests = [], []
    opened.on("pageerror", lambda error: errors.append(str(error)))
    opened.on("console", lambda line: line.type == "error" and errors.append(line.text))
    opened.on("request", lambda request: requests.append(request.url))
    yield opened
    context.close()
    # The browser itself reports each attempt to reach a server that a test has stopped.
    assert [error for error in errors if "net::ERR_" not in error] == []
    assert [url for url in requests if not url.startswith((server.url, "data:", "blob:"))] == []
