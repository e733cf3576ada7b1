"""Linear ODEs at a cost that does not grow with the frequency.

    model = fsnc.Model("lcdm", Omega_m=0.3)
    r = model.solve(k, tau0, f0, df0, tau)
    r["delta_m"], r.slope["psi"], r.status

help(fsnc.Model) has the calls, and fsnc.models() the library of specs.
"""
from ._compiler import SpecError, models, version
from ._model import Model
from ._results import (STATUSES, AccuracyWarning, Columns, Error, FailureWarning, FitReport, Vacuum, Values)

BEST = -1  # as an order: the one with the least estimated error, point by point
__version__ = version()
__all__ = ["BEST", "STATUSES", "AccuracyWarning", "Columns", "Error", "FailureWarning", "FitReport", "Model",
           "SpecError", "Vacuum", "Values", "models"]
