"""The paper's table of run times, and its claims about them, as ratios to CAMB's time for LCDM."""

from __future__ import annotations

import json
import resource
import statistics
import sys
import time
from pathlib import Path

from drawing import Drawing, markdown_table
from runs import COSMOLOGY, HUBBLE, K_MAX, Keys, Runs, decay, execute, progress

KICKS = (0.001, 0.01, 0.1)
OUTPUT: Keys = {"output": "tCl,pCl,lCl,mPk", "lensing": "yes", "l_max_scalars": 3000, "P_k_max_1/Mpc": K_MAX}
TWICE: Keys = {"ddm_method": "iterative", "N_iter_ddm": 2}
ROWS: dict[str, Keys] = {
    "iterative, N_iter = 1": TWICE | {"N_iter_ddm": 1},
    "iterative, N_iter = 2": TWICE,
    "iterative, N_iter = 3": TWICE | {"N_iter_ddm": 3},
    "iterative, N_iter = 2, no small-scale approximation": TWICE | {"ddm_small_scale_approximation": "no"},
    "iterative, N_iter = 2, k to 48/Mpc": TWICE | {"P_k_max_1/Mpc": 16 * K_MAX},
    "hierarchy": {"ddm_method": "hierarchy"},
    "direct": {},
}


def camb_seconds() -> float:
    """CPU time for the same outputs."""
    import camb  # noqa: PLC0415 - only this table needs it

    names = {"ombh2": "omega_b", "omch2": "omega_cdm", "tau": "tau_reio", "YHe": "YHe", "mnu": "m_ncdm"}
    values = {name: COSMOLOGY[key] for name, key in names.items()}
    parameters = camb.set_params(H0=100 * HUBBLE, lmax=3000, lens_potential_accuracy=1, **values)
    parameters.set_matter_power(redshifts=[0], kmax=K_MAX)
    parameters.NonLinear = "NonLinear_none"
    start = time.process_time()
    camb.get_results(parameters)
    return time.process_time() - start


def our_seconds(runs: Runs, keys: Keys) -> float:
    """CPU time of the whole process."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    execute(runs.program, keys, runs.folder / "timed")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def measure(runs: Runs) -> dict[str, list[float]]:
    camb_seconds()  # Its first run fills its caches.
    theirs, ours = [], {}
    for index, (name, keys) in enumerate(progress(list(ROWS.items()), "times")):
        ours[name] = [our_seconds(runs, OUTPUT | decay(0.1, 1, kick) | keys) for kick in KICKS]
        if index % 4 == 0:
            theirs.append(camb_seconds())
    return {name: [seconds / statistics.median(theirs) for seconds in row] for name, row in ours.items()}


def runtime_table(runs: Runs) -> Drawing:
    def draw(_: Path) -> str:
        kept = runs.folder / "runtime.json"  # Whole or not at all, so that its times are from one sitting.
        if not kept.exists():
            try:
                kept.write_text(json.dumps(measure(runs)))
            except ModuleNotFoundError as error:
                sys.exit(f"The table of run times needs `pip install {error.name}`.")
        rows = [
            [name] + [f"{ratio:.3g}" for ratio in row] for name, row in json.loads(kept.read_text()).items()
        ]
        header = ["Method"] + [f"kick {kick:g}" for kick in KICKS]
        return markdown_table("CPU time over CAMB's for ΛCDM", header, rows)

    return draw
