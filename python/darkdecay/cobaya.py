"""darkdecay as a Cobaya theory: `darkdecay.cobaya.DarkDecay` takes the place of `classy` in a YAML file."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from typing import Any

import numpy as np
from cobaya.log import LoggedError, always_stop_exceptions
from cobaya.theories.cosmo import BoltzmannBase
from cobaya.theory import HelperTheory, Theory
from numpy.typing import ArrayLike

from . import __version__, _core
from ._derived import derived_parameter
from ._parameters import KEYS, Entry, as_text, idle_key_warnings, main_spelling, read, to_core
from ._result import MATTER_PARAMETERS, SPEED_OF_LIGHT, Array, Field, Result, spline_redshifts
from ._sampling import ChainWatch
from .classy._tables import class_histories

#: The keys that only HMcode reads.
HMCODE_KEYS = frozenset(spelling for spelling, key in KEYS.items() if "non_linear = hmcode" in key.needs)

#: The keys that leave the transfer functions as they are.
FAST_KEYS = HMCODE_KEYS | {
    spelling for spelling, key in KEYS.items() if key.section == "Primordial spectrum" or key.name == "A_L"
}

HALOFIT_NOTE = (
    "Nonlinear spectra take halofit, where classy's default is HMcode. "
    "Set non_linear to halofit or hmcode in extra_args to choose."
)

#: Planck's and CAMB's names for parameters that mean the same here.
RENAMES = {
    **{"omegabh2": "omega_b", "omegach2": "omega_cdm", "omegab": "Omega_b", "omegac": "Omega_cdm"},
    **{"omegam": "Omega_m", "omegal": "Omega_Lambda", "omegan": "Omega_nu", "omegak": "Omega_k"},
    **{"As": "A_s", "ns": "n_s", "nrun": "alpha_s", "w": "w0_fld", "wa": "wa_fld", "rdrag": "rs_drag"},
    **{
        "tau": "tau_reio",
        "zrei": "z_reio",
        "deltazrei": "reionization_width",
        "yhe": "YHe",
        "yheused": "YHe",
    },
    **{"nrunrun": "beta_s", "nt": "n_t", "ntrun": "alpha_t", "omk": "Omega_k"},
    **{"helium_redshift": "helium_fullreio_redshift", "helium_delta_redshift": "helium_fullreio_width"},
}

FIELDS: dict[tuple[str, ...], Field] = {
    ("delta_tot", "delta_tot"): "matter",
    ("delta_nonu", "delta_nonu"): "cdm_baryons",
    ("Weyl", "Weyl"): "weyl",
}

#: What a likelihood may ask for by name. Any of a result's derived parameters can be listed under `params`.
OFFERED_PARAMETERS = (
    *("h", "H0", "age", "conformal_age", "T_cmb", "Neff", "YHe", "m_ncdm_tot", "A_s", "n_s"),
    *("Omega_m", "Omega_b", "Omega_cdm", "Omega_nu", "Omega_Lambda", "Omega_k", "omega_b", "omega_cdm"),
    *("rs_drag", "z_d", "z_rec", "tau_rec", "z_star", "z_eq", "theta_s_100", "theta_star_100"),
    *("tau_reio", "z_reio", "conf_time_reio", *MATTER_PARAMETERS),
)


class Transfers(HelperTheory):
    """The slow part of a solve: all that does not depend on the primordial spectrum or on HMcode."""

    input_params: Sequence[str]

    def __init__(self, owner: "DarkDecay") -> None:
        self._owner = owner
        self._listens_only = False
        info = {"stop_at_error": owner.stop_at_error, "speed": owner.speed / 5}
        super().__init__(info, name="darkdecay.transfers", timing=bool(owner.timer))

    def get_requirements(self) -> Any:
        return self._owner.get_requirements()

    def get_can_support_params(self) -> list[str]:
        return self._owner.with_renames(KEYS.keys() - FAST_KEYS)

    def initialize_with_params(self) -> None:
        # Cobaya refuses a component without parameters, so if all are fast this one listens to one of them.
        if not self.input_params and not self.get_requirements():
            self._listens_only = True
            self.input_params = self._owner.input_params[:1]

    def calculate(self, state: dict[str, Any], want_derived: bool = True, **values: Any) -> None:
        if self._listens_only and self._states:
            state["transfers"] = self._states[0]["transfers"]
            return
        with self._owner.sorting_errors():
            entries = [entry for entry in self._owner.entries(values) if entry.key not in HMCODE_KEYS]
            transfers = _core.solve_transfers(to_core(entries), self._owner.threads)
        state["transfers"] = values, transfers

    def get_darkdecay_transfers(self) -> tuple[dict[str, Any], _core.Transfers]:
        return self.current_state["transfers"]


class DarkDecay(BoltzmannBase):
    r"""darkdecay, an Einstein-Boltzmann solver for decaying dark matter."""

    #: Keys with fixed values, such as `accuracy` or `N_ncdm`.
    extra_args: dict[str, Any] | None = None
    #: Threads for each solve; 0 takes OMP_NUM_THREADS, or else the cores available.
    threads: int = 0
    #: Evaluations a second of the fast part, until Cobaya has measured it.
    speed: float = 80
    renames: Mapping[str, str] = RENAMES
    #: Options of classy's that say where to find CLASS. They have no effect.
    path: str | None = None
    ignore_obsolete: bool = False

    def initialize(self) -> None:
        super().initialize()
        self._given = {main_spelling(key): value for key, value in (self.extra_args or {}).items()}
        if len(self._given) != len(self.extra_args or {}):
            raise LoggedError(self.log, "extra_args has two spellings of one key; keep one")
        self._settings: list[Entry] = []
        self._idle_warnings: list[str] | None = None
        self._watch = ChainWatch(self.mpi_warning, self.log.warning)
        self._noted_halofit = False

    @property
    def solver_failures(self) -> int:
        """How many of this process's points were rejected because the solver failed."""
        return self._watch.failures

    def close(self, *args: Any) -> None:
        self._watch.report()

    @contextmanager
    def sorting_errors(self) -> Iterator[None]:
        """Cobaya silently rejects a point on any exception but its own. Only unphysical ones may go so."""
        try:
            yield
        except _core.InputError as error:
            raise LoggedError(self.log, "%s", error) from None
        except Exception as error:
            unphysical = isinstance(error, _core.ComputationError) and not isinstance(
                error, _core.SolverError
            )
            if not unphysical and not isinstance(error, always_stop_exceptions):
                self._watch.count_failure(error, self.provider.params)
            raise

    def get_version(self) -> str:
        return __version__

    def get_helper_theories(self) -> dict[str, Theory]:
        self._transfers = Transfers(self)
        return {"darkdecay.transfers": self._transfers}

    def with_renames(self, names: Any) -> list[str]:
        return [*names, *(name for name, key in self.renames.items() if key in names)]

    def get_can_support_params(self) -> list[str]:
        return self.with_renames(FAST_KEYS)

    def get_can_provide_params(self) -> list[str]:
        return self.with_renames(OFFERED_PARAMETERS)

    # From the likelihoods' requirements to the solver's keys

    def must_provide(self, **requirements: Any) -> dict[str, None]:
        super().must_provide(**requirements)
        self._transfers.must_provide()
        with self.sorting_errors():
            self._settings = read(self._keys_for_requirements())
        self._idle_warnings = None
        return {"darkdecay_transfers": None}

    def _keys_for_requirements(self) -> dict[str, Any]:
        keys = dict(self.extra_args or {})
        for key in [key for key in keys if main_spelling(key) in ("output", "non_linear")]:
            del keys[key]
        given_output = read({"output": self._given.get("output")})[0].value
        output = set(given_output.replace(",", " ").split())
        output |= self._ask_for_angular_spectra(keys) | self._ask_for_matter(keys)
        return {**keys, "output": ",".join(sorted(output)), "non_linear": self._nonlinear_method()}

    def _ask_for_angular_spectra(self, keys: dict[str, Any]) -> set[str]:
        output = set()
        for product in ("Cl", "unlensed_Cl"):
            for spectrum, l_max in self._must_provide.get(product, {}).items():
                output |= {"tCl" if x == "t" else "lCl" if x == "p" else "pCl" for x in spectrum}
                keys["l_max_scalars"] = max(int(keys.get("l_max_scalars", 2)), int(l_max))
        names = {*map(self.translate_param, self.input_params), *self._given}
        if "r" in names and "modes" not in names:
            keys["modes"] = "s,t"
        if "Cl" in self._must_provide:
            keys["lensing"] = True
            output |= {"lCl"} if output - {"lCl"} else {"lCl", "tCl"}
        return output

    def _ask_for_matter(self, keys: dict[str, Any]) -> set[str]:
        requests = [
            request
            for product, request in self._must_provide.items()
            if isinstance(product, tuple) or product in ("sigma8_z", "fsigma8")
        ]
        names = {
            self.translate_param(name) for name in (*self._must_provide, *self.input_params, *self._given)
        }
        if not requests and names.isdisjoint(MATTER_PARAMETERS):
            return set()
        # sigma(R) converges at k R = 10, beyond the k_max that Cobaya asks for by default.
        k_max = [max(request.get("k_max", 0), 10 / np.min(request.get("R", np.inf))) for request in requests]
        if any(k_max):
            # As for Cobaya's classy, a limit in h/Mpc is met for any h up to 1.
            given = (float(keys.pop(key, 0)) for key in ("P_k_max_1/Mpc", "P_k_max_h/Mpc"))
            keys["P_k_max_1/Mpc"] = max(*k_max, *given)
        if requests:
            keys["z_max_pk"] = max(
                float(keys.get("z_max_pk", 0)), *(max(request["z"]) for request in requests)
            )
        return {"mPk"}

    def _wants_nonlinear_power(self) -> bool:
        return any(product[:2] == ("Pk_grid", True) for product in self._must_provide)

    def _wants_lensing(self) -> bool:
        return "Cl" in self._must_provide or any(
            "p" in xy for xy in self._must_provide.get("unlensed_Cl", "")
        )

    def _nonlinear_method(self) -> str:
        """That of extra_args, or HMcode for its keys, or halofit for lensed or nonlinear spectra."""
        nonlinear_power, lensing = self._wants_nonlinear_power(), self._wants_lensing()
        hmcode = not HMCODE_KEYS.isdisjoint({*self._given, *map(self.translate_param, self.input_params)})
        method = self._given.get("non_linear", hmcode or nonlinear_power or lensing)
        if method is True and not hmcode and not self._noted_halofit:
            self.mpi_info(HALOFIT_NOTE)
            self._noted_halofit = True
        method = ("hmcode" if hmcode else "halofit") if method is True else method or "none"
        if nonlinear_power and method == "none":
            raise LoggedError(
                self.log, "a likelihood wants nonlinear P(k), and extra_args has non_linear: none"
            )
        return method

    def entries(self, values: Mapping[str, Any]) -> list[Entry]:
        """The solver's input for these values of Cobaya's parameters."""
        keys = [self.translate_param(name) for name in values]
        return [
            Entry(key, as_text(key, value)) for key, value in zip(keys, values.values(), strict=True)
        ] + self._settings

    # One point

    def calculate(self, state: dict[Any, Any], want_derived: bool = True, **values: Any) -> None:
        slow_values, transfers = self.provider.get_darkdecay_transfers()
        with self.sorting_errors():
            entries = self.entries({**slow_values, **values})
            varied, fixed = self._varied_and_fixed_keys({**slow_values, **values})
            self._watch.check_keys(entries, varied, fixed)
            self._check_hmcode_is_read(varied)
            solution = _core.solve(to_core(entries), transfers, self.threads, None)
            if self._idle_warnings is None:  # Their keys cannot be sampled, so they hold for every point.
                self._idle_warnings = idle_key_warnings(entries)
            result = Result(entries, solution, self._idle_warnings)
            state["result"] = result
            for product, request in self._must_provide.items():
                if isinstance(product, tuple):
                    state[product] = self._grid(result, product, request)
            if want_derived:
                state["derived"] = {name: self._parameter(result, name) for name in self.output_params}
        for message in result.warnings:
            self._watch.warn_once(message)
        self._watch.successes += 1

    def _varied_and_fixed_keys(self, names: Iterable[str]) -> tuple[Set[str], Set[str]]:
        constants = self.provider.model.parameterization.constant_params()
        fixed = {self.translate_param(name) for name in names if name in constants}
        return set(map(self.translate_param, names)) - fixed, fixed

    def _check_hmcode_is_read(self, varied: Set[str]) -> None:
        keys = sorted(varied & HMCODE_KEYS)
        if keys and not (
            self._wants_nonlinear_power() or self._wants_lensing() or "darkdecay_result" in self._must_provide
        ):
            raise _core.InputError(
                f"{keys[0]} is sampled, but it has no effect: no likelihood wants nonlinear P(k) or lensing"
            )

    def _grid(self, result: Result, product: tuple[Any, ...], request: dict[str, Any]) -> tuple[Array, ...]:
        if product[-2:] not in FIELDS:
            allowed = ", ".join(pair[0] for pair in FIELDS)
            raise _core.InputError(f"vars_pairs has {product[-2:]}; allowed: each of {allowed} with itself")
        field = FIELDS[product[-2:]]
        if product[0] == "sigma_R":
            return request["z"], request["R"], result.sigma(request["R"], request["z"][:, None], field)
        k, highest = result.wavenumbers(request["z"].min()), self._highest_given_redshift()
        z = spline_redshifts(
            np.append(request["z"], highest) if highest > request["z"].max() else request["z"]
        )
        return k, z, result.pk(k, z[:, None], field, nonlinear=request["nonlinear"])

    def _highest_given_redshift(self) -> float:
        """Of extra_args, which the solve has checked. As for classy, grids of P(k) reach it."""
        texts = (as_text(key, self._given.get(key)) for key in ("z_max_pk", "z_pk"))
        return max((float(word) for text in texts for word in text.replace(",", " ").split()), default=0)

    def _parameter(self, result: Result, name: str) -> float:
        return derived_parameter(result, self.translate_param(name))

    # What likelihoods call

    def get_darkdecay_result(self) -> Result:
        """The whole solution at the current point."""
        return self.current_state["result"]

    def get_param(self, p: str) -> float:
        with self.sorting_errors():
            return self._parameter(self.get_darkdecay_result(), p)

    def _ask(self, question: Callable[[Result], Any]) -> Any:
        with self.sorting_errors():
            return question(self.get_darkdecay_result())

    def _spectra(self, lensed: bool, ell_factor: bool, units: str) -> dict[str, Array]:
        result = self.get_darkdecay_result()
        temperature = self._cmb_unit_factor(units, result.derived.T_cmb)
        if ell_factor:
            spectra = self._ask(lambda result: result.dl(lensed, T_cmb=1e-6 * temperature))
            return {name: column.copy() for name, column in spectra.items()}
        cl = self._ask(lambda result: result.lensed_cl if lensed else result.unlensed_cl)
        scaled = {xy: cl[xy] * temperature ** (2 - xy.count("p")) for xy in cl if xy != "ell"}
        return {"ell": cl.ell.copy(), **scaled}

    def get_Cl(self, ell_factor: bool = False, units: str = "FIRASmuK2") -> dict[str, Array]:
        return self._spectra(True, ell_factor, units)

    def get_unlensed_Cl(self, ell_factor: bool = False, units: str = "FIRASmuK2") -> dict[str, Array]:
        return self._spectra(False, ell_factor, units)

    def _at(self, method: Callable[[Result, Array], Array], z: ArrayLike) -> Array:
        return self._ask(lambda result: method(result, np.atleast_1d(z)))

    def get_Hubble(self, z: ArrayLike, units: str = "km/s/Mpc") -> Array:
        if units not in ("km/s/Mpc", "1/Mpc"):
            raise LoggedError(self.log, "units = %s is unknown; allowed: km/s/Mpc, 1/Mpc", units)
        return self._at(Result.hubble, z) / (SPEED_OF_LIGHT if units == "1/Mpc" else 1)

    def _share(self, species: str, z: ArrayLike) -> Array:
        return self._at(lambda result, z: result.density_fractions(z)[species].copy(), z)

    def get_Omega_b(self, z: ArrayLike) -> Array:
        return self._share("baryons", z)

    def get_Omega_cdm(self, z: ArrayLike) -> Array:
        """The stable part alone, as in CLASS."""
        return self._share("cdm", z)

    def get_Omega_nu_massive(self, z: ArrayLike) -> Array:
        return self._share("relics", z)

    def get_comoving_radial_distance(self, z: ArrayLike) -> Array:
        return self._at(Result.comoving_distance, z)

    def get_angular_diameter_distance(self, z: ArrayLike) -> Array:
        return self._at(Result.angular_distance, z)

    def get_angular_diameter_distance_2(self, z_pairs: ArrayLike) -> Array:
        near, far = np.atleast_2d(z_pairs).T
        return np.maximum(self._ask(lambda result: result.angular_distance(far, near)), 0)

    def get_sigma8_z(self, z: ArrayLike) -> Array:
        return self._at(Result.sigma8, z)

    def get_fsigma8(self, z: ArrayLike) -> Array:
        return self._at(Result.tracer_f_sigma8, z)

    def get_CLASS_background(self) -> dict[str, Array]:
        return dict(self.get_darkdecay_result().background)

    def get_CLASS_thermodynamics(self) -> dict[str, Array]:
        return dict(self.get_darkdecay_result().thermodynamics)

    def get_CLASS_primordial(self) -> dict[str, Array]:
        return dict(self.get_darkdecay_result().primordial)

    def get_CLASS_perturbations(self) -> dict[str, list[dict[str, Array]]]:
        return {"scalar": self._ask(class_histories)}
