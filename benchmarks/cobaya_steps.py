"""The cost of a step in Cobaya: our layer's share of a full one, and a fast one's.

python benchmarks/cobaya_steps.py

The likelihood asks for what Planck's and a BAO survey's do, and costs nothing. Cobaya's own work is
counted apart, from the same model with nothing to compute.
"""

import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from cobaya.likelihood import Likelihood
from cobaya.model import get_model

from darkdecay import _core

STEPS = 101
REDSHIFTS = np.array([0.3, 0.51, 0.71, 0.93, 1.32, 1.48, 2.33])
SLOW = {"theta_s_100": 1.0419, "omega_b": 0.0224, "omega_cdm": 0.12, "tau_reio": 0.054}
DECAY = {"f_ddm": 0.1, "Gamma_ddm_over_H0": 1, "v_kick_ddm": 0.01}
FAST = {"A_s": 2.1e-9, "n_s": 0.965}


class Survey(Likelihood):
    def get_requirements(self) -> dict[str, Any]:
        distances = {name: {"z": REDSHIFTS} for name in ("Hubble", "angular_diameter_distance")}
        return {"Cl": dict.fromkeys(("tt", "te", "ee", "pp"), 2508), "rdrag": None, **distances}

    def logp(self, **_: Any) -> float:
        self.provider.get_Cl(ell_factor=True)
        self.provider.get_Hubble(REDSHIFTS)
        self.provider.get_angular_diameter_distance(REDSHIFTS)
        return -self.provider.get_param("rdrag")


class SolverClock:
    """Adds up the time spent inside the compiled solver."""

    def __init__(self) -> None:
        self.seconds = 0.0
        for name in ("solve", "solve_transfers"):
            setattr(_core, name, self.timed(getattr(_core, name)))

    def timed(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def call(*arguments: Any) -> Any:
            start = time.perf_counter()
            result = function(*arguments)
            self.seconds += time.perf_counter() - start
            return result

        return call


def main() -> None:
    values = SLOW | DECAY | FAST
    priors = {name: {"prior": {"min": 0.5 * value, "max": 2 * value}} for name, value in values.items()}
    theory = {"threads": 1, "extra_args": {"N_ur": 2.0308, "N_ncdm": 1, "m_ncdm": 0.06}}
    model = get_model(
        {
            "params": priors | {"H0": None, "sigma8": None, "Omega_m": None},
            "likelihood": {"survey": Survey},
            "theory": {"darkdecay.cobaya.DarkDecay": theory},
        }
    )
    clock = SolverClock()

    def step(name: str, change: float) -> tuple[float, float]:
        values[name] *= 1 + change
        clock.seconds, start = 0, time.perf_counter()
        assert np.isfinite(model.logposterior(values).logpost)
        return time.perf_counter() - start, clock.seconds

    layers, fasts, fulls = [], [], []
    for _ in range(STEPS):
        (full, solver), (fast, _), (idle, _) = step("omega_cdm", 1e-4), step("A_s", 1e-4), step("A_s", 0)
        layers.append((full - solver - idle) / solver)
        fasts.append(fast / full)
        fulls.append(full)
    print(f"A full step takes {1e3 * statistics.median(fulls):.1f} ms.")
    print(f"The layer adds {statistics.median(layers):.1%} to the solver's time.")
    print(f"A fast step costs {statistics.median(fasts):.2f} of a full one.")


if __name__ == "__main__":
    main()
