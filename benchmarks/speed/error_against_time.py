"""The three codes' errors against their times, from one reference."""

import csv
from pathlib import Path

import numpy as np
from codes import SPECTRA, Keys, Run, run_camb, run_class, run_darkdecay
from matplotlib.figure import Figure

REFERENCE = Path(__file__).resolve().parents[2] / "tests/cases/data/planck/expected.tsv"
LOWEST_L, HIGHEST_L = 100, 2500
CAMB_SETTINGS: dict[str, Keys] = {
    "boost 0.7": {"AccuracyBoost": 0.7},
    "default": {},
    "boost 1.5": {"AccuracyBoost": 1.5, "lAccuracyBoost": 1.5, "lens_potential_accuracy": 2},
}
CLASS_SETTINGS: dict[str, Keys] = {
    "default": {},
    "raised": {
        **{"accurate_lensing": 1, "delta_l_max": 1000, "l_linstep": 30, "hyper_sampling_flat": 16},
        **{"perturbations_sampling_stepsize": 0.06, "l_max_ur": 30, "ur_fluid_trigger_tau_over_tau_k": 80},
    },
}


def error(run: Run) -> float:
    """The largest relative one in the lensed TT and EE."""
    assert run.lensed is not None
    columns = {"TT": 0, "EE": 1}
    with REFERENCE.open() as file:
        rows = [row for row in csv.reader(file, delimiter="\t") if row[0] == "cl_lensed.dat"]
    return max(
        abs(run.lensed[int(at) - 2, columns[name]] / float(expected) - 1)
        for _, name, at, expected, _ in rows
        if name in columns and LOWEST_L <= int(at) <= HIGHEST_L
    )


def median_run(program: str, accuracy: str) -> Run:
    """One short run alone would show the machine's noise."""
    runs = [run_darkdecay(program, SPECTRA | {"accuracy": accuracy}, spectra=True) for _ in range(15)]
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]


def draw(program: str, path: Path) -> None:
    run_camb(SPECTRA)  # Its first run fills its caches.
    runs = {
        "darkdecay": {name: median_run(program, name) for name in ("fast", "default", "high")},
        "CAMB": {name: run_camb(SPECTRA, **keys) for name, keys in CAMB_SETTINGS.items()},
        "CLASS": {name: run_class(SPECTRA | keys) for name, keys in CLASS_SETTINGS.items()},
    }
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    unit = runs["CAMB"]["default"].seconds
    for (code, family), colour in zip(runs.items(), ("#0072b2", "#e69f00", "#009e73"), strict=True):
        points = np.array([(run.seconds / unit, error(run)) for run in family.values()])
        axes.loglog(*points.T, "o-", color=colour, label=code)
        for name, point in zip(family, points, strict=True):
            axes.annotate(name, point, xytext=(5, 5), textcoords="offset points", fontsize=8, color=colour)
            print(f"{code}, {name}: time {point[0]:.3g}, error {point[1]:.1e}")
    axes.set(xlabel="time over CAMB's at its defaults", ylabel="largest error of lensed TT and EE")
    axes.margins(0.16)
    axes.legend()
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=100)
    print(f"wrote {path}")
