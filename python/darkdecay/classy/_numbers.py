"""Derived parameters and constants."""

import math
from collections.abc import Iterable

from .._derived import derived_parameter
from .._parameters import main_spelling
from .._result import SPEED_OF_LIGHT
from ._errors import classy_errors
from ._session import Session

GRAVITY = 6.67430e-11  # m^3 / kg / s^2
ELECTRON_VOLT = 1.602176634e-19  # J


class Number(float):
    """classy has both `cosmo.h` and `cosmo.h()`."""

    def __call__(self) -> float:
        return float(self)


class _Derived:
    """The attribute for the derived parameter of the same name."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, cosmo: "Numbers | None", owner: type) -> Number:
        if cosmo is None:
            return self  # type: ignore[return-value]
        return Number(cosmo.get_derived_parameter(self._name))


class Numbers(Session):
    # Conversions. CLASS's densities are 8 pi G rho / 3 c^2 in 1/Mpc^2.
    c = 1e3 * SPEED_OF_LIGHT
    Mpc_to_m = 3.085677581491367e22
    density_factor = 3 * c**2 / (8 * math.pi * GRAVITY * Mpc_to_m**2)
    kg_to_eV = c**2 / ELECTRON_VOLT
    kg_to_Msol = 1 / 2e30  # classy's round figure, 0.6% from the Sun's mass.
    kgm3_to_eVMpc3 = kg_to_eV * Mpc_to_m**3
    kgm3_to_MsolMpc3 = kg_to_Msol * Mpc_to_m**3

    @classy_errors
    def get_current_derived_parameters(self, names: Iterable[str]) -> dict[str, float]:
        if isinstance(names, str):
            raise TypeError("names must be a list")
        return {name: derived_parameter(self.result, name) for name in names}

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
