"""The iterative method's convergence, in iterations and in momentum bins."""

from __future__ import annotations

from itertools import product
from pathlib import Path

import numpy as np
from drawing import Drawing, markdown_table, power_error, save
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from runs import POWER, SPECTRA, Array, Keys, Runs, decay

FRACTIONS = (0.1, 0.5, 1.0)
KICKS = (0.001, 0.1, 1.0)
RATES = (1e-4, 1e-3, 1e-2, 1e-1)  # 1/Mpc
ITERATIONS = (1, 2, 3, 5)
REFERENCE = 10
# Each difference is between runs with the same grids, so coarse ones serve.
COARSE: Keys = {"ddm_method": "iterative", "N_q_ddm": 20, "accuracy": "fast"}


def draw_maps(errors: Array, label: str, path: Path) -> None:
    """`errors` is indexed by kick, fraction, rate and iterations."""
    figure = Figure(figsize=(7.2, 6), layout="constrained")
    grid = figure.subplots(len(KICKS), len(FRACTIONS), sharex=True, sharey=True, squeeze=False)
    lowest = 1e-7
    for (row, kick), (column, fraction) in product(enumerate(KICKS), enumerate(FRACTIONS)):
        axes, values = grid[row, column], np.maximum(errors[row, column].T, lowest)
        x = np.log10(RATES)
        mesh = axes.pcolormesh(x, ITERATIONS, values, norm=LogNorm(lowest, 1), cmap="GnBu")
        axes.contour(x, ITERATIONS, np.log10(values), [-3, -2], colors="red", linestyles=["--", "-"])
        axes.set(xticks=x, yticks=ITERATIONS)
        axes.set_title(rf"$f = {fraction:g}$, $v_{{\rm kick}} = {kick:g}\,c$", fontsize=10)
    figure.supxlabel(r"$\log_{10}(\Gamma\ {\rm Mpc})$; red: 1% (solid) and 0.1% (dashed)", fontsize=10)
    figure.supylabel(r"$N_{\rm iter}$", fontsize=10)
    figure.colorbar(mesh, ax=grid, label=label, aspect=35)
    save(figure, path)


def convergence_maps(runs: Runs) -> Drawing:
    lcdm = runs.add(SPECTRA)
    models = [
        SPECTRA | COARSE | {"f_ddm": fraction, "Gamma_ddm": rate, "v_kick_ddm": kick}
        for kick, fraction, rate in product(KICKS, FRACTIONS, RATES)
    ]
    pairs = [
        (runs.add(model | {"N_iter_ddm": count}), runs.add(model | {"N_iter_ddm": REFERENCE}))
        for model, count in product(models, ITERATIONS)
    ]

    def draw(folder: Path) -> str:
        shape = (len(KICKS), len(FRACTIONS), len(RATES), len(ITERATIONS))
        power = np.reshape([power_error(run, last, lcdm) for run, last in pairs], shape)
        unit = lcdm.lensing()
        lensing = np.reshape(
            [np.abs((run.lensing() - last.lensing()) / unit).max() for run, last in pairs], shape
        )
        draw_maps(power, r"max $|\Delta P_m| / P_m^{\Lambda\rm CDM}$", folder / "convergence_power.png")
        draw_maps(
            lensing,
            r"max $|\Delta C_L^{\phi\phi}| / C_L^{\phi\phi,\Lambda\rm CDM}$",
            folder / "convergence_lensing.png",
        )
        rows = [
            [f"{fraction:g}", f"{rate:g}"]
            + [
                f"{p:.1e} / {c:.1e}"
                for p, c in zip(power[:, i, j].max(0), lensing[:, i, j].max(0), strict=True)
            ]
            for (i, fraction), (j, rate) in product(enumerate(FRACTIONS), enumerate(RATES))
        ]
        header = ["f", "Γ (1/Mpc)"] + [f"N_iter = {count}" for count in ITERATIONS]
        return markdown_table("Error of P_m / of C_L^φφ, at the worst of the kicks", header, rows)

    return draw


def approximations(runs: Runs) -> Drawing:
    """What the bins and the small-scale approximation cost in accuracy, and how the methods agree."""
    lcdm = runs.add(POWER)
    models = [(0.1, 1, 0.01), (0.1, 1, 0.1), (0.1, 100, 0.01), (1, 1, 0.01), (0.5, 50, 0.03)]
    changes: dict[str, Keys] = {
        "300 bins": {"N_q_ddm": 300},
        "hybrid bins": {"ddm_qbin_scheme": "hybrid"},
        "no small-scale approximation": {"ddm_small_scale_approximation": "no"},
        "direct": {"ddm_method": "direct"},
    }
    plain = [POWER | decay(*model) | {"ddm_method": "iterative"} for model in models]
    compared = [(runs.add(keys), [runs.add(keys | change) for change in changes.values()]) for keys in plain]
    damped = [runs.add(keys | {"ddm_damped_guess": "yes"}) for keys in plain]

    def draw(_: Path) -> str:
        rows = [
            [", ".join(f"{value:g}" for value in model), f"{run.iterations()} ({guess.iterations()})"]
            + [f"{power_error(other, run, lcdm):.1e}" for other in others]
            for model, (run, others), guess in zip(models, compared, damped, strict=True)
        ]
        header = ["f, Γ/H0, kick", "Iterations (damped guess)", *changes]
        return markdown_table("Change of P_m from the iterative method's defaults", header, rows)

    return draw
