"""The source files that decide a job's result, found from its module's imports."""

import ast
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]

PLUMBING = frozenset(
    f"sdcv.{name}"
    for name in (
        "arrays",
        "errors",
        "progress",
        "storage.atomic",
        "storage.netcdf",
        "storage.provenance",
    )
)
"""Modules that cannot change a number, so that editing them reruns nothing."""


def _file(module: str) -> Path:
    return PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")


@cache
def _imports(module: str) -> set[str]:
    names: set[str] = set()
    for node in ast.walk(ast.parse(_file(module).read_bytes())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module:
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return {n for n in names - PLUMBING if n.startswith("sdcv.") and _file(n).is_file()}


def sources(*modules: str) -> list[str]:
    """The files of these modules and of all that they import from sdcv.

    Paths below the working folder are relative, so that a checkout can be moved.
    """
    found, waiting = set(), set(modules)
    while waiting:
        found |= waiting
        waiting = set().union(*map(_imports, waiting)) - found
    here = Path.cwd().resolve()
    files = sorted(map(_file, found))
    return [str(file.relative_to(here) if file.is_relative_to(here) else file) for file in files]
