"""A stand-in for classy: `from darkdecay import Class`. Names, units, shapes and exceptions are classy's."""

from ._angular import AngularSpectra
from ._errors import CosmoComputationError, CosmoError, CosmoSevereError, CosmoSolverError
from ._growth import Growth
from ._homogeneous import Homogeneous
from ._tables import Tables

__all__ = ["Class", "CosmoComputationError", "CosmoError", "CosmoSevereError", "CosmoSolverError"]


class Class(AngularSpectra, Growth, Homogeneous, Tables):
    """Set keys, compute, and ask. A question after `set` computes first, so no answer is stale."""
