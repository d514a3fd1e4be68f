"""What every result records about its making."""

import platform
from functools import cache
from importlib.metadata import version

from sdcv import __version__

FORMAT_VERSION = 1
PACKAGES = ("numpy", "scipy", "numba", "xarray", "netCDF4", "pyerrors", "scikit-learn", "snakemake")


@cache
def package_versions() -> dict[str, str]:
    """The versions of the code that can change a number."""
    own = {"sdcv": __version__, "python": platform.python_version()}
    return own | {name: version(name) for name in PACKAGES}
