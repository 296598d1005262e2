"""A stand-in for classy: `from darkdecay import Class`. Names, units, shapes and exceptions are classy's."""

import functools
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._parameters import main_spelling, read, to_core
from ._result import (
    MATTER_PARAMETERS,
    SPEED_OF_LIGHT,
    Array,
    DarkDecayWarning,
    Field,
    Result,
    elementwise,
    spline_redshifts,
)

P = ParamSpec("P")
T = TypeVar("T")

#: The columns of CAMB's transfer functions, and the density contrasts that they come from.
CAMB_COLUMNS = {"cdm": "d_cdm", "b": "d_b", "g": "d_g", "ur": "d_ur", "ncdm": "d_ncdm[0]", "tot": "d_tot"}


class CosmoError(Exception):
    def __init__(self, message: str = "") -> None:
        super().__init__(message)
        self.message = message


class CosmoSevereError(CosmoError):
    """Malformed or unsupported input. A sampler should stop."""


class CosmoComputationError(CosmoError):
    """An unphysical point. A sampler should reject it and go on."""


def _classy_errors(method: Callable[P, T]) -> Callable[P, T]:
    @functools.wraps(method)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        try:
            return method(*args, **kwargs)
        except _core.InputError as error:
            raise CosmoSevereError(str(error)) from None
        except _core.ComputationError as error:
            raise CosmoComputationError(str(error)) from None

    return wrapper


class Number(float):
    """classy has both `cosmo.h` and `cosmo.h()`."""

    def __call__(self) -> float:
        return float(self)


class _Derived:
    """The attribute for the derived parameter of the same name."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, cosmo: "Class | None", owner: type) -> Number:
        if cosmo is None:
            return self  # type: ignore[return-value]
        return Number(cosmo.get_derived_parameter(self._name))


def _writable(table: Mapping[str, Array]) -> dict[str, Array]:
    return {name: column.copy() for name, column in table.items()}


def _of_redshift(function: Callable[[Result, ArrayLike], Array]) -> Callable[["Class", ArrayLike], Array]:
    @_classy_errors
    def method(self: "Class", z: ArrayLike) -> Array:
        return function(self.result, z)

    return method


def _share(species: str) -> Callable[["Class", ArrayLike], Array]:
    return _of_redshift(lambda result, z: result.density_fractions(z)[species].copy())


class Class:
    """Set keys, compute, and ask. A question after `set` computes first, so no answer is stale."""

    def __init__(self, default: bool = False) -> None:
        self.pars: dict[str, Any] = {"output": "tCl mPk"} if default else {}
        self._result: Result | None = None
        self._stale = True

    # Computing

    def set(self, *pars: Mapping[str, Any], **keys: Any) -> bool:
        if len(pars) > 1:
            raise CosmoSevereError("set takes one dictionary, or keywords")
        self.pars.update(*pars, **keys)
        self._stale = True
        return True

    @_classy_errors
    def compute(self, level: Sequence[str] = ()) -> None:
        """Computes all that `output` asks for, whatever the `level`."""
        self._stale = True
        entries, previous = read(self.pars), self._result
        if previous is None or previous._entries != tuple(entries):
            reuse = None if previous is None else previous._solution
            self._result = Result(entries, _core.solve(to_core(entries), reuse, 0, None))
            for message in self._result.warnings:
                warnings.warn(message, DarkDecayWarning, stacklevel=3)
        self._stale = False

    def struct_cleanup(self) -> None:
        """Frees the results. Nothing leaks without this."""
        self._result, self._stale = None, True

    def empty(self) -> None:
        self.pars, self._stale = {}, True

    @property
    def state(self) -> bool:
        """Whether there are results to free."""
        return self._result is not None

    @property
    def result(self) -> Result:
        """The same solution through darkdecay's own interface."""
        if self._stale:
            self.compute()
        assert self._result is not None
        return self._result

    @property
    def _contents(self) -> _core.Contents:
        return self.result._solution.contents()

    # Derived parameters

    def get_current_derived_parameters(self, names: Iterable[str]) -> dict[str, float]:
        if isinstance(names, str):
            raise TypeError("names must be a list")
        derived = {"Omega_k": 0.0, **self.result.derived}  # Curvature is refused.
        try:
            return {name: derived[name] for name in names}
        except KeyError as error:
            advice = ": add mPk to output" if error.args[0] in MATTER_PARAMETERS else ""
            raise CosmoSevereError(f"this model has no derived parameter {error}{advice}") from None

    def get_derived_parameter(self, name: str) -> float:
        return self.get_current_derived_parameters([name])[name]

    h = _Derived()
    H0 = _Derived()
    age = _Derived()
    T_cmb = _Derived()
    Neff = _Derived()
    n_s = _Derived()
    Omega_m = _Derived()
    Omega_b = _Derived()
    Omega_cdm = _Derived()
    Omega_nu = _Derived()
    omega_b = _Derived()
    Omega_r = _Derived()
    Omega_g = _Derived()
    Omega_Lambda = _Derived()
    Omega_fld = _Derived()
    Omega_k = _Derived()
    rs_drag = _Derived()
    theta_s_100 = _Derived()
    theta_star_100 = _Derived()
    z_eq = _Derived()
    k_eq = _Derived()
    tau_reio = _Derived()
    z_reio = _Derived()
    sigma8 = _Derived()
    sigma8_cb = _Derived()
    S8 = _Derived()

    def Omega0_m(self) -> float:
        return self.Omega_m()

    def Omega0_cdm(self) -> float:
        return self.Omega_cdm()

    def Omega0_k(self) -> float:
        return self.Omega_k()

    @property
    def nonlinear_method(self) -> Number:
        """0 for none, 1 for halofit and 2 for HMcode."""
        if not self._contents.nonlinear:
            return Number(0)
        keys = {main_spelling(key): value for key, value in self.result.parameters.items() if value}
        return Number(2 if "hmcode" in keys["non_linear"].lower() else 1)

    # Angular spectra

    def _cl(self, lensed: bool, lmax: int, nofail: bool) -> dict[str, Array]:
        if nofail and lmax > self._contents.l_max > 0:
            self.set(l_max_scalars=lmax)
        cl = self.result.lensed_cl if lensed else self.result.unlensed_cl
        if not -1 <= lmax <= cl.ell[-1]:
            raise CosmoSevereError(
                f"lmax = {lmax} is outside the range 0 to {cl.ell[-1]}: raise l_max_scalars"
            )
        end = None if lmax == -1 else lmax + 1
        return {name: column[:end].copy() for name, column in cl.items() if name != "ep"}

    @_classy_errors
    def raw_cl(self, lmax: int = -1, nofail: bool = False) -> dict[str, Array]:
        return self._cl(False, lmax, nofail)

    @_classy_errors
    def lensed_cl(self, lmax: int = -1, nofail: bool = False) -> dict[str, Array]:
        return self._cl(True, lmax, nofail)

    # Power spectra

    def _field(self, cdm_baryons: bool) -> Field:
        if cdm_baryons and not self._contents.distinct_cdm_baryons:
            raise CosmoSevereError("without relics or decays there is no spectrum of CDM and baryons apart")
        return "cdm_baryons" if cdm_baryons else "matter"

    @_classy_errors
    def _power(self, k: ArrayLike, z: ArrayLike, cdm_baryons: bool = False, linear: bool = False) -> Array:
        """Nonlinear if that was computed, unless `linear`. At k = 0 it is 0."""
        nonzero = np.not_equal(k, 0)
        nonlinear = not linear and self._contents.nonlinear
        return nonzero * self.result.pk(np.where(nonzero, k, 1e-3), z, self._field(cdm_baryons), nonlinear)

    def pk(self, k: float, z: float) -> float:
        return float(self._power(k, z))

    def pk_lin(self, k: float, z: float) -> float:
        return float(self._power(k, z, linear=True))

    def pk_cb(self, k: float, z: float) -> float:
        return float(self._power(k, z, cdm_baryons=True))

    def pk_cb_lin(self, k: float, z: float) -> float:
        return float(self._power(k, z, cdm_baryons=True, linear=True))

    def _power_cube(self, k: Array, z: Array, sizes: tuple[int, int, int], **kind: bool) -> Array:
        k_size, z_size, mu_size = sizes
        return self._power(k[:k_size, :z_size, :mu_size], z[None, :z_size, None], **kind)

    def get_pk(self, k: Array, z: Array, k_size: int, z_size: int, mu_size: int) -> Array:
        """P(k[i, j, m], z[j])"""
        return self._power_cube(k, z, (k_size, z_size, mu_size))

    def get_pk_lin(self, k: Array, z: Array, k_size: int, z_size: int, mu_size: int) -> Array:
        return self._power_cube(k, z, (k_size, z_size, mu_size), linear=True)

    def get_pk_cb(self, k: Array, z: Array, k_size: int, z_size: int, mu_size: int) -> Array:
        return self._power_cube(k, z, (k_size, z_size, mu_size), cdm_baryons=True)

    def get_pk_cb_lin(self, k: Array, z: Array, k_size: int, z_size: int, mu_size: int) -> Array:
        return self._power_cube(k, z, (k_size, z_size, mu_size), cdm_baryons=True, linear=True)

    @_classy_errors
    def get_pk_array(self, k: Array, z: Array, k_size: int, z_size: int, nonlinear: bool) -> Array:
        """Flat, with k the faster index."""
        return self.result.pk(k[:k_size], z[:z_size, None], "matter", nonlinear).ravel()

    @_classy_errors
    def get_pk_cb_array(self, k: Array, z: Array, k_size: int, z_size: int, nonlinear: bool) -> Array:
        return self.result.pk(k[:k_size], z[:z_size, None], self._field(True), nonlinear).ravel()

    def get_pk_arrays(
        self, k: Array, z: Array, k_size: int, z_size: int, nonlinear: bool
    ) -> tuple[Array, Array]:
        arguments = k, z, k_size, z_size, nonlinear
        return self.get_pk_array(*arguments), self.get_pk_cb_array(*arguments)

    def get_pk_all(
        self,
        k: ArrayLike,
        z: ArrayLike,
        nonlinear: bool | None = None,
        cdmbar: bool = False,
        z_axis_in_k_arr: int = 0,
        interpolation_kind: str = "cubic",
        pk_output: str | None = None,
        interpolation: str = "fast",
    ) -> Array:
        """For two flat arrays, [i, j] is at z[i] and k[j]. If k has more axes, z runs along the one named.

        There is one way to interpolate, so the two options for it have no effect.
        """
        if pk_output not in (None, "linear", "non_linear"):
            raise CosmoSevereError(f"pk_output = {pk_output!r} is not supported; allowed: linear, non_linear")
        if pk_output is not None and nonlinear is not None:
            raise CosmoSevereError("give pk_output or nonlinear, not both")
        if pk_output == "non_linear" and not self._contents.nonlinear:
            raise CosmoSevereError("nonlinear spectra were not computed: set non_linear = halofit or hmcode")
        if np.ndim(z) > 0 and np.ndim(k) > 1:
            if np.shape(k)[z_axis_in_k_arr] != np.size(z):
                raise CosmoSevereError(f"axis {z_axis_in_k_arr} of k is not as long as z")
            z = np.moveaxis(np.reshape(z, (-1,) + (1,) * (np.ndim(k) - 1)), 0, z_axis_in_k_arr)
        elif np.ndim(z) > 0 and np.ndim(k) == 1:
            z = np.reshape(z, (-1, 1))
        return self._power(k, z, cdmbar, linear=pk_output == "linear" or nonlinear not in (None, True))

    def _power_grid(self, field: Field, nonlinear: bool) -> tuple[Array, Array, Array]:
        k = self.result.wavenumbers()
        if self._contents.z_max == 0:
            raise CosmoSevereError("a grid in k and z needs z_max_pk > 0")
        z = spline_redshifts(np.array([self._contents.z_max]))[::-1]
        return self.result.pk(k[:, None], z, field, nonlinear), k, z

    @_classy_errors
    def get_pk_and_k_and_z(
        self, nonlinear: bool = True, only_clustering_species: bool = False, h_units: bool = False
    ) -> tuple[Array, Array, Array]:
        """P[i, j] at k[i] and z[j], with z falling to 0. As in classy, `h_units` changes k alone."""
        power, k, z = self._power_grid("cdm_baryons" if only_clustering_species else "matter", nonlinear)
        return power, k / self.h if h_units else k, z

    @_classy_errors
    def get_Weyl_pk_and_k_and_z(
        self, nonlinear: bool = False, h_units: bool = False
    ) -> tuple[Array, Array, Array]:
        """The same for k^2 (phi + psi) / 2, with this k in the units chosen."""
        power, k, z = self._power_grid("weyl", nonlinear)
        unit = self.h if h_units else 1
        return power / unit**4, k / unit, z

    @_classy_errors
    def nonlinear_scale(self, z: Array, z_size: int) -> Array:
        return self.result.nonlinear_wavenumber(z[:z_size])

    @_classy_errors
    def nonlinear_scale_cb(self, z: Array, z_size: int) -> Array:
        return self.result.nonlinear_wavenumber(z[:z_size], self._field(True))

    def nonlinear_scales(self, z: Array, z_size: int) -> tuple[Array, Array]:
        """Without relics or decays the two are the same."""
        second = self.nonlinear_scale_cb if self._contents.distinct_cdm_baryons else self.nonlinear_scale
        return self.nonlinear_scale(z, z_size), second(z, z_size)

    # Variances and growth

    def _sigma(self, radius: ArrayLike, z: ArrayLike, h_units: bool, field: Field) -> Array:
        redshifts = np.reshape(z, np.shape(z) + (1,) * np.ndim(radius))
        return self.result.sigma(np.divide(radius, self.h if h_units else 1), redshifts, field)

    @_classy_errors
    def sigma(self, R: ArrayLike, z: ArrayLike, h_units: bool = False) -> Array:
        """For two arrays, [i, j] is at z[i] and R[j]."""
        return self._sigma(R, z, h_units, "matter")

    @_classy_errors
    def sigma_cb(self, R: ArrayLike, z: ArrayLike, h_units: bool = False) -> Array:
        return self._sigma(R, z, h_units, self._field(True))

    @_classy_errors
    def effective_f_sigma8(self, z: ArrayLike, z_step: float = 0.1) -> Array:
        """d sigma8 / dln a. This is the derivative itself, so `z_step` has no effect."""
        return self.result.f_sigma8(z)

    @_classy_errors
    def scale_independent_growth_factor(self, z: ArrayLike) -> Array:
        """As in CLASS, massive neutrinos do not cluster in this, nor in the rate."""
        return elementwise(self.result._solution.large_scale_growth_factor, z, True)

    @_classy_errors
    def scale_independent_growth_factor_f(self, z: ArrayLike) -> Array:
        return elementwise(self.result._solution.large_scale_growth_rate, z, True)

    def scale_independent_f_sigma8(self, z: ArrayLike) -> Array:
        return self.scale_independent_growth_factor_f(z) * self.sigma(8, z, h_units=True)

    # The homogeneous universe

    Hubble = _of_redshift(lambda result, z: result.hubble(z) / SPEED_OF_LIGHT)
    comoving_distance = _of_redshift(Result.comoving_distance)
    angular_distance = _of_redshift(Result.angular_distance)
    luminosity_distance = _of_redshift(Result.luminosity_distance)
    ionization_fraction = _of_redshift(Result.ionisation_fraction)
    baryon_temperature = _of_redshift(Result.baryon_temperature)
    Om_m, Om_b, Om_cdm, Om_ncdm = _share("matter"), _share("baryons"), _share("cdm"), _share("relics")

    @_classy_errors
    def angular_distance_from_to(self, z1: float, z2: float) -> float:
        """Of an object at z2 as seen from z1, and 0 if it is the nearer."""
        return max(0.0, float(self.result.angular_distance(z2, z1)))

    def z_of_r(self, z: ArrayLike) -> tuple[Array, Array]:
        """The comoving distance r at z, and dz/dr."""
        return self.comoving_distance(z), self.Hubble(z)

    # Tables

    def get_background(self) -> dict[str, Array]:
        return _writable(self.result.background)

    def get_thermodynamics(self) -> dict[str, Array]:
        return _writable(self.result.thermodynamics)

    def get_primordial(self) -> dict[str, Array]:
        return _writable(self.result.primordial)

    def get_perturbations(self, return_copy: bool = True) -> dict[str, list[dict[str, Array]]]:
        if not self._contents.history_wavenumbers:
            return {}
        return {"scalar": [_writable(history) for history in self.result.histories]}

    @_classy_errors
    def get_transfer(self, z: float = 0.0, output_format: str = "class") -> dict[str, Array]:
        if output_format not in ("class", "camb"):
            raise CosmoSevereError(f"output_format = {output_format!r} is unknown; allowed: class, camb")
        if not (self._contents.density_transfer or self._contents.velocity_transfer):
            return {}
        table = _writable(self.result.transfer(z))
        if output_format == "class":
            return table
        if not self._contents.density_transfer:
            raise CosmoSevereError("CAMB's format holds densities: add mTk to output")
        k = table["k (h/Mpc)"] * self.h
        columns = {f"-T_{name}/k2": -table.get(column, 0 * k) / k**2 for name, column in CAMB_COLUMNS.items()}
        return {"k (h/Mpc)": table["k (h/Mpc)"], **columns}
