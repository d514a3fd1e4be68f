"""Which source files can change each kind of result, and their checksum.

Every file counts unless it is named here. So new or moved code causes a rerun too many, and never a
stale result.
"""

from __future__ import annotations

import hashlib
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from sdcv.theories.protocol import Theory

PACKAGE = Path(__file__).resolve().parents[1]


@dataclass(frozen=True)
class Code:
    """The package's source, but for some files and folders."""

    left_out: tuple[str, ...] = ()
    """Paths from the package's folder."""

    def without(self, *paths: str) -> Code:
        """The same code, with these files or folders left out too."""
        return Code((*self.left_out, *paths))

    def files(self, package: Path = PACKAGE) -> list[Path]:
        """The source files in the folder ``package`` that are not left out, in a fixed order."""
        left_out = {package / path for path in self.left_out}
        return [
            path
            for path in sorted(package.rglob("*.py"))
            if path.is_file()
            and not path.name.startswith(".")  # an editor's lock is no source
            and left_out.isdisjoint((path, *path.parents))
        ]


IMPORTING = Code().without(
    # No job runs the library's or the command's front end.
    "__init__.py",
    "__main__.py",
    "api",
    "cli",
    "version.py",
    # These decide which jobs run, and where. A result records the settings that they give it.
    "jobs/cluster.py",
    "jobs/config.py",
    "jobs/digests.py",
    "jobs/disk.py",
    "jobs/forecast.py",
    "jobs/home.py",
    "jobs/overlays.py",
    "jobs/plan.py",
    "jobs/requests.py",
    "jobs/resources.py",
    "jobs/running.py",
    "jobs/snakemake_internals.py",
    "jobs/source_files.py",
    "jobs/staleness.py",
    "jobs/time_limit.py",
)
"""Behind the benchmark of imports. A chain itself is data, and depends on no code."""
PLOTTING = IMPORTING.without("readers", "jobs/chains")
ANALYSING = PLOTTING.without("figures", "study/figures")
FITTING = ANALYSING.without("study", "sampling")
MEASURING = FITTING.without("statistics")


@cache
def _checksum(code: Code, package: Path) -> bytes:
    digest = hashlib.sha256()
    for path in code.files(package):
        digest.update(path.relative_to(package).as_posix().encode() + path.read_bytes())
    return digest.digest()


@cache
def _without_theories(code: Code) -> Code:
    """What all theories share stays in."""
    definitions = sorted(PACKAGE.glob("theories/*/theory.py"))
    return code.without(*(f"theories/{path.parent.name}" for path in definitions))


def code_digest(code: Code, theory: Theory | None = None) -> str:
    """The checksum that a result records of the code behind it.

    Args:
        code: the source that can change this kind of result.
        theory: if the result belongs to one theory. The other theories' folders then do not count.
    """
    if theory is None:
        parts = [_checksum(code, PACKAGE)]
    else:
        own = Path(sys.modules[type(theory).__module__].__file__ or "").parent
        shared = _checksum(_without_theories(code), PACKAGE)
        parts = [shared, _checksum(Code(), own), theory.outside_code]
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]
