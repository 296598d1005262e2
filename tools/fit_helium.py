"""Fits the primordial helium fraction of src/thermal/nucleosynthesis.cpp.

Runs PRIMAT (Pitrou, Coc, Uzan and Vangioni 2018; `pip install primat`) at its defaults on a grid of
Chebyshev nodes, and prints the coefficients as C++, with the fit's error at points between the nodes.
"""

import numpy as np
from numpy.polynomial import chebyshev
from primat.backend import run_bbn

OMEGA_B = (0.002, 0.25)
N_EFF = (0.05, 12.0)  # PRIMAT takes no less than 0.044.
# Photons, electrons and positrons in units of one neutrino species: H^2 is proportional to this plus N_eff.
PLASMA = 22 / 7
STANDARD_N_EFF = 3.044
DEGREES = (6, 4)


def helium(x: float, y: float) -> float:
    """Y_He by mass at a point of [-1, 1]^2, which is linear in ln omega_b and in ln H."""
    omega_b = np.exp(np.interp(x, (-1, 1), np.log(OMEGA_B)))
    n_eff = np.exp(np.interp(y, (-1, 1), np.log(np.add(N_EFF, PLASMA)))) - PLASMA
    return float(run_bbn({"Omegabh2": float(omega_b), "DeltaNeff": float(n_eff) - STANDARD_N_EFF})["YPCMB"])


def main() -> None:
    x, y = (grid.ravel() for grid in np.meshgrid(*(chebyshev.chebpts2(degree + 3) for degree in DEGREES)))
    values = [helium(*point) for point in zip(x, y, strict=True)]
    solution = np.linalg.lstsq(chebyshev.chebvander2d(x, y, DEGREES), values, rcond=None)[0]
    coefficients = solution.reshape(DEGREES[0] + 1, DEGREES[1] + 1).round(8)
    for row in coefficients:
        print("    {" + ", ".join(f"{value:.8f}" for value in row) + "},")

    points = np.random.default_rng(1).uniform(-1, 1, (20, 2))
    error = max(abs(chebyshev.chebval2d(u, v, coefficients) - helium(u, v)) for u, v in points)
    print(f"// Largest error at {len(points)} other points: {error:.1e}")


if __name__ == "__main__":
    main()
