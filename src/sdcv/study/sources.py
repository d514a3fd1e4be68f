"""The source files that decide a job's result, found from its module's imports."""

import ast
import re
from collections.abc import Callable, Iterable
from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]

PLUMBING = frozenset(
    f"sdcv.{name}"
    for name in (
        "deferred",
        "errors",
        "lattice.arrays",
        "sampling.progress",
        "theories.protocol",
        "theories.registry",
        "storage.atomic",
        "storage.netcdf",
        "storage.provenance",
    )
)
"""Editing these reruns nothing. A ``theory`` module only connects; see ``theory_sources``."""

_IMPORT = re.compile(r"^ *(from sdcv[\w.]* import (?:\([^)]*\)|.*)|import .*sdcv.*)", re.MULTILINE)


def _file(module: str) -> Path:
    return PACKAGE.parent.joinpath(*module.split(".")).with_suffix(".py")


def _statements(source: str) -> Iterable[ast.AST]:
    """At least the imports from sdcv. Parsing only those is ten times as fast."""
    try:
        return ast.parse("\n".join(_IMPORT.findall(source))).body
    except SyntaxError:
        return ast.walk(ast.parse(source))


@cache
def _imports(module: str) -> set[str]:
    names: set[str] = set()
    for node in _statements(_file(module).read_text(encoding="utf-8")):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module:
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    ours = (name for name in names - PLUMBING if name.startswith("sdcv."))
    return {name for name in ours if _file(name).is_file() and not name.endswith(".theory")}


@cache
def sources(*modules: str) -> list[str]:
    """The files of these modules and of all that they import from sdcv.

    Paths below the working folder are relative, so that a checkout can be moved.
    """
    found, waiting = set(), {module for module in modules if _file(module).is_file()}
    while waiting:
        found |= waiting
        waiting = set().union(*map(_imports, waiting)) - found
    here = Path.cwd().resolve()
    files = sorted(map(_file, found))
    return [str(file.relative_to(here) if file.is_relative_to(here) else file) for file in files]


def theory_sources(theory: object, *names: str) -> list[str]:
    """``sources`` of these files in a theory's folder, where it has them."""
    folder = type(theory).__module__.rpartition(".")[0]
    return sources(*(f"{folder}.{name}" for name in names))


def call(function: Callable[..., object]) -> str:
    """A function as a rule's ``call``."""
    return f"{function.__module__}:{function.__name__}"
