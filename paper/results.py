"""The figures of the paper's Results and of its Appendix C. They do not depend on the method."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from drawing import K_LABEL, POWER_LABEL, WAVENUMBERS, Drawing, markdown_table, panels, power_ratio, save
from matplotlib.axes import Axes
from runs import POWER, SPECTRA, Array, Keys, Run, Runs, decay

FRACTION = 0.1
HISTORY: Keys = {"k_output_values": 1, "get_perturbations_in_current_gauge": "yes", "write_background": "yes"}
FIRST_A = 1e-3
RATES = {rf"$\Gamma = {rate if rate > 1 else ''}H_0$": decay(FRACTION, rate, 0.01) for rate in (1, 10, 100)}


def kicks(*values: float) -> dict[str, Keys]:
    return {
        rf"$v_{{\rm kick}} = {np.format_float_positional(kick, trim='-')}\,c$": decay(FRACTION, 1, kick)
        for kick in values
    }


def history(run: Run, column: str) -> tuple[Array, Array]:
    """The scale factor, and minus the column, which makes a growing contrast positive."""
    table = run.table("perturbations_k0_s")
    late = table["a"] >= FIRST_A
    return table["a"][late], -table[column][late]


def draw_contrasts(axes: Axes, models: dict[str, Run], lcdm: Run) -> None:
    for label, run in models.items():
        axes.plot(*history(run, "delta_product[0]"), linewidth=1, label=label)
    axes.plot(*history(lcdm, "delta_cdm"), "k--", linewidth=1, label=r"$\delta_c$ of $\Lambda$CDM")
    axes.set(yscale="log", ylabel=r"$|\delta_{\chi_1}|$ at $k = 1$/Mpc")
    axes.legend(fontsize=9)


def evolution(runs: Runs) -> Drawing:
    lcdm = runs.add(HISTORY)
    by_rate = {label: runs.add(HISTORY | keys) for label, keys in RATES.items()}
    by_kick = {label: runs.add(HISTORY | keys) for label, keys in kicks(1e-4, 1e-3, 3e-3, 0.01, 0.03).items()}

    def draw(folder: Path) -> str:
        figure, (shares, contrasts, growth) = panels(2, 3, 2, shared=True)
        rows = []
        for run in by_rate.values():
            table = run.table("background")
            a = 1 / (1 + table["z"])
            late, total = a >= FIRST_A, table["(.)rho_crit"]
            products = table["(.)rho_product[0]"] + table["(.)rho_product[1]"]
            (line,) = shares.plot(a[late], (table["(.)rho_dcdm"] / total)[late])
            shares.plot(a[late], (products / total)[late], "--", color=line.get_color())
            ratio_a, ratio = cdm_ratio(run, lcdm)
            growth.plot(ratio_a, ratio)
            rows.append([str(run.keys["Gamma_ddm_over_H0"]), f"{ratio[-1]:.3f}"])
        shares.set_ylabel(r"$\rho / \rho_{\rm total}$")
        shares.legend([r"parent $\chi$", r"products $\chi_1 + \chi_2$"], fontsize=9, loc="center left")
        draw_contrasts(contrasts, by_rate, lcdm)
        growth.axhline(1 - FRACTION, color="grey", linestyle=":")
        growth.set(xlabel="$a$", ylabel=r"$\delta_c / \delta_c^{\Lambda\rm CDM}$")
        save(figure, folder / "evolution_rate.png")

        figure, (contrasts,) = panels(4)
        draw_contrasts(contrasts, by_kick, lcdm)
        contrasts.set_xlabel("$a$")
        save(figure, folder / "evolution_kick.png")
        return markdown_table("δ_c over ΛCDM's today, at k = 1/Mpc", ["Γ/H0", "Ratio"], rows)

    return draw


def cdm_ratio(run: Run, lcdm: Run) -> tuple[Array, Array]:
    (a, delta), (fine_a, fine_delta) = history(lcdm, "delta_cdm"), history(run, "delta_cdm")
    return a, np.exp(np.interp(np.log(a), np.log(fine_a), np.log(fine_delta / fine_a))) * a / delta


def observables(runs: Runs) -> Drawing:
    lcdm = runs.add(SPECTRA)
    families = {"rate": RATES, "kick": kicks(1e-5, 1e-3, 0.01, 0.1, 1)}
    solved = {
        name: {label: runs.add(SPECTRA | keys) for label, keys in family.items()}
        for name, family in families.items()
    }

    def draw(folder: Path) -> str:
        rows = []
        for name, family in solved.items():
            figure, (power, lensing) = panels(3, 3)
            for label, run in family.items():
                change = power_ratio(run, lcdm) - 1
                power.plot(WAVENUMBERS, change, label=label)
                lensing.plot(run.table("cl")["l"], run.lensing() / lcdm.lensing() - 1)
                model = [str(run.keys[key]) for key in ("Gamma_ddm_over_H0", "v_kick_ddm")]
                rows.append([*model, f"{change[0]:+.2e}", f"{change[-1]:+.2e}"])
            power.set(xlabel=K_LABEL, ylabel=POWER_LABEL)
            power.legend(fontsize=9)
            lensing.set(xlabel="$L$", ylabel=r"$\Delta C_L^{\phi\phi} / C_L^{\phi\phi}$")
            save(figure, folder / f"spectra_{name}.png")
        return markdown_table("ΔP_m / P_m", ["Γ/H0", "Kick", "k = 0.001/Mpc", "k = 3/Mpc"], rows)

    return draw


def fluid_comparison(runs: Runs) -> Drawing:
    lcdm = runs.add(POWER)
    model = POWER | {"f_ddm": 1, "Gamma_ddm_over_H0": 1, "epsilon1_ddm": 0.99, "epsilon2_ddm": 0}
    direct = runs.add(model)
    others = {
        method: runs.add(model | {"ddm_method": method}) for method in ("fluid", "hierarchy", "iterative")
    }

    def draw(folder: Path) -> str:
        figure, (change, coarse, fine) = panels(3, 1.7, 1.7, shared=True)
        rows = []
        for method, run in others.items():
            (line,) = change.plot(WAVENUMBERS, power_ratio(run, lcdm) - 1, label=method)
            error = power_ratio(run, direct) - 1
            (coarse if method == "fluid" else fine).plot(
                WAVENUMBERS, error, color=line.get_color(), linewidth=1
            )
            in_lcdm = error * power_ratio(direct, lcdm)
            rows.append([method, f"{np.abs(error).max():.1e}", f"{np.abs(in_lcdm).max():.1e}"])
        change.plot(WAVENUMBERS, power_ratio(direct, lcdm) - 1, "k--", linewidth=1, label="direct")
        change.set(ylabel=POWER_LABEL, xlim=(0.01, WAVENUMBERS[-1]))
        change.legend(fontsize=9)
        for axes in (coarse, fine):
            axes.set_ylabel(r"$P_m / P_m^{\rm direct} - 1$")
        fine.set_xlabel(K_LABEL)
        save(figure, folder / "fluid.png")
        header = ["Method", "Over P_m", "Over ΛCDM's P_m"]
        return markdown_table("Greatest difference from direct, with one massless product", header, rows)

    return draw
