"""Sets darkdecay's lensed spectra beside CAMB's lensing of darkdecay's own unlensed spectra.

    python benchmarks/lensing_against_camb.py build/darkdecay

CAMB is given the spectra far past l_max, so the differences include the effect of darkdecay's margins.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from camb.correlations import lensed_cls
from numpy.typing import NDArray

INPUT = Path(__file__).parents[1] / "tests/cases/data/halofit/input.ini"
L_INPUT = 15000


def spectra(program: str, file: str, *settings: str) -> NDArray[np.float64]:
    """The columns l, TT, EE, TE, BB and phiphi of one output file, in rows from l = 0."""
    with tempfile.TemporaryDirectory() as folder:
        command = [
            program,
            str(INPUT),
            f"root={folder}/run",
            "overwrite_root=yes",
            *settings,
        ]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        table = np.loadtxt(f"{folder}/run_{file}")[:, :6]
    return np.vstack([np.zeros((2, 6)), table])


def main(program: str) -> None:
    print("accuracy  l_max  largest difference in TT, EE, BB, and TE over sqrt(TT EE)")
    for accuracy in ("fast", "default", "high"):
        ell, tt, ee, te, bb, pp = spectra(
            program,
            "cl.dat",
            f"accuracy={accuracy}",
            f"l_max_scalars={L_INPUT}",
            "lensing=no",
        ).T
        camb = lensed_cls(
            np.column_stack([tt, ee, bb, te]), pp * ell * (ell + 1), lmax_lensed=3000
        )
        for l_max in (100, 2500, 3000):
            settings = (f"accuracy={accuracy}", f"l_max_scalars={l_max}")
            # The change that lensing makes, so that the two runs' unlensed spectra need not be alike.
            change = spectra(program, "cl_lensed.dat", *settings) - spectra(
                program, "cl.dat", *settings
            )
            ours = (
                change[:, [1, 2, 4, 3]] + np.column_stack([tt, ee, bb, te])[: l_max + 1]
            )[2:]
            theirs = camb[2 : l_max + 1]
            scale = np.column_stack(
                [theirs[:, :3], np.sqrt(theirs[:, 0] * theirs[:, 1])]
            )
            errors = np.abs((ours - theirs) / scale).max(axis=0)
            print(
                f"{accuracy:9} {l_max:5} ",
                "  ".join(f"{error:.1e}" for error in errors),
            )


if __name__ == "__main__":
    main(sys.argv[1])
