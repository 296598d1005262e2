"""Angular spectra."""

from typing import NoReturn

from .._result import Array
from ._errors import CosmoSevereError, classy_errors
from ._session import Session


class AngularSpectra(Session):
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

    @classy_errors
    def raw_cl(self, lmax: int = -1, nofail: bool = False) -> dict[str, Array]:
        return self._cl(False, lmax, nofail)

    @classy_errors
    def lensed_cl(self, lmax: int = -1, nofail: bool = False) -> dict[str, Array]:
        return self._cl(True, lmax, nofail)

    def density_cl(self, lmax: int = -1, nofail: bool = False) -> NoReturn:
        raise CosmoSevereError("darkdecay has no spectra of galaxies or shear; result.to_ccl() leads to them")

    def spectral_distortion(self) -> NoReturn:
        raise CosmoSevereError("darkdecay has no spectral distortions")

    spectral_distortion_amplitudes = spectral_distortion
