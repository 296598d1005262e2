"""Scans each parameter, and prints the largest step that any spectrum takes.

A step of height s among smooth values gives a sixth difference of 10 s. So does a wiggle that the scan does
not resolve, but that fades as the scan zooms in on it, while a step keeps its height.

Usage: python benchmarks/steps.py [POINTS] [KEY ...]
"""

import sys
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
    "f_ddm": (0.05, 0.9),
    "Gamma_ddm_over_H0": (0.3, 10),
    "v_kick_ddm": (0.008, 0.012),
}
K = np.geomspace(1e-3, 3, 100)
ORDER = 6
ZOOMS, ZOOM_POINTS = 7, 22  # Each is about three times finer.


class Roughness(NamedTuple):
    height: float
    where: str
    low: float  # The range of the parameter that holds it.
    high: float


def scan(key: str, low: float, high: float, points: int) -> dict[str, Roughness]:
    """The roughest place of the angular spectra, and that of P(k)."""
    values = np.geomspace(low, high, points)
    rows: dict[str, list[np.ndarray]] = {}
    for value in values:
        model = darkdecay.solve({**MODEL, key: value})
        spectra = {name: model.lensed_cl[name][2:] for name in ("tt", "ee", "bb", "pp")}
        for name, spectrum in {**spectra, "pk": model.pk(K)}.items():
            rows.setdefault(name, []).append(np.log(spectrum))
    found = {}
    for name, logs in rows.items():
        steps = np.abs(np.diff(logs, ORDER, axis=0)) / 10
        at, row = np.unravel_index(steps.argmax(), steps.shape)
        place = f"k = {K[row]:.2g}" if name == "pk" else f"l = {row + 2}"
        first, last = values[[at, at + ORDER]].tolist()
        found[name] = Roughness(steps.max(), f"{name}, {place}", first, last)
    return {"P(k)": found.pop("pk"), "C_l": max(found.values())}


def main(points: int, keys: list[str]) -> None:
    for key in keys:
        for group, wiggle in scan(key, *RANGES[key], points).items():
            step = wiggle
            for _ in range(ZOOMS):
                step = scan(key, step.low, step.high, ZOOM_POINTS)[group]
            print(
                f"{key}, {group}: wiggle {wiggle.height:.1e} ({wiggle.where}); "
                f"step {step.height:.1e} at {step.low:.6g} ({step.where})",
                flush=True,
            )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 150, sys.argv[2:] or list(RANGES))
