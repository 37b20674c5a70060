import socket

import numpy as np
import pytest
from fastapi.testclient import TestClient

from gmfield.store.edits import Selection
from gmfield.web.app import create_app
from tests.surveys import START, add_series, at
from tests.web import walk

HOME = "http://127.0.0.1:8750"
START_MS = int(START.astype(np.int64)) / 1e6


@pytest.fixture
def client(store):
    return TestClient(create_app(store.path), base_url=HOME)


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "example.test:8750"},
        {"Host": "127.0.0.1.example.test"},
        {"Origin": "http://example.test"},
        {"Origin": "http://127.0.0.1:9999"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_other_sites_are_refused(client, headers):
    answer = client.get("/api/survey", headers=headers)
    assert answer.status_code == 403
    assert list(answer.json()) == ["error"]


def test_own_page_is_answered_and_may_load_nothing_from_outside(client):
    assert client.get("/api/survey", headers={"Origin": HOME}).json()["name"] == "survey.gmf"
    page = client.get("/", headers={"Host": "localhost:8750", "Sec-Fetch-Site": "cross-site"})
    assert page.status_code == 200
    assert page.headers["Content-Security-Policy"].startswith("default-src 'self';")


def test_an_empty_survey_has_nothing_to_draw_and_does_not_pass(client):
    assert client.get("/api/traces").json() == client.get("/api/traces/latest").json() == []
    assert client.get("/api/map").json()["grid"] is None
    assert client.get("/api/qc").json()["verdict"] != "pass"
    assert client.get("/api/depth?easting_m=0&northing_m=0").status_code == 400


def test_trace_is_in_time_order_and_keeps_a_spike_until_it_is_rejected(client, store):
    field_nt = np.full(50_000, 50_000.0)
    field_nt[31_234] = 50_003
    for half in (slice(25_000, None), slice(25_000)):
        add_series(store, "magnetic", time=at(np.arange(50_000)[half]), field_nt=field_nt[half])
    (trace,) = client.get("/api/traces?bins=50").json()
    assert trace["readings"] == 50_000
    assert len(trace["time_ms"]) <= 102
    assert trace["time_ms"][np.argmax(trace["field_nt"])] == pytest.approx(
        START_MS + 31_234_000, abs=0.01
    )
    spike_ns = int(at(31_234).astype(np.int64))
    store.edits.add("reject", Selection(start_ns=spike_ns, end_ns=spike_ns))
    span = {"start_ms": START_MS + 31_233_500, "end_ms": START_MS + 31_234_500}
    assert client.get("/api/traces", params=span).json()[0]["field_nt"] == [50_000, None, 50_000]


def test_map_has_its_peak_over_the_body(client, store):
    add_series(store, "magnetic", **walk.walk())
    grid = client.get("/api/map").json()["grid"]
    values = np.array(grid["values"], dtype=float)
    row, column = np.unravel_index(np.nanargmax(values), values.shape)
    assert grid["easting_m"][column] == pytest.approx(walk.EASTING_M, abs=1)
    assert grid["northing_m"][row] == pytest.approx(walk.NORTHING_M, abs=1)
    assert grid["unit"] == "nT"


def test_findings_are_those_of_the_command_line(client, store, cli):
    add_series(store, "magnetic", **walk.walk())
    walk.add_base(store, seconds=1000)
    served = client.get("/api/qc").json()
    printed = cli("qc", store.path, "--json", status=1).json
    assert served["verdict"] == "fail"
    assert served["findings"] == printed["findings"]


@pytest.mark.parametrize(
    ("query", "named"), [("traces?bins=0", "bins"), ("depth?easting_m=nan&northing_m=0", "easting")]
)
def test_a_bad_parameter_is_named(client, query, named):
    answer = client.get(f"/api/{query}")
    assert answer.status_code == 422
    assert named in answer.json()["error"]


def test_serve_explains_a_missing_survey_and_a_taken_port(cli, store, tmp_path):
    assert "no such survey" in cli("serve", tmp_path / "absent.gmf", status=2).stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = cli("serve", store.path, "--port", taken.getsockname()[1], status=2)
    assert "--port" in outcome.stderr
