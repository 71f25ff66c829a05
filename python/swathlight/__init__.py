"""Cloud, water and aerosol products from OLCI and MERIS Level-1b swaths, as xarray and pandas objects.

Options are those of the command line, with underscores: ``products=["cloud", "water"]``, ``min_quality=3``.
"""

from importlib.metadata import version

from .commands import extract, map, pixels, process
from .errors import DeviceError, Error, InputError, Notice, OutOfMemoryError, OutputError, OutsideError, UsageError
from .pytroll import to_pyresample, to_satpy

__version__ = version("swathlight")
__all__ = [
    "DeviceError",
    "Error",
    "InputError",
    "Notice",
    "OutOfMemoryError",
    "OutputError",
    "OutsideError",
    "UsageError",
    "extract",
    "map",
    "pixels",
    "process",
    "to_pyresample",
    "to_satpy",
]
