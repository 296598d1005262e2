"""Scans each parameter, and prints the largest step that any spectrum takes.

A step of height s among smooth values gives a sixth difference of 10 s. So does a wiggle that the scan does
not resolve, but that fades as the scan zooms in on it, while a step keeps its height.

Usage: python benchmarks/steps.py [--points N] [--non-linear FIT] [KEY ...]
"""

import argparse
from typing import NamedTuple

import numpy as np

import darkdecay

MODEL = {
    **{"N_ncdm": 1, "m_ncdm": 0.06, "N_ur": 2.0308, "k_max": 3, "tau_reio": 0.054},
    **{"omega_b": 0.0224, "omega_cdm": 0.12},
    **{"f_ddm": 0.3, "Gamma_ddm_over_H0": 2, "v_kick_ddm": 0.01},
}
RANGES = {
    "omega_b": (0.02, 0.025),
    "omega_cdm": (0.1, 0.14),
    "h": (0.62, 0.74),
    "tau_reio": (0.04, 0.16),
    "m_ncdm": (0.03, 0.3),
    "N_ur": (1.2, 3.2),
    "YHe": (0.2, 0.3),
    "n_s": (0.9, 1.02),
    "Omega_k": (-0.05, 0.05),
    "w0_fld": (-1.3, -0.7),
    "wa_fld": (-1, 0.5),
    "T_cmb": (2.6, 2.9),
    "r": (0.01, 0.3),
    "f_ddm": (0.05, 0.9),
    "Gamma_ddm_over_H0": (0.3, 10),
    "v_kick_ddm": (0.008, 0.012),
    "em_fraction_ddm": (1e-12, 1e-9),
    "a_t_ddm": (0.1, 0.9),
    "Gamma_ddm2_over_H0": (0.5, 5),
}
NEEDED_BY: dict[str, dict[str, object]] = {
    "w0_fld": {"Omega_Lambda": 0},
    "wa_fld": {"Omega_Lambda": 0, "w0_fld": -0.9},
    "r": {"modes": "s,t"},
    "a_t_ddm": {"Gamma_ddm_over_H0": None, "kappa_ddm": 2},
    "Gamma_ddm2_over_H0": {"parent_ddm2": "product_ddm", "v_kick_ddm2": 0.02},
}
K = np.geomspace(1e-3, 3, 100)
ORDER = 6
ZOOMS, ZOOM_POINTS = 7, 22  # Each is about three times finer.


class Roughness(NamedTuple):
    height: float
    where: str
    low: float  # The range of the parameter that holds it.
    high: float


def relative_spectra(inputs: dict[str, object]) -> dict[str, np.ndarray]:
    """Values whose changes are relative ones: logarithms, and for TE its coefficient of correlation."""
    model = darkdecay.solve({key: value for key, value in inputs.items() if value is not None})
    cl = {name: model.lensed_cl[name][2:] for name in ("tt", "ee", "te", "bb", "pp")}
    spectra = {name: np.log(spectrum) for name, spectrum in cl.items() if name != "te"}
    spectra["te"] = cl["te"] / np.sqrt(cl["tt"] * cl["ee"])
    spectra["pk"] = np.log(model.pk(K, nonlinear="non_linear" in inputs))
    return spectra


def scan(fixed: dict[str, object], key: str, low: float, high: float, points: int) -> dict[str, Roughness]:
    """The roughest place of the angular spectra, and that of P(k)."""
    values = (np.geomspace if low * high > 0 else np.linspace)(low, high, points)
    rows: dict[str, list[np.ndarray]] = {}
    for value in values:
        for name, spectrum in relative_spectra({**fixed, **NEEDED_BY.get(key, {}), key: value}).items():
            rows.setdefault(name, []).append(spectrum)
    found = {}
    for name, logs in rows.items():
        steps = np.abs(np.diff(logs, ORDER, axis=0)) / 10
        at, row = np.unravel_index(steps.argmax(), steps.shape)
        place = f"k = {K[row]:.2g}" if name == "pk" else f"l = {row + 2}"
        first, last = values[[at, at + ORDER]].tolist()
        found[name] = Roughness(steps.max(), f"{name}, {place}", first, last)
    return {"P(k)": found.pop("pk"), "C_l": max(found.values())}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("keys", nargs="*", default=list(RANGES))
    parser.add_argument("--points", type=int, default=150)
    parser.add_argument("--non-linear", choices=["halofit", "hmcode"])
    options = parser.parse_args()
    fixed: dict[str, object] = dict(MODEL)
    if options.non_linear:
        fixed["non_linear"] = options.non_linear
    for key in options.keys:
        for group, wiggle in scan(fixed, key, *RANGES[key], options.points).items():
            step = wiggle
            for _ in range(ZOOMS):
                step = scan(fixed, key, step.low, step.high, ZOOM_POINTS)[group]
            print(
                f"{key}, {group}: wiggle {wiggle.height:.1e} ({wiggle.where}); "
                f"step {step.height:.1e} at {step.low:.6g} ({step.where})",
                flush=True,
            )


if __name__ == "__main__":
    main()
