"""Checks that the spectra are smooth in the parameters: `smoothness.py PROGRAM [KEY=VALUE ...]`.

Central differences of ln C_l and ln P with steps of 1% and 0.1% are compared, in units of the
derivative's largest value. It fails if any differ by more than 1%.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

FIDUCIAL = {
    "h": 0.6732,
    "omega_b": 0.022383,
    "omega_cdm": 0.12011,
    "tau_reio": 0.0543,
    "A_s": 2.1e-9,
    "n_s": 0.966,
    "f_ddm": 0.1,
    "Gamma_ddm_over_H0": 1.0,
    "v_kick_ddm": 0.01,
}
FIXED = (
    "N_ur = 2.0308\nN_ncdm = 1\nm_ncdm = 0.06\noutput = tCl,pCl,lCl,mPk\nlensing = yes\nP_k_max_1/Mpc = 3\n"
)
WAVENUMBERS = np.geomspace(1e-3, 4, 400)  # h/Mpc
LIMIT = 0.01


def log_spectra(program: str, parameters: dict[str, float]) -> dict[str, NDArray[np.float64]]:
    with tempfile.TemporaryDirectory() as scratch:
        ini = Path(scratch, "model.ini")
        lines = "".join(f"{key} = {value!r}\n" for key, value in parameters.items())
        ini.write_text(f"{FIXED}{lines}root = {scratch}/out\noverwrite_root = yes\n")
        subprocess.run([program, ini], check=True, stdout=subprocess.DEVNULL)
        cl = np.loadtxt(Path(scratch, "out_cl_lensed.dat"))
        power = CubicSpline(*np.log(np.loadtxt(Path(scratch, "out_pk.dat"))).T)
    columns = {"TT": 1, "EE": 2, "phiphi": 5}
    return {name: np.log(cl[:, i]) for name, i in columns.items()} | {"P": power(np.log(WAVENUMBERS))}


def derivatives(
    program: str, centre: dict[str, float], key: str, step: float
) -> dict[str, NDArray[np.float64]]:
    up, down = (log_spectra(program, centre | {key: centre[key] * (1 + sign * step)}) for sign in (1, -1))
    return {name: (up[name] - down[name]) / (2 * step) for name in up}


def main() -> int:
    program, *settings = sys.argv[1:]
    centre = FIDUCIAL | {key: float(value) for key, value in (setting.split("=") for setting in settings)}
    worst = 0.0
    print("Difference between the two steps, and (in brackets) the largest d ln X / d ln parameter")
    for key in FIDUCIAL:
        coarse, fine = (derivatives(program, centre, key, step) for step in (0.01, 0.001))
        row = f"{key:18}"
        for name in coarse:
            if key == "tau_reio" and name in ("P", "phiphi"):  # Matter barely feels reionisation.
                continue
            largest = np.abs(coarse[name]).max()
            error = np.abs(fine[name] - coarse[name]).max() / largest
            worst = max(worst, error)
            row += f"  {name} {error:7.2%} ({largest:.0e})"
        print(row, flush=True)
    print(f"worst {worst:.2%}, limit {LIMIT:.0%}")
    return int(worst > LIMIT)


if __name__ == "__main__":
    sys.exit(main())
