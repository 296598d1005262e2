"""Rewrites the lensed rows of tests/cases/data/dcdm_late from CLASS (`pip install classy`) with RECFAST.

With HyRec, CLASS moves recombination by 1e-3 in x_e when dark matter decays ten billion years later, and
that shifts the damping tail by up to 1.4e-3. With RECFAST it does not. This prints both shifts.
"""

from pathlib import Path

import classy
import numpy as np

CASE = Path(__file__).parent.parent / "tests/cases/data/dcdm_late"
PRECISION = {"l_max_dr": 51, "accurate_lensing": 1, "delta_l_max": 1000, "l_linstep": 18, "l_logstep": 1.06}


def solve(name: str, settings: dict[str, float | str]) -> classy.Class:
    lines = (line.partition("=") for line in (CASE / name).read_text().splitlines())
    parameters = {key.strip(): value.strip() for key, _, value in lines}
    for key in ("write_background", "z_pk", "P_k_max_1/Mpc", "output", "lensing", "l_max_scalars"):
        del parameters[key]
    solution = classy.Class()
    solution.set(parameters | settings)
    solution.compute()
    return solution


def main() -> None:
    names = ("input.ini", "baseline.ini")
    for recombination in ("HyRec", "RECFAST"):
        tables = [solve(name, {"recombination": recombination}).get_thermodynamics() for name in names]
        with_decays, without = (np.interp(1000, table["z"], table["x_e"]) for table in tables)
        print(f"{recombination}: the decays change x_e(z = 1000) by {with_decays / without - 1:.1e}")

    spectra: dict[str, float | str] = {"output": "tCl,pCl,lCl", "lensing": "yes", "l_max_scalars": 3000}
    model, baseline = (solve(name, spectra | PRECISION).lensed_cl(3000) for name in names)
    rows = [line.split("\t") for line in (CASE / "expected.tsv").read_text().splitlines()]
    for row in rows:
        if row[0] == "cl_lensed.dat":
            column, multipole = row[1].lower(), int(row[2])
            row[3] = f"{model[column][multipole] / baseline[column][multipole]:.8g}"
    (CASE / "expected.tsv").write_text("".join("\t".join(row) + "\n" for row in rows))


if __name__ == "__main__":
    main()
