"""What a solve returns."""

import html
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, Generic, Literal, NoReturn, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._parameters import Entry, idle_key_warnings, override, to_core
from ._twin import twin_entries

if TYPE_CHECKING:
    from ._derivatives import Derivative

Array = NDArray[np.float64]
Field = Literal["matter", "cdm_baryons", "weyl"]
T = TypeVar("T")

SPEED_OF_LIGHT = 299792.458  # km/s

#: The names that classy and Cobaya give to the columns of cl.dat.
CL_NAMES = {"TT": "tt", "EE": "ee", "TE": "te", "BB": "bb", "phiphi": "pp", "TPhi": "tp", "Ephi": "ep"}

#: The derived parameters of a summary, with their labels and units.
SUMMARY = {
    "H0": ("H0", "km/s/Mpc"),
    "Omega_m": ("Omega_m", ""),
    "age": ("age", "Gyr"),
    "rs_drag": ("r_drag", "Mpc"),
    "theta_s_100": ("100 theta_s", ""),
    "sigma8": ("sigma8", ""),
    "S8": ("S8", ""),
    "lifetime_ddm": ("lifetime", "Gyr"),
    "decayed_fraction_ddm": ("fraction decayed", "of the parent"),
}

#: The derived parameters that come with P(k).
MATTER_PARAMETERS = ("sigma8", "sigma8_cb", "S8", "Delta2_star", "n_star", "alpha_star")

#: Instruction sets differ by rounding alone, which stays below this in the derived parameters.
SAME_RESULT = 1e-6

#: A step in ln(1 + z) at which a cubic spline of ln P is good to 1e-4.
REDSHIFT_STEP = 0.1


class DarkDecayWarning(UserWarning):
    """The solve succeeded, but there is something to know about it."""


class Named(Mapping[str, T], Generic[T]):
    """A read-only mapping whose items are attributes too: `cl["tt"]` is `cl.tt`."""

    def __init__(self, items: Mapping[str, T]) -> None:
        for value in items.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(items)

    def __getitem__(self, name: str) -> T:
        if name not in self.__dict__:
            raise KeyError(f"no {name!r} here; there are {', '.join(self)}")
        return self.__dict__[name]

    def __getattr__(self, name: str) -> T:
        raise AttributeError(f"no {name!r} here; there are {', '.join(self)}")

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("results are read-only")

    __delattr__ = __setattr__

    def __iter__(self) -> Iterator[str]:
        return iter(self.__dict__)

    def __len__(self) -> int:
        return len(self.__dict__)

    def __reduce__(self) -> tuple[Any, ...]:
        return Named, (dict(self),)

    def __repr__(self) -> str:
        return repr(self.__dict__)


def flat(values: ArrayLike) -> Array:
    return np.ascontiguousarray(values, dtype=float).ravel()


def spline_redshifts(requested: Array) -> Array:
    """The requested redshifts in rising order, with enough others for a cubic spline from 0 up."""
    top = np.log1p(requested.max()) or REDSHIFT_STEP
    even, step = np.linspace(0, top, max(4, int(np.ceil(top / REDSHIFT_STEP))) + 1, retstep=True)
    gaps = np.abs(even[:, None] - np.log1p(requested)).min(axis=1)
    return np.union1d(requested, np.expm1(even[(gaps > step / 4) | (even == 0)]))


def elementwise(function: Callable[..., Array], values: ArrayLike, *rest: Any) -> Array:
    """Applies a function of flat arrays. The result has the shape of `values`: a number for a number."""
    return function(flat(values), *rest).reshape(np.shape(values))[()]


def _map_by_redshift(function: Callable[..., Array], values: ArrayLike, z: ArrayLike, *rest: Any) -> Array:
    """Applies function(values, z, *rest) once a redshift, with NumPy's broadcasting."""
    if np.ndim(z) == 0:
        return elementwise(function, values, flat(z)[0], *rest)
    values, z = np.broadcast_arrays(np.asarray(values, dtype=float), np.asarray(z, dtype=float))
    result = np.empty(values.size)
    order = np.argsort(z, axis=None)
    redshifts, starts = np.unique(z.ravel()[order], return_index=True)
    flat_values = values.ravel()
    for redshift, where in zip(redshifts, np.split(order, starts[1:]), strict=False):
        result[where] = function(flat_values[where], redshift, *rest)
    return result.reshape(values.shape)


def _field(name: str) -> _core.Field:
    if name not in _core.Field.__members__:
        raise _core.InputError(f"field = {name!r} is unknown; allowed: {', '.join(_core.Field.__members__)}")
    return _core.Field[name]


def _spectra(table: dict[str, Array]) -> Named[Array]:
    ell = table.pop("l").astype(int)
    return Named({"ell": ell, **{CL_NAMES[name]: column for name, column in table.items()}})


class Result:
    """The solution of one model, from `darkdecay.solve`. It is immutable, and threads may share it.

    Lengths are in Mpc and wavenumbers in 1/Mpc, never with h. Methods take numbers or arrays, which
    broadcast. Asking for what was not computed, or outside its range, raises InputError.
    """

    #: Derived parameters by CLASS's names: `derived.sigma8`, `derived["100*theta_s"]`.
    derived: Named[float]
    #: What `solve` warned of.
    warnings: tuple[str, ...]
    #: Each stage's wall time in seconds.
    timings: Named[float]
    #: The dark sector as a small tree: who decays to what, when, and how fast. Empty without decays.
    sector: str = ""
    _entries: tuple[Entry, ...]

    def __init__(
        self, entries: list[Entry], solution: _core.Solution, idle_warnings: list[str] | None = None
    ) -> None:
        """`idle_warnings` are those of `idle_key_warnings`, if the caller has them."""
        if idle_warnings is None:
            idle_warnings = idle_key_warnings(entries)
        self.__dict__.update(
            derived=Named(dict(solution.derived())),
            warnings=(*solution.warnings(), *idle_warnings),
            timings=Named(dict(solution.timings())),
            sector=solution.sector_tree(),
            _entries=tuple(entries),
            _solution=solution,
        )

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("results are read-only; `replace` solves for other parameters")

    __delattr__ = __setattr__

    def __getstate__(self) -> dict[str, Any]:
        """The input with its tables, the derived parameters and the C_l. The rest is solved on demand."""
        if "_solution" in self.__dict__:
            contents = self._solution.contents()
            for name, computed in (("unlensed_cl", contents.l_max), ("lensed_cl", contents.lensed)):
                if computed:
                    getattr(self, name)
        return {name: value for name, value in self.__dict__.items() if name != "_solution"}

    @cached_property
    def _solution(self) -> _core.Solution:
        solution = _core.solve(to_core(self._entries), None, 0, None)
        again = dict(solution.derived())
        for name, value in self.derived.items():
            if not np.isclose(again.get(name, value), value, rtol=SAME_RESULT, atol=1e-30):
                message = f"solving this pickled result again gives {name} = {again[name]}, not {value}"
                warnings.warn(message, DarkDecayWarning, stacklevel=4)
                break
        return solution

    # The model, and its neighbours

    @property
    def parameters(self) -> Named[str]:
        """The keys that were given, with their values as text."""
        return Named({entry.key: entry.value for entry in self._entries})

    def replace(self, changes: Mapping[str, Any] | None = None, /, **keys: Any) -> "Result":
        """Solves with some keys changed; None restores a default.

        If only the primordial spectrum, A_L or the nonlinear fit changes, the transfer functions are reused.
        """
        from ._solve import read_model, solve_entries  # noqa: PLC0415 (it imports this module)

        entries = override(self._entries, read_model(changes, keys))
        return solve_entries(entries, reuse=self.__dict__.get("_solution"))

    def derivatives(self, keys: Iterable[str], threads: int = 0) -> "Named[Derivative]":
        """For each key, the derivatives of the results in it: `derivatives(["omega_b"]).omega_b.pk(k, z)`.

        The other given keys are held fixed. A key that was not given takes the place of the one that sets its
        quantity, as h may that of theta_s_100. The steps are chosen here, and all cores are used.
        """
        from ._derivatives import derivatives  # noqa: PLC0415 (it imports this module)

        return derivatives(self, keys, threads)

    @cached_property
    def error_estimate(self) -> Named[float]:
        """The largest relative numerical error of tt, ee, te, bb, pp, pk, and the rest that was computed.

        The solve's stages estimated it. With `check_errors="yes"` it is measured with a finer solve, and
        growth rates and transfer functions have one too.
        """
        errors = _core.error_estimate(self._solution)
        return Named({name: max(size for other, size in errors if other == name) for name, _ in errors})

    @cached_property
    def lcdm(self) -> "Result":
        """The twin in which nothing decays: the parent is stable CDM, and A_s is the same.

        Every other key stays as given, so the twins share h or theta_s, whichever that was.
        """
        if "omega_ini_dcdm" not in self.derived:
            return self
        omega_cdm = self.derived.omega_cdm + self.derived.omega_ini_dcdm
        entries = twin_entries(self._entries, omega_cdm, self.derived.A_s)
        return Result(entries, _core.solve(to_core(entries), None, 0, None))

    # Angular spectra

    @cached_property
    def unlensed_cl(self) -> Named[Array]:
        """`ell` from 0, and the dimensionless C_l: tt, ee, te, bb, pp, tp and ep, as far as computed."""
        return _spectra(self._solution.unlensed_cl())

    @cached_property
    def lensed_cl(self) -> Named[Array]:
        """As `unlensed_cl`, after lensing."""
        return _spectra(self._solution.lensed_cl())

    @cached_property
    def scalar_cl(self) -> Named[Array]:
        """The scalars' part of `unlensed_cl`."""
        return _spectra(self._solution.scalar_cl())

    @cached_property
    def tensor_cl(self) -> Named[Array]:
        """The tensors' part of `unlensed_cl`, which is zero past `l_max_tensors`. It needs t in `modes`."""
        return _spectra(self._solution.tensor_cl())

    def dl(self, lensed: bool = True, T_cmb: float | None = None) -> Named[Array]:
        """The spectra as they are plotted: l(l+1) C_l / 2pi in microkelvin^2.

        Each p has a further sqrt(l(l+1)) in place of a temperature. `T_cmb`, in K, defaults to the model's.
        """
        cl = self.lensed_cl if lensed else self.unlensed_cl
        ell_ell = cl.ell * (cl.ell + 1.0)
        microkelvin = 1e6 * (self.derived.T_cmb if T_cmb is None else T_cmb)
        plain, root = ell_ell / (2 * np.pi), np.sqrt(ell_ell)
        scales = (plain * microkelvin**2, plain * root * microkelvin, plain * ell_ell)
        spectra = {xy: column * scales[xy.count("p")] for xy, column in cl.items() if xy != "ell"}
        return Named({"ell": cl.ell, **spectra})

    # Matter

    def pk(self, k: ArrayLike, z: ArrayLike = 0, field: Field = "matter", nonlinear: bool = False) -> Array:
        """The power spectrum in Mpc^3. `pk(k, z[:, None])` is a grid with a row for each redshift.

        `nonlinear` needs `non_linear="halofit"` or `"hmcode"`. The field "weyl" is k^2 (phi + psi) / 2,
        in 1/Mpc.
        """
        return _map_by_redshift(self._solution.power, k, z, _field(field), bool(nonlinear))

    def pk_no_wiggle(
        self, k: ArrayLike, z: ArrayLike = 0, field: Field = "matter", analytic: bool = False
    ) -> Array:
        """The linear spectrum with its acoustic peaks smoothed away; or Eisenstein and Hu's shape for it."""
        return _map_by_redshift(self._solution.power_without_wiggles, k, z, _field(field), bool(analytic))

    def wavenumbers(self, z: float = 0) -> Array:
        """A grid of k that covers the range asked for, and resolves the spectrum at z."""
        return self._solution.wavenumbers(z)

    def nonlinear_wavenumber(self, z: ArrayLike = 0, field: Field = "matter") -> Array:
        """1 / R where halofit's Gaussian variance is 1, or where HMcode's sigma(R) is delta_c."""
        return elementwise(self._solution.nonlinear_wavenumber, z, _field(field))

    def sigma(self, radius: ArrayLike, z: ArrayLike = 0, field: Field = "matter") -> Array:
        """The linear r.m.s. density contrast in a sphere whose radius is in Mpc."""
        return _map_by_redshift(self._solution.sigma, radius, z, _field(field))

    def sigma8(self, z: ArrayLike = 0, field: Field = "matter") -> Array:
        return elementwise(self._solution.sigma8, z, _field(field))

    def f_sigma8(self, z: ArrayLike = 0, field: Field = "matter") -> Array:
        """d sigma8 / dln a, in which mass that the products carry away counts as slower growth."""
        return elementwise(self._solution.f_sigma8, z, _field(field))

    def tracer_f_sigma8(self, z: ArrayLike = 0, field: Field = "cdm_baryons") -> Array:
        """What redshift-space distortions measure: the velocity that galaxies share with the baryons.

        Without decays it is `f_sigma8` of the same field. "matter" counts massive neutrinos, as classy does.
        """
        return elementwise(self._solution.tracer_f_sigma8, z, _field(field))

    def growth_factor(self, z: ArrayLike, k: ArrayLike | None = None, field: Field = "matter") -> Array:
        """sqrt(P(k, z) / P(k, 0)); without k, its large-scale limit."""
        if k is None:
            return elementwise(self._solution.large_scale_growth_factor, z, False)
        return _map_by_redshift(self._solution.growth_factor, k, z, _field(field))

    def growth_rate(self, z: ArrayLike, k: ArrayLike | None = None, field: Field = "matter") -> Array:
        """dln(growth_factor) / dln a"""
        if k is None:
            return elementwise(self._solution.large_scale_growth_rate, z, False)
        return _map_by_redshift(self._solution.growth_rate, k, z, _field(field))

    def transfer(self, z: float = 0, k: ArrayLike | None = None) -> Named[Array]:
        """The columns of CLASS's tk.dat. It needs mTk or vTk in `output`."""
        return Named(self._solution.transfer(self.wavenumbers(z) if k is None else flat(k), z))

    @property
    def histories(self) -> tuple[Named[Array], ...]:
        """The perturbations against time, for each of `k_output_values` in the order given.

        Each table has its wavenumber as the column "k [1/Mpc]".
        """
        return tuple(Named(table) for table in self._solution.histories())

    # Haloes

    def halo_mass_function(self, M: ArrayLike, z: ArrayLike = 0) -> Array:
        """dn / dln M in 1/Mpc^3, at M_200m in solar masses. It needs `non_linear`."""
        return _map_by_redshift(self._solution.halo_mass_function, M, z)

    def halo_kept_products(self, M: ArrayLike, z: ArrayLike = 0) -> Array:
        """The share of the massive products born in such a halo's matter that it holds."""
        return _map_by_redshift(self._solution.halo_kept_products, M, z)

    # The homogeneous universe

    def hubble(self, z: ArrayLike = 0) -> Array:
        """In km/s/Mpc."""
        return SPEED_OF_LIGHT * elementwise(self._solution.hubble, z)

    def comoving_distance(self, z: ArrayLike) -> Array:
        return elementwise(self._solution.comoving_distance, z)

    def transverse_distance(self, z: ArrayLike, z_observer: ArrayLike = 0) -> Array:
        """D_M, the comoving length that one radian spans at z. In flat space it is the comoving distance."""
        between = self.comoving_distance(z) - self.comoving_distance(z_observer)
        return elementwise(self._solution.transverse_distance, between)

    def angular_distance(self, z: ArrayLike, z_observer: ArrayLike = 0) -> Array:
        return self.transverse_distance(z, z_observer) / np.add(1, z)

    def luminosity_distance(self, z: ArrayLike) -> Array:
        return self.transverse_distance(z) * np.add(1, z)

    def redshift_at_distance(self, comoving_distance: ArrayLike) -> Array:
        return elementwise(self._solution.redshift_at_distance, comoving_distance)

    def density_fractions(self, z: ArrayLike = 0) -> Named[Array]:
        """Each species' share of the critical density at z, and `matter`, which is Omega_m(z)."""
        shares = self._solution.density_fractions(flat(z))
        return Named({name: share.reshape(np.shape(z))[()] for name, share in shares.items()})

    def ionisation_fraction(self, z: ArrayLike) -> Array:
        """Free electrons for each hydrogen nucleus."""
        return elementwise(self._solution.ionisation_fraction, z)

    def baryon_temperature(self, z: ArrayLike) -> Array:
        """In K."""
        return elementwise(self._solution.baryon_temperature, z)

    @property
    def background(self) -> Named[Array]:
        """The columns of CLASS's background.dat."""
        return Named(self._solution.background())

    @property
    def thermodynamics(self) -> Named[Array]:
        """The columns of CLASS's thermodynamics.dat."""
        return Named(self._solution.thermodynamics())

    @property
    def primordial(self) -> Named[Array]:
        """The columns of CLASS's primordial_Pk.dat."""
        return Named(self._solution.primordial())

    # Other libraries

    def to_ccl(self, field: Field | None = None, nonlinear: bool | None = None) -> Any:
        """A `pyccl.CosmologyCalculator` with this model's distances, growth and power spectra.

        CCL's density contrast is that of `field`, by default the matter's. CCL lenses as if no mass were
        ever lost. Where that counts the default warns, and "weyl" gives the contrast that lenses rightly.
        With `nonlinear=False`, the linear spectrum serves as CCL's nonlinear one too.
        """
        from ._ccl import to_ccl  # noqa: PLC0415 (it imports this module, and pyccl is optional)

        return to_ccl(self, field, nonlinear)

    # Summaries

    def _summary(self) -> list[tuple[str, str]]:
        return [
            (label, f"{self.derived[name]:.6g} {unit}".strip())
            for name, (label, unit) in SUMMARY.items()
            if name in self.derived
        ]

    def _title(self) -> str:
        return ", ".join(f"{entry.key}={entry.value}" for entry in self._entries)

    def __repr__(self) -> str:
        rows = "".join(f"\n  {label:<18}{value}" for label, value in self._summary())
        return f"darkdecay.Result({self._title()}){rows}" + "".join(
            f"\n  {line}" for line in self.sector.splitlines()
        )

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{label}</th><td>{value}</td></tr>" for label, value in self._summary())
        title = f"<p><b>darkdecay.Result</b> <code>{html.escape(self._title())}</code></p>"
        return f"{title}<table>{rows}</table>" + (
            f"<pre>{html.escape(self.sector)}</pre>" if self.sector else ""
        )
