"""The two workloads that a fit repeats, as ratios to CAMB's time for LCDM."""

import time
import warnings
from functools import partial

import numpy as np
from codes import COSMOLOGY, SPECTRA, Keys, Run, camb_cosmology, decay, run_camb, run_darkdecay
from ratios import print_header, print_row, ratio

MODELS: dict[str, Keys] = {
    "ΛCDM": {},
    **{f"f = 0.1, Γ = H0, kick {kick}": decay(0.1, 1, kick) for kick in (0.001, 0.01, 0.1)},
    "f = 1, Γ = 50 H0, kick 0.1": decay(1, 50, 0.1),
}
L_MAX, K_MAX, HEATING = 8500, 15, 7.8
REDSHIFTS = np.linspace(0, 2, 30) ** 2
WAVENUMBERS = np.geomspace(1e-3, K_MAX, 300)


def usual_spectra(program: str) -> None:
    camb = partial(run_camb, SPECTRA)
    camb()  # Its first run fills its caches.
    print_header("Model", "Over CAMB's")
    for name, keys in MODELS.items():
        print_row(name, ratio(partial(run_darkdecay, program, SPECTRA | keys), camb, 9))


def our_survey_step() -> Run:
    import darkdecay  # noqa: PLC0415 - no other part needs the package

    keys = {key: value for key, value in COSMOLOGY.items() if key != "h"} | decay(0.5, 2, 0.004)
    keys |= {"theta_s_100": 1.0419, "l_max_scalars": L_MAX, "k_max": K_MAX, "z_max_pk": REDSHIFTS[-1]}
    keys |= {"non_linear": "hmcode", "hmcode_version": "2020_baryonic_feedback"}
    start = time.perf_counter()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", darkdecay.DarkDecayWarning)  # This is past the response's range.
        model = darkdecay.solve(**keys, log10T_heat_hmcode=HEATING)
        model.pk(WAVENUMBERS, REDSHIFTS[:, None], nonlinear=True)
    return Run(time.perf_counter() - start, {})


def camb_survey_step() -> Run:
    import camb  # noqa: PLC0415 - after OMP_NUM_THREADS is set

    parameters = camb.set_params(
        **camb_cosmology(),
        lmax=L_MAX,
        lens_potential_accuracy=8,
        halofit_version="mead2020_feedback",
        HMCode_logT_AGN=HEATING,
    )
    parameters.set_matter_power(redshifts=REDSHIFTS[::-1], kmax=K_MAX, nonlinear=True, silent=True)
    start = time.perf_counter()
    power = camb.get_results(parameters).get_matter_power_interpolator(hubble_units=False, k_hunit=False)
    power.P(REDSHIFTS, WAVENUMBERS)
    return Run(time.perf_counter() - start, {})


def survey(_program: str) -> None:
    """One step of a fit to a ground-based CMB survey and cosmic shear, in Python."""
    our_survey_step()
    camb_survey_step()
    print(f"A step takes {ratio(our_survey_step, camb_survey_step, 5):.4f} of CAMB's time.")
