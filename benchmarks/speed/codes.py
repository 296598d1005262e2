"""One workload, timed in darkdecay, CAMB and CLASS."""

import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Keys = dict[str, Any]

# The model of tests/cases/data/planck.
COSMOLOGY: Keys = {
    **{"h": 0.6732, "omega_b": 0.022383, "omega_cdm": 0.12011, "tau_reio": 0.0543, "YHe": 0.2454},
    **{"A_s": 2.1005e-9, "n_s": 0.96605, "N_ur": 2.02933, "N_ncdm": 1, "m_ncdm": 0.06, "T_ncdm": 0.716369},
}
SPECTRA: Keys = {"output": "tCl,pCl,lCl,mPk", "lensing": "yes", "l_max_scalars": 3000, "P_k_max_1/Mpc": 3}
POWER: Keys = {"output": "mPk", "P_k_max_1/Mpc": 3}
CLASS_STAGES = {
    "thermodynamics": "homogeneous",
    "perturbations": "perturbations",
    "harmonic": "line of sight",
}


def decay(fraction: float, rate_over_h0: float, kick: float) -> Keys:
    return {"f_ddm": fraction, "Gamma_ddm_over_H0": rate_over_h0, "v_kick_ddm": kick}


@dataclass
class Run:
    seconds: float
    stages: dict[str, float]
    lensed: NDArray[np.float64] | None = None  # l(l+1) C_l / 2 pi of TT and EE, from l = 2.


def command(program: str, keys: Keys, folder: str, *options: str) -> list[str]:
    keys = COSMOLOGY | keys | {"root": f"{folder}/run", "overwrite_root": "yes"}
    return [program, *(f"{key}={value}" for key, value in keys.items()), *options]


def run_darkdecay(program: str, keys: Keys, *options: str, spectra: bool = False) -> Run:
    """Cold, as a whole process, with its files."""
    with tempfile.TemporaryDirectory() as folder:
        arguments = command(program, keys, folder, "--timings", *options)
        start = time.perf_counter()
        text = subprocess.run(arguments, capture_output=True, text=True, check=True).stdout
        seconds = time.perf_counter() - start
        lensed = np.loadtxt(Path(folder, "run_cl_lensed.dat"))[:, 1:3] if spectra else None
    rows = [line.split() for line in text.rsplit("wrote ", 1)[1].splitlines()[1:]]
    return Run(seconds, {name.replace("_", " "): float(value) for name, value in rows}, lensed)


def camb_cosmology() -> Keys:
    """COSMOLOGY, in CAMB's names."""
    names = {"ombh2": "omega_b", "omch2": "omega_cdm", "tau": "tau_reio", "As": "A_s", "ns": "n_s"}
    values = {name: COSMOLOGY[key] for name, key in (names | {"YHe": "YHe", "mnu": "m_ncdm"}).items()}
    return values | {"H0": 100 * COSMOLOGY["h"]}


def run_camb(keys: Keys, **precision: Any) -> Run:
    """LCDM, inside this process. One call of CAMB's holds its perturbations and its line of sight."""
    import camb  # noqa: PLC0415 - after OMP_NUM_THREADS is set

    l_max = keys.get("l_max_scalars", 0)
    ranges = {"lmax": l_max, "lens_potential_accuracy": 1} if l_max else {"WantCls": False}
    parameters = camb.set_params(**camb_cosmology(), **(ranges | precision))
    parameters.set_matter_power(redshifts=[0], kmax=keys["P_k_max_1/Mpc"], silent=True)
    parameters.NonLinear = "NonLinear_none"
    marks = [time.perf_counter()]
    camb.get_background(parameters)
    marks.append(time.perf_counter())
    results = camb.get_transfer_functions(parameters)
    marks.append(time.perf_counter())
    results.calc_power_spectra()
    marks.append(time.perf_counter())
    homogeneous, transfers, spectra = np.diff(marks).tolist()
    stages = {"homogeneous": homogeneous, "perturbations": transfers - homogeneous, "lensing": spectra}
    return Run(transfers + spectra, stages, results.get_lensed_scalar_cls(l_max)[2:, :2] if l_max else None)


def run_class(keys: Keys, stages: bool = False) -> Run:
    """LCDM, inside this process. Its stages are differences between solves that stop after each."""
    import classy  # noqa: PLC0415 - after OMP_NUM_THREADS is set

    marks = {}
    for level, name in ((CLASS_STAGES if stages else {}) | {"lensing": "lensing"}).items():
        cosmos = classy.Class()
        cosmos.set(COSMOLOGY | keys)
        start = time.perf_counter()
        cosmos.compute([level])
        marks[name] = time.perf_counter() - start
    cl = cosmos.lensed_cl(keys["l_max_scalars"])
    lensed = (np.array([cl["tt"], cl["ee"]]) * cl["ell"] * (cl["ell"] + 1) / (2 * np.pi)).T[2:]
    return Run(marks["lensing"], dict(zip(marks, np.diff([0, *marks.values()]), strict=True)), lensed)
