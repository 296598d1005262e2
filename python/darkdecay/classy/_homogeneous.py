"""The homogeneous universe."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._result import SPEED_OF_LIGHT, Array, Result
from ._errors import CosmoSevereError, classy_errors
from ._session import Session


def _of_redshift(function: Callable[[Result, ArrayLike], Array]) -> Callable[[Session, ArrayLike], Array]:
    @classy_errors
    def method(self: Session, z: ArrayLike) -> Array:
        return function(self.result, z)

    return method


def _share(species: str) -> Callable[[Session, ArrayLike], Array]:
    return _of_redshift(lambda result, z: result.density_fractions(z)[species].copy())


class Homogeneous(Session):
    Hubble = _of_redshift(lambda result, z: result.hubble(z) / SPEED_OF_LIGHT)
    comoving_distance = _of_redshift(Result.comoving_distance)
    angular_distance = _of_redshift(Result.angular_distance)
    luminosity_distance = _of_redshift(Result.luminosity_distance)
    ionization_fraction = _of_redshift(Result.ionisation_fraction)
    baryon_temperature = _of_redshift(Result.baryon_temperature)
    Om_m, Om_b, Om_cdm, Om_ncdm = _share("matter"), _share("baryons"), _share("cdm"), _share("relics")

    @classy_errors
    def angular_distance_from_to(self, z1: float, z2: float) -> float:
        """Of an object at z2 as seen from z1, and 0 if it is the nearer."""
        return max(0.0, float(self.result.angular_distance(z2, z1)))

    def z_of_r(self, z: ArrayLike) -> tuple[Array, Array]:
        """The comoving distance r at z, and dz/dr."""
        return self.comoving_distance(z), self.Hubble(z)

    @classy_errors
    def z_of_tau(self, tau: ArrayLike) -> Array:
        """The redshift at a conformal time in Mpc."""
        age = self.result.derived.conformal_age
        if not np.all(np.greater(tau, 0) & np.less_equal(tau, age)):
            raise CosmoSevereError(f"tau is outside the range 0 to {age} Mpc")
        return self.result.redshift_at_distance(np.subtract(age, tau))
