"""Fits the response's constants to the simulations that are not held out."""

import numpy as np
from scipy.optimize import least_squares

from .evaluator import Evaluator, shipped_constants, write_constants
from .models import MODELS, REDSHIFTS, Model
from .ratios import Ratios
from .runs import Array

#: P_cb, the counts and the haloes' make-up count for less than P_m, whose tolerance has the weight 1.
COLD_WEIGHT, COUNT_WEIGHT, COLD_SHARE_TOLERANCE = 0.3, 0.7, 0.1
#: Fewer haloes than this say nothing.
FEWEST_HALOES = 10


def power_tolerance(k: Array) -> Array:
    return np.where(k < 2.1, 0.02, 0.04)


def count_tolerance(counts: Array, twin_counts: Array) -> Array:
    """On the ratio of the counts: 15% of it, or twice the Poisson noise of the model's count."""
    return np.maximum(0.15 * counts, 2 * np.sqrt(np.maximum(counts, 1))) / twin_counts


def misses(evaluator: Evaluator, model: Model, ratios: Ratios) -> Array:
    """The model less the simulation, each over its tolerance and times its weight."""
    parts = []
    for z in REDSHIFTS:
        _, k, *simulated = ratios.power[ratios.power[:, 0] == z].T
        matter, cold = (evaluator.power(model, z, k) - simulated) / power_tolerance(k)
        parts += [matter, COLD_WEIGHT * cold]
        rows = ratios.haloes[(ratios.haloes[:, 0] == z) & (ratios.haloes[:, 3] >= FEWEST_HALOES)]
        _, masses, counts, twin_counts, mass, cold_mass = rows.T
        ratio, cold_share = evaluator.haloes(model, z, masses)
        parts.append(COUNT_WEIGHT * (ratio - counts / twin_counts) / count_tolerance(counts, twin_counts))
        seen = counts >= FEWEST_HALOES
        parts.append((cold_share[seen] - cold_mass[seen] / mass[seen]) / COLD_SHARE_TOLERANCE)
    return np.concatenate(parts)


def refit(evaluator: Evaluator) -> None:
    """Starts from the constants in the header, and rewrites them. The loss is mild on noisy bins."""
    simulations = [(model, Ratios.read(model)) for model in MODELS if not model.held_out]

    def residuals(values: Array) -> Array:
        evaluator.set_constants(values)
        return np.concatenate([misses(evaluator, model, ratios) for model, ratios in simulations])

    start = shipped_constants()
    best = least_squares(
        residuals,
        list(start.values()),
        bounds=(0, 9),
        loss="soft_l1",
        x_scale="jac",
        diff_step=1e-4,
        ftol=1e-5,
    )
    constants = dict(zip(start, best.x, strict=True))
    write_constants(constants)
    for name, value in constants.items():
        print(f"{name:18} {start[name]:7.3f} -> {value:7.3f}")
    miss = np.sqrt(np.mean(best.fun**2))
    print(f"{best.fun.size} values from {len(simulations)} models miss by {miss:.3f} of a tolerance, r.m.s.")
