"""Compares each version of HMcode with CAMB's, on seeded cosmologies with neutrinos and w0-wa.

    python benchmarks/hmcode_against_camb.py [--count 20] [--cache FOLDER]

It needs camb. It exits with 1 if a nonlinear spectrum is off by more than 0.5%.
"""

import argparse
import sys
import tempfile
from pathlib import Path
from typing import Any

import camb
import numpy as np
from scipy.interpolate import CubicSpline

import darkdecay
from darkdecay._result import Array, Field

REDSHIFTS = np.array([0, 0.5, 1, 2, 3])
FIRST_K, LAST_K = 1e-3, 10  # h/Mpc
VERSIONS = {"2016": "mead2016", "2020": "mead2020", "2020_baryonic_feedback": "mead2020_feedback"}
FIELDS: dict[Field, str] = {"matter": "delta_tot", "cdm_baryons": "delta_nonu"}
TOLERANCE = 5e-3
RANGES = {
    **{"h": (0.6, 0.8), "omega_b": (0.02, 0.025), "omega_cdm": (0.1, 0.14), "A_s": (1.6e-9, 2.6e-9)},
    **{"n_s": (0.92, 1.0), "m_nu": (0.06, 0.6), "w0_fld": (-1.3, -0.7), "wa_fld": (-0.7, 0.4)},
    **{"log10T_heat_hmcode": (7.4, 8.3), "c_min": (2, 4), "eta_0": (0.5, 0.75)},
}


def draw(seed: int) -> dict[str, float]:
    """One in four has no massive neutrinos, and one in three a cosmological constant."""
    random = np.random.default_rng(seed)
    point = {name: round(random.uniform(*ends), 13 if name == "A_s" else 4) for name, ends in RANGES.items()}
    if seed % 4 == 0:
        point["m_nu"] = 0
    if seed % 3 == 0:
        point.update(w0_fld=-1, wa_fld=0)
    return point


def run_camb(point: dict[str, float]) -> dict[str, Any]:
    """Its wavenumbers in h/Mpc, and its spectra in (Mpc/h)^3 by field and version."""
    parameters = camb.set_params(
        **{"H0": 100 * point["h"], "ombh2": point["omega_b"], "omch2": point["omega_cdm"]},
        **{"As": point["A_s"], "ns": point["n_s"], "w": point["w0_fld"], "wa": point["wa_fld"]},
        **{"mnu": point["m_nu"], "num_massive_neutrinos": 3 if point["m_nu"] else 0, "nnu": 3.044},
        **{"dark_energy_model": "ppf", "WantCls": False, "YHe": 0.245},
    )
    parameters.set_matter_power(REDSHIFTS[::-1], kmax=50, nonlinear=True, silent=True)
    parameters.Transfer.high_precision = True
    results = camb.get_transfer_functions(parameters)
    spectra = {"omega_nu": parameters.omnuh2}
    for version, name in VERSIONS.items():
        baryons = {"HMCode_A_baryon": point["c_min"], "HMCode_eta_baryon": point["eta_0"]}
        results.Params.NonLinearModel.set_params(name, HMCode_logT_AGN=point["log10T_heat_hmcode"], **baryons)
        results.calc_power_spectra()
        for field, variable in FIELDS.items():
            for label, nonlinear in ((version, True), ("linear", False)):
                spectra["k"], _, spectra[f"{field} {label}"] = results.get_linear_matter_power_spectrum(
                    variable, variable, nonlinear=nonlinear
                )
    return spectra


def cached_camb(seed: int, folder: Path) -> dict[str, Any]:
    path = folder / f"camb_{camb.__version__}_{seed}.npz"
    if not path.exists():
        np.savez(path, **run_camb(draw(seed)))
    return dict(np.load(path))


def keys_for(point: dict[str, float], omega_nu: float, version: str) -> dict[str, Any]:
    keys: dict[str, Any] = {name: point[name] for name in ("h", "omega_b", "omega_cdm", "A_s", "n_s")}
    keys.update({"output": "mPk", "P_k_max_h/Mpc": 10, "z_max_pk": 3, "YHe": 0.245})
    keys.update(non_linear="hmcode", hmcode_version=version)
    if point["m_nu"]:
        keys.update(N_ncdm=1, deg_ncdm=3, omega_ncdm=omega_nu, N_ur=0.00441)
    if point["w0_fld"] != -1:
        keys.update(Omega_Lambda=0, w0_fld=point["w0_fld"], wa_fld=point["wa_fld"])
    baryons = {"2016": ("c_min", "eta_0"), "2020": (), "2020_baryonic_feedback": ("log10T_heat_hmcode",)}
    return keys | {name: point[name] for name in baryons[version]}


def differences(point: dict[str, float], peer: dict[str, Any], version: str) -> list[float]:
    """The largest relative differences in P_m, in P_cb and in P_m over the linear P_m."""
    result = darkdecay.solve(keys_for(point, float(peer["omega_nu"]), version))
    k = peer["k"][(peer["k"] > FIRST_K) & (peer["k"] < LAST_K)]
    k = np.append(k, LAST_K)

    def ratio(field: Field, label: str) -> Array:
        theirs = np.exp(CubicSpline(np.log(peer["k"]), np.log(peer[f"{field} {label}"]), axis=1)(np.log(k)))
        ours = result.pk(k * point["h"], REDSHIFTS[:, None], field, nonlinear=label != "linear")
        return ours * point["h"] ** 3 / theirs

    matter = ratio("matter", version)
    ratios = matter, ratio("cdm_baryons", version), matter / ratio("matter", "linear")
    return [np.abs(one - 1).max() for one in ratios]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=20)
    parser.add_argument("--cache", type=Path, help="keeps CAMB's spectra for the next run")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.cache or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        peers = [cached_camb(seed, folder) for seed in range(arguments.count)]
    print(f"Largest difference from CAMB {camb.__version__} to k = 10 h/Mpc and z = 3: median, worst (seed)")
    print("| Version | P_m | P_cb | P_m over the linear P_m |\n|---|---|---|---|")
    worst = 0
    for version in VERSIONS:
        table = np.array([differences(draw(seed), peer, version) for seed, peer in enumerate(peers)])
        cells = (f"{np.median(column):.2%}, {column.max():.2%} ({column.argmax()})" for column in table.T)
        print(f"| {version} | {' | '.join(cells)} |")
        worst = max(worst, table.max())
    return int(worst > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
