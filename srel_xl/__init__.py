"""Software reliability models as spreadsheet formulas. These names are the same core, for Python."""

from srel_xl.core.arrays import Table
from srel_xl.core.comparison import compare
from srel_xl.core.data import FailureData
from srel_xl.core.errors import DataError, DomainError, NoEstimate, NotDefined, SrelError
from srel_xl.core.fitted import Fit
from srel_xl.core.fitting import fit, from_parameters
from srel_xl.core.models import MODELS
from srel_xl.version import __version__

__all__ = [
    "MODELS",
    "DataError",
    "DomainError",
    "FailureData",
    "Fit",
    "NoEstimate",
    "NotDefined",
    "SrelError",
    "Table",
    "__version__",
    "compare",
    "fit",
    "from_parameters",
]
