"""Libraries that take long to import, loaded when first used.

Every job of the workflow is a new process, and most of them need few of these. lazy_loader does
not serve: it imports the parent of a submodule at once, and Matplotlib alone takes longer than most
jobs' work.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = [
    "Axes",
    "Figure",
    "h5py",
    "mpl",
    "mpl_figure",
    "netCDF4",
    "pd",
    "pe",
    "special",
    "ticker",
    "xr",
]


class _Deferred:
    def __init__(self, module: str) -> None:
        self._module = module

    def __getattr__(self, name: str) -> Any:
        return getattr(import_module(self._module), name)


if TYPE_CHECKING:
    import h5py
    import matplotlib as mpl
    import netCDF4
    import pandas as pd
    import pyerrors as pe
    import xarray as xr
    from matplotlib import figure as mpl_figure
    from matplotlib import ticker
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from scipy import special
else:
    h5py, netCDF4, pd, pe, special, xr = map(
        _Deferred, ("h5py", "netCDF4", "pandas", "pyerrors", "scipy.special", "xarray")
    )
    mpl, mpl_figure, ticker = (
        _Deferred(f"matplotlib{part}") for part in ("", ".figure", ".ticker")
    )
    Axes = Figure = Any  # for annotations only
