"""Tables: the background, the transfer functions and the modes' histories."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _core
from .._result import Array, Result, spline_redshifts
from ._errors import CosmoSevereError, classy_errors
from ._power import PowerSpectra

#: The columns of CAMB's transfer functions, and the density contrasts that they come from.
CAMB_COLUMNS = {"cdm": "d_cdm", "b": "d_b", "g": "d_g", "ur": "d_ur", "ncdm": "d_ncdm[0]", "tot": "d_tot"}

#: The names of the polarisation's multipoles up to CLASS 3.3, and since.
POLARISATION = {"pol0_g": "G_g_0", "pol1_g": "G_g_1", "pol2_g": "G_g_2"}

#: get_sources reaches back to here, or to z_max_pk.
LEAST_SOURCE_REDSHIFT = 10.0


def _writable(table: Mapping[str, Array]) -> dict[str, Array]:
    return {name: column.copy() for name, column in table.items()}


def _in_class_order(table: Mapping[str, Array]) -> dict[str, Array]:
    return {name: table[name].copy() for name in _core.in_class_order(list(table))}


def class_histories(result: Result) -> list[dict[str, Array]]:
    """As CLASS has them: by rising k, with its columns first. The polarisation has both of its names."""
    tables = []
    for history in sorted(result.histories, key=lambda history: history["k [1/Mpc]"][0]):
        table = {POLARISATION.get(name, name): column for name, column in _in_class_order(history).items()}
        tables.append({**table, **{name: history[name].copy() for name in POLARISATION}})
    return tables


class Tables(PowerSpectra):
    def get_background(self) -> dict[str, Array]:
        return _writable(self.result.background)

    def get_thermodynamics(self) -> dict[str, Array]:
        return _writable(self.result.thermodynamics)

    def get_primordial(self) -> dict[str, Array]:
        return _writable(self.result.primordial)

    def get_perturbations(self, return_copy: bool = True) -> dict[str, list[dict[str, Array]]]:
        if not self._contents.history_wavenumbers:
            return {}
        return {"scalar": class_histories(self.result)}

    def _transfer(self, z: float, k: Array | None, output_format: str) -> dict[str, Array]:
        if output_format not in ("class", "camb"):
            raise CosmoSevereError(f"output_format = {output_format!r} is unknown; allowed: class, camb")
        table = _in_class_order(self.result.transfer(z, k))
        if output_format == "class":
            return table
        if not self._contents.density_transfer:
            raise CosmoSevereError("CAMB's format holds densities: add mTk to output")
        k = table["k (h/Mpc)"] * self.h
        columns = {f"-T_{name}/k2": -table.get(column, 0 * k) / k**2 for name, column in CAMB_COLUMNS.items()}
        return {"k (h/Mpc)": table["k (h/Mpc)"], **columns}

    @classy_errors
    def get_transfer(
        self, z: float = 0.0, output_format: str = "class", mode: str = "scalar"
    ) -> dict[str, Any]:
        if mode not in ("scalar", "vector", "all"):
            raise CosmoSevereError(f"mode = {mode!r} is unknown; allowed: scalar, vector, all")
        if mode == "vector" or not (self._contents.density_transfer or self._contents.velocity_transfer):
            return {}
        table = self._transfer(z, None, output_format)
        return {"scalar": table} if mode == "all" else table

    def _transfer_grid(self, k: Array, z: Array, output_format: str) -> dict[str, Array]:
        tables = [self._transfer(redshift, k, output_format) for redshift in z]
        return {name: np.stack([table[name] for table in tables], axis=1) for name in list(tables[0])[1:]}

    @classy_errors
    def get_transfer_and_k_and_z(
        self, output_format: str = "class", h_units: bool = False
    ) -> tuple[dict[str, Array], Array, Array]:
        """Each column as T[i, j] at k[i] and z[j], with z falling to 0."""
        k, z = self._grid()
        return self._transfer_grid(k, z, output_format), k / self.h if h_units else k, z

    @classy_errors
    def get_sources(self) -> tuple[dict[str, Array], Array, Array]:
        """The transfer functions by the names of CLASS's sources, as S[i, j] at k[i] and tau[j].

        It needs mTk or vTk. The CMB's sources, CLASS's own way to split an integrand, are left out.
        """
        k = self.result.wavenumbers()
        z = spline_redshifts(np.array([max(self._contents.z_max, LEAST_SOURCE_REDSHIFT)]))[::-1]
        sources = {
            re.sub("^t_", "theta_", re.sub("^d_", "delta_", name)): column
            for name, column in self._transfer_grid(k, z, "class").items()
        }
        return sources, k, self.result.derived.conformal_age - self.result.comoving_distance(z)
