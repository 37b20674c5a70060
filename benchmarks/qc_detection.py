"""How often the checks find planted faults, and leave clean simulated surveys alone."""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from gmfield.store.store import Store
from gmfield.survey.checks import check_survey
from tests import faults

SEEDS = int(sys.argv[1]) if len(sys.argv) > 1 else 100
# Each seed has one clean survey, and this many with one fault each.
FAULTS_IN_SEED = 3


def checked(make, seed, fault=None):
    with (
        tempfile.TemporaryDirectory() as folder,
        Store.open(Path(folder) / "s.gmf", create=True) as store,
    ):
        make(store, seed, fault)
        return check_survey(store)


for make, kinds in (
    (faults.magnetic_survey, faults.MAGNETIC),
    (faults.gravity_survey, faults.GRAVITY),
):
    verdicts, alarms, missed = Counter(), Counter(), Counter()
    for seed in range(SEEDS):
        clean = checked(make, seed)
        verdicts[clean.verdict] += 1
        alarms.update(found.check for found in clean.findings)
        for turn in range(seed * FAULTS_IN_SEED, (seed + 1) * FAULTS_IN_SEED):
            fault = kinds[turn % len(kinds)]
            if fault.__name__ not in {found.check for found in checked(make, seed, fault).findings}:
                missed[fault.__name__] += 1
    total = SEEDS * FAULTS_IN_SEED
    print(f"{make.__name__}: found {total - missed.total()} of {total}, missing {dict(missed)}")
    print(f"  clean surveys: {dict(verdicts)}, from {dict(alarms)}")
