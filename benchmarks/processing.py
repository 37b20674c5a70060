"""A simulated million readings through variation, IGRF and QC; and a 10,000-station network."""

import tempfile
import time
from pathlib import Path

from gmfield.store.store import Store
from gmfield.survey.checks import check_survey
from gmfield.survey.gravity.pipeline import gravity_result
from gmfield.survey.magnetic.pipeline import magnetic_result
from tests.flights import Flight
from tests.networks import Network


def timed(what, work, store):
    start = time.perf_counter()
    work(store)
    print(f"{what}: {time.perf_counter() - start:.2f} s")


with tempfile.TemporaryDirectory() as folder:
    with Store.open(Path(folder) / "m.gmf", create=True) as store:
        flight = Flight(lines=91, ties=9, length_m=2000, spacing_m=20, speed_m_s=10, rate_hz=50)
        flight.save(store)
        timed(f"{len(flight.seconds):,} readings processed", magnetic_result, store)
        timed("all checks on them", check_survey, store)
    with Store.open(Path(folder) / "g.gmf", create=True) as store:
        Network(days=250, new=40, meters=4).save(store)
        timed("10,000 stations loaded, corrected, adjusted and reduced", gravity_result, store)
