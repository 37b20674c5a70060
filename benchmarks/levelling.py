"""Crossovers and levelling on the Osborne survey, judged on crossings left out of the fit."""

import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import lsqr

from firmware_io.files.document import ReadOptions
from gmfield.magnetics.crossovers import at_rows
from gmfield.magnetics.levelling import level_errors_nt
from gmfield.store.store import Store
from gmfield.survey.importing import import_files
from gmfield.survey.magnetic.geometry import layout_of
from gmfield.survey.magnetic.levels import crossovers_among
from gmfield.survey.magnetic.pipeline import magnetic_result

OSBORNE = Path(__file__).parents[2] / "shared/fieldfiles/surveys/osborne/osborne-magnetic.csv.xz"

with tempfile.TemporaryDirectory() as folder:
    import_files(Path(folder) / "s.gmf", [OSBORNE], ReadOptions())
    with Store.open(Path(folder) / "s.gmf") as store:
        result = magnetic_result(store)
start = time.perf_counter()
layout, rows = layout_of(result.readings, result.lines, result.best_nt)
found = crossovers_among(result.readings, result.lines, result.best_nt, rows)
print(f"{len(found)} crossovers in {time.perf_counter() - start:.2f} s")


def damped_shifts(kept):
    count = len(kept)
    entries = (
        np.repeat([1.0, -1.0], count),
        (np.tile(np.arange(count), 2), np.r_[kept["line"], kept["tie"]]),
    )
    design = sparse.csr_array(entries, shape=(count, len(layout.lines)))
    return lsqr(design, kept["misfit_nt"], damp=1.0)[0][layout.line]


methods = {"none": lambda kept: np.zeros(len(rows)), "damped constant shifts": damped_shifts}
for kind in ("constant", "trend", "smooth"):
    methods[kind] = lambda kept, kind=kind: level_errors_nt(layout, kept, kind)
fold = np.random.default_rng(1).permutation(len(found)) % 10
for name, method in methods.items():
    left = found["misfit_nt"].to_numpy(copy=True)
    for out in (fold == k for k in range(10)):
        errors = method(found[~out])
        line, tie = (
            at_rows(errors, found[f"{side}_row"].to_numpy()[out]) for side in ("line", "tie")
        )
        left[out] -= line - tie
    print(
        f"{name}: median {np.median(np.abs(left)):.1f} nT, rms {np.sqrt(np.mean(left**2)):.1f} nT"
    )
