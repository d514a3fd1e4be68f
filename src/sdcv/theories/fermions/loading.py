"""Running a user's model file, and noting which of the user's other files it reads."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parents[2]
LIBRARY_FOLDERS = {"site-packages", "dist-packages", "__pycache__"}
_OPENED: list[set[str]] = []
"""While a model is being loaded, the names of the files that have been opened."""


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    is_named_file = _OPENED and event == "open" and not isinstance(arguments[0], int)
    if is_named_file and arguments[2] & os.O_ACCMODE == os.O_RDONLY:
        _OPENED[-1].add(os.fsdecode(arguments[0]))


@cache
def _listen() -> None:
    """Python cannot remove such a hook, so it is added once, and does nothing between loads."""
    sys.addaudithook(_note)


def _is_users(path: Path, folder: Path) -> bool:
    """Whether it lies below the model's folder or the study's, and belongs to no library."""
    libraries = (PACKAGE, Path(os.__file__).resolve().parent)
    if not path.is_file() or any(map(path.is_relative_to, libraries)):
        return False
    below = [
        path.relative_to(top).parts for top in (folder, Path.cwd()) if path.is_relative_to(top)
    ]
    return any(
        not any(part in LIBRARY_FOLDERS or part.startswith(".") for part in parts)
        for parts in below
    )


@contextmanager
def beside(folder: Path) -> Iterator[set[Path]]:
    """Let a model import the modules in its ``folder``, and give the user's files that it read.

    Those modules are forgotten afterwards, so that the next model reads its own again.
    """
    _listen()
    read: set[Path] = set()
    known, folder, writes_none = set(sys.modules), folder.resolve(), sys.dont_write_bytecode
    sys.path.append(str(folder))  # last, so that it hides no library
    sys.dont_write_bytecode = True  # such a copy is taken for current after an edit within a second
    _OPENED.append(opened := set())
    try:
        yield read
    finally:
        _OPENED.pop()
        sys.dont_write_bytecode = writes_none
        for name in set(sys.modules) - known:
            file = vars(sys.modules[name]).get("__file__") if sys.modules[name] else None
            if file and _is_users(Path(os.path.abspath(file)), folder):
                opened.add(file)
                del sys.modules[name]
        paths = (Path(os.path.abspath(name)) for name in opened)
        read.update(path for path in paths if _is_users(path, folder))
