"""What every result records about its making."""

import platform
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version

from sdcv.version import __version__

FORMAT_VERSION = 1
PACKAGES = ("numpy", "scipy", "numba", "xarray", "netCDF4", "pyerrors", "scikit-learn", "snakemake")


@cache
def package_versions() -> dict[str, str]:
    """The versions of the code that can change a number."""
    own = {"sdcv": __version__, "python": platform.python_version()}
    for name in PACKAGES:
        with suppress(PackageNotFoundError):  # the library works without Snakemake
            own[name] = version(name)
    return own
