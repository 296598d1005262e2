"""The library's nonlinear power and mass function against the simulations, as a table and as figures."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from .evaluator import Evaluator
from .fit import FEWEST_HALOES, count_tolerance, power_tolerance
from .models import MODELS, REDSHIFTS, Model
from .ratios import Ratios
from .runs import Array

FIGURES = Path(__file__).parents[2] / "docs/figures"
HELD_OUT = [model for model in MODELS if model.held_out]
COLOURS = dict(zip(REDSHIFTS, ("#0072B2", "#D55E00", "#009E73"), strict=True))


def _title(model: Model) -> str:
    f, rate, *products = model.decay.values()
    kinds = {"masses_ddm": "three bodies", "epsilon1_ddm": "unequal", "epsilon_dcdm": f"ε = {products[0]}"}
    kick = kinds.get(list(model.decay)[2], "massless" if products[0] == 1 else f"v = {products[0]}")
    return f"f = {f}, Γ = {rate} H0, {kick}" + ("" if model.cosmology == "planck" else f", {model.cosmology}")


def _simulated(model: Model, z: float) -> Array:
    """Rows of k, R_m and R_cb."""
    power = Ratios.read(model).power
    return power[power[:, 0] == z, 1:].T


def _counted(model: Model, z: float) -> Array:
    """Rows of M, the counts above it and the twin's, their mass and its cold part."""
    haloes = Ratios.read(model).haloes
    return haloes[(haloes[:, 0] == z) & (haloes[:, 3] >= FEWEST_HALOES), 1:].T


def _power_errors(evaluator: Evaluator, model: Model, z: float) -> dict[str, Array]:
    k, matter, cold = _simulated(model, z)
    response, linear = evaluator.shipped(model, z, k)
    naive = evaluator.shipped(model, z, k, non_linear="halofit", ddm_nonlinear="naive")[0]
    return {"response": response - matter, "response, P_cb": evaluator.power(model, z, k)[1] - cold,
            "halofit, naive": naive - matter, "linear": linear - matter}  # fmt: skip


def _spread(errors: Array) -> str:
    return f"r.m.s. {np.sqrt(np.mean(errors**2)):.3f}, worst {np.abs(errors).max():.3f}"


def _print_power(evaluator: Evaluator, models: list[Model]) -> None:
    k = _simulated(models[0], 0)[0]
    errors = {(model.name, z): _power_errors(evaluator, model, z) for model in models for z in REDSHIFTS}
    for kind in errors[models[0].name, 0]:
        table = np.array([error[kind] for error in errors.values()])
        within = np.abs(table) <= power_tolerance(k)
        print(
            f"  {kind:15} to 2 h/Mpc: {_spread(table[:, k < 2.1])}; to 5: {_spread(table[:, k > 2.1])};",
            end=" ",
        )
        print(f"{within.sum()} of {within.size} bins within tolerance")
    for (name, z), error in errors.items():
        misses = np.abs(error["response"] / power_tolerance(k))
        if misses[worst := misses.argmax()] > 1:
            print(f"    {name} at z = {z:g}: {error['response'][worst]:+.3f} at k = {k[worst]:.2f}")


def _print_haloes(evaluator: Evaluator, models: list[Model]) -> None:
    misses, shares = [], []
    for model in models:
        for z in REDSHIFTS:
            masses, counts, twin_counts, mass, cold_mass = _counted(model, z)
            ratio, cold_share = evaluator.haloes(model, z, masses)
            misses += list(np.abs(ratio - counts / twin_counts) / count_tolerance(counts, twin_counts))
            seen = counts >= FEWEST_HALOES
            shares += list(cold_share[seen] - cold_mass[seen] / mass[seen])
    within = sum(miss <= 1 for miss in misses)
    print(f"  counts: {within} of {len(misses)} within tolerance, worst {max(misses):.2f} of it")
    print(f"  cold share of the haloes' mass: {_spread(np.array(shares))}")


def _draw_power(axes: Axes, evaluator: Evaluator, model: Model) -> None:
    k = np.geomspace(0.07, 5.5, 120)
    for z, colour in COLOURS.items():
        axes.plot(*_simulated(model, z)[:2], "o", color=colour, markersize=3)
        axes.plot(k, evaluator.shipped(model, z, k)[0], color=colour)
    naive, linear = evaluator.shipped(model, 0, k, non_linear="halofit", ddm_nonlinear="naive")
    axes.plot(k, naive, "--", k, linear, ":", color=COLOURS[0], linewidth=1)


def _draw_haloes(axes: Axes, evaluator: Evaluator, model: Model) -> None:
    for z, colour in COLOURS.items():
        masses, counts, twin_counts, *_ = _counted(model, z)
        axes.errorbar(
            masses, counts / twin_counts, np.sqrt(counts) / twin_counts, fmt="o", color=colour, markersize=3
        )
        smooth = np.geomspace(7e11, 1.5 * masses.max(initial=1e13), 20)
        axes.plot(smooth, evaluator.haloes(model, z, smooth)[0], color=colour)
    axes.set_ylim(0, 1.3)


def _draw(evaluator: Evaluator) -> None:
    legend = [Line2D([], [], color=colour, label=f"z = {z:g}") for z, colour in COLOURS.items()]
    legend.append(Line2D([], [], color="k", marker="o", markersize=3, linestyle="", label="simulation"))
    others = [
        Line2D([], [], color=COLOURS[0], linestyle="--", label="halofit on the decays' spectrum, z = 0"),
        Line2D([], [], color=COLOURS[0], linestyle=":", label="linear, z = 0"),
    ]
    for name, draw, x_label, y_label, handles in (
        ("response", _draw_power, "k (h/Mpc)", "P over the stable twin's", legend + others),
        ("mass_function", _draw_haloes, "M (M☉/h)", "Haloes above M, over the stable twin's", legend),
    ):
        figure, panels = plt.subplots(3, 4, figsize=(12, 7.5), sharex=True, layout="constrained")
        for axes, model in zip(panels.flat, HELD_OUT, strict=True):
            draw(axes, evaluator, model)
            axes.set_xscale("log")
            axes.set_title(_title(model), fontsize=9)
        figure.supxlabel(x_label)
        figure.supylabel(y_label)
        figure.legend(handles=handles, loc="outside upper center", ncols=6, frameon=False)
        figure.savefig(FIGURES / f"{name}.png", dpi=90)


def report(evaluator: Evaluator) -> None:
    for label, models in (("Held out", HELD_OUT), ("Calibrated on", [m for m in MODELS if not m.held_out])):
        print(f"{label}: {len(models)} models")
        _print_power(evaluator, models)
        _print_haloes(evaluator, models)
    _draw(evaluator)
