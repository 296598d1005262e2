"""How results.pickle was written, by darkdecay 0.1.0. Later releases add files, and never rewrite that one.

Run it in examples/, which has the table. Each sample is a result and what that release answered for it.
"""

import pickle
import sys
import warnings

import darkdecay

SMALL = {"accuracy": "fast", "output": "tCl,pCl,lCl,mPk", "lensing": True, "l_max_scalars": 30}
DECAYS = {"f_ddm": 0.1, "lifetime_ddm": 30, "v_kick_ddm": 0.01}
TABLE = {"masses_ddm": 0, "multiplicities_ddm": 3, "spectra_ddm": "tabulated_spectrum.dat"}
MODELS = {
    "neutrinos": {**SMALL, "N_ur": 2.0308, "N_ncdm": 1, "m_ncdm": 0.06, "non linear": "halofit"},
    "decays": {**SMALL, **DECAYS, "output": "tCl,lCl,mPk,mTk", "k_output_values": [0.1, 0.01]},
    "decays with halofit": {**SMALL, **DECAYS, "non_linear": "halofit"},
    "table": {"accuracy": "fast", "output": "mPk", "f_ddm": 0.1, "Gamma_ddm_over_H0": 1, **TABLE},
}


def sample(keys):
    result = darkdecay.solve(keys)
    answers = {
        "pk": result.pk([0.01, 0.3], 0.5).tolist(),
        "twin's pk": result.lcdm.pk([0.01, 0.3], 0.5).tolist(),
        "f_sigma8": float(result.f_sigma8(0.5)),
        "hubble": float(result.hubble(1)),
        "sigma8": result.derived.sigma8,
        "parameters": dict(result.parameters),
    }
    if "lensing" in keys:
        answers["tt"] = result.lensed_cl.tt.tolist()
    if "k_output_values" in keys:
        answers["histories"] = [float(history.delta_b[-1]) for history in result.histories]
    return result, answers


if __name__ == "__main__":
    warnings.simplefilter("ignore", darkdecay.DarkDecayWarning)
    cosmo = darkdecay.Class()
    cosmo.set(h=0.7)
    cosmo.compute()
    samples = {name: sample(keys) for name, keys in MODELS.items()}
    with open(sys.argv[1], "xb") as file:
        pickle.dump({**samples, "stand-in": cosmo, "error": darkdecay.ComputationError("why")}, file)
