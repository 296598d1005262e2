"""Power spectra of the matter."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .._result import Array, Field, spline_redshifts
from ._errors import CosmoSevereError, classy_errors
from ._numbers import Numbers

PK_OUTPUTS = ("linear", "non_linear", "numerical_nowiggle", "analytical_nowiggle")

#: pk_tilt looks this factor to either side of k: CLASS's step at its default of ten wavenumbers a decade.
TILT_STEP = 1 + math.log(10) / 10


class PowerSpectra(Numbers):
    def _field(self, cdm_baryons: bool) -> Field:
        if cdm_baryons and not self._contents.distinct_cdm_baryons:
            raise CosmoSevereError("without relics or decays there is no spectrum of CDM and baryons apart")
        return "cdm_baryons" if cdm_baryons else "matter"

    @classy_errors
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

    @classy_errors
    def _without_wiggles(self, k: ArrayLike, z: ArrayLike, cdm_baryons: bool, pk_output: str) -> Array:
        nonzero, analytic = np.not_equal(k, 0), pk_output == "analytical_nowiggle"
        k = np.where(nonzero, k, 1e-3)
        return nonzero * self.result.pk_no_wiggle(k, z, self._field(cdm_baryons), analytic)

    def pk_numerical_nw(self, k: ArrayLike, z: ArrayLike) -> Array:
        return self.get_pk_all(k, z, pk_output="numerical_nowiggle")

    def pk_analytic_nw(self, k: ArrayLike) -> Array:
        return self.get_pk_all(k, 0, pk_output="analytical_nowiggle")

    def pk_lin_at_k_and_z(self, k: ArrayLike, z: ArrayLike, pk_output: str, index_pk: str) -> Array:
        if pk_output == "non_linear" or index_pk not in ("m", "cb"):
            raise CosmoSevereError("pk_output must be a linear spectrum, and index_pk must be m or cb")
        return self.get_pk_all(k, z, cdmbar=index_pk == "cb", pk_output=pk_output)

    def pk_tilt(self, k: float, z: float) -> float:
        """dln P / dln k of the linear spectrum. As in CLASS, this spans an acoustic peak."""
        rise = self.pk_lin(k * TILT_STEP, z) / self.pk_lin(k / TILT_STEP, z)
        return math.log(rise) / math.log(TILT_STEP**2)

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

    @classy_errors
    def get_pk_array(self, k: Array, z: Array, k_size: int, z_size: int, nonlinear: bool) -> Array:
        """Flat, with k the faster index."""
        return self.result.pk(k[:k_size], z[:z_size, None], "matter", nonlinear).ravel()

    @classy_errors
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
        if pk_output not in (None, *PK_OUTPUTS):
            raise CosmoSevereError(f"pk_output = {pk_output!r} is unknown; allowed: {', '.join(PK_OUTPUTS)}")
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
        if pk_output is not None and pk_output.endswith("nowiggle"):
            return self._without_wiggles(k, z, cdmbar, pk_output)
        return self._power(k, z, cdmbar, linear=pk_output == "linear" or nonlinear not in (None, True))

    def _grid(self) -> tuple[Array, Array]:
        """Rising wavenumbers, and redshifts that fall to 0."""
        k = self.result.wavenumbers()
        if self._contents.z_max == 0:
            raise CosmoSevereError("a grid in k and z needs z_max_pk > 0")
        return k, spline_redshifts(np.array([self._contents.z_max]))[::-1]

    def _power_grid(self, field: Field, nonlinear: bool) -> tuple[Array, Array, Array]:
        k, z = self._grid()
        return self.result.pk(k[:, None], z, field, nonlinear), k, z

    @classy_errors
    def get_pk_and_k_and_z(
        self, nonlinear: bool = True, only_clustering_species: bool = False, h_units: bool = False
    ) -> tuple[Array, Array, Array]:
        """P[i, j] at k[i] and z[j], with z falling to 0. As in classy, `h_units` changes k alone."""
        power, k, z = self._power_grid("cdm_baryons" if only_clustering_species else "matter", nonlinear)
        return power, k / self.h if h_units else k, z

    @classy_errors
    def get_Weyl_pk_and_k_and_z(
        self, nonlinear: bool = False, h_units: bool = False
    ) -> tuple[Array, Array, Array]:
        """The same for k^2 (phi + psi) / 2, with this k in the units chosen."""
        power, k, z = self._power_grid("weyl", nonlinear)
        unit = self.h if h_units else 1
        return power / unit**4, k / unit, z

    @classy_errors
    def nonlinear_scale(self, z: Array, z_size: int) -> Array:
        return self.result.nonlinear_wavenumber(z[:z_size])

    @classy_errors
    def nonlinear_scale_cb(self, z: Array, z_size: int) -> Array:
        return self.result.nonlinear_wavenumber(z[:z_size], self._field(True))

    def nonlinear_scales(self, z: Array, z_size: int) -> tuple[Array, Array]:
        """Without relics or decays the two are the same."""
        second = self.nonlinear_scale_cb if self._contents.distinct_cdm_baryons else self.nonlinear_scale
        return self.nonlinear_scale(z, z_size), second(z, z_size)
