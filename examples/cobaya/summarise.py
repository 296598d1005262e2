"""Prints the limits of the chains in chains/, and draws the triangle plot of the decays."""

from pathlib import Path

import numpy as np
from getdist import MCSamples, loadMCSamples, plots

BURN_IN = 0.2
LCDM = ["omega_b", "omega_cdm", "H0", "n_s", "tau_reio", "ln_A_s_1e10", "S8"]
DECAYS = ["log10_f_ddm", "log10_Gamma_ddm_over_H0", "log10_v_kick_ddm"]
LABELS = {"decays": "decays", "lcdm_bao": r"$\Lambda$CDM"}


def upper_limit(values: np.ndarray, weights: np.ndarray) -> float:
    """At 95%."""
    order = np.argsort(values)
    return float(values[order][np.searchsorted(np.cumsum(weights[order]), 0.95 * weights.sum())])


def print_decay_limits(samples: MCSamples) -> None:
    for name in DECAYS:
        print(f"  {name} < {upper_limit(samples[name], samples.weights):.2f} (95%)")
    kick = 10 ** samples["log10_v_kick_ddm"]
    decayed = 10 ** samples["log10_f_ddm"] * samples["decayed_fraction_ddm"]
    for low, high in ((1e-3, 1e-2), (1e-2, 1e-1), (1e-1, 1)):
        inside = (low <= kick) & (kick < high)
        limit = upper_limit(decayed[inside], samples.weights[inside])
        print(f"  share of the dark matter that has decayed < {limit:.3f} (95%) for {low} < v < {high}")


def main() -> None:
    names = [name for name in ("lcdm", "lcdm_bao", "decays") if Path(f"chains/{name}.1.txt").exists()]
    fits = {name: loadMCSamples(f"chains/{name}", settings={"ignore_rows": BURN_IN}) for name in names}
    for name, samples in fits.items():
        print(name)
        for parameter in LCDM:
            print(f"  {parameter} = {samples.mean(parameter):.5g} +- {samples.std(parameter):.2g}")
    if "decays" in fits:
        print_decay_limits(fits["decays"])
        shown = [name for name in LABELS if name in fits]
        plotter = plots.get_subplot_plotter(width_inch=7.5)
        plotter.triangle_plot(
            [fits[name] for name in shown],
            [*DECAYS, "H0", "S8"],
            filled=[True, False],
            contour_colors=["#0072B2", "#D55E00"],
            legend_labels=[LABELS[name] for name in shown],
        )
        plotter.export("chains/triangle.png", dpi=130)


if __name__ == "__main__":
    main()
