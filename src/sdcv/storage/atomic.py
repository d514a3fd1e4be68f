"""Files appear whole or not at all."""

import glob
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sdcv.errors import StorageError

PathLike = str | os.PathLike[str]


def user_path(path: PathLike) -> Path:
    """A path as a user gave it, with ``~`` expanded. A name like ``~draft.nc`` stays as it is."""
    return Path(os.path.expanduser(path))


@contextmanager
def disk_errors(target: Path) -> Iterator[None]:
    """Turn a failure to write into one message."""
    try:
        yield
    except (OSError, RuntimeError) as error:
        if isinstance(error, RuntimeError) and not str(error).startswith("NetCDF"):
            raise
        reason = getattr(error, "strerror", None) or error
        raise StorageError(
            f"cannot write {target}: {reason}. Check that the folder is writable and that the "
            "disk or quota is not full, then run again"
        ) from None


@contextmanager
def writing(path: PathLike) -> Iterator[Path]:
    """Yield a hidden name beside ``path``, and rename it once the body has succeeded."""
    target = Path(path)
    partial = target.with_name(f".{target.name}.{uuid.uuid4().hex[:8]}.partial")
    try:
        with disk_errors(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            for left in target.parent.glob(f".{glob.escape(target.name)}.????????.partial"):
                left.unlink(missing_ok=True)  # by a kill
            yield partial
            with partial.open("rb") as written:
                os.fsync(written.fileno())
            partial.replace(target)
    finally:
        if os.path.lexists(partial):
            partial.unlink()


def write_text(path: PathLike, text: str) -> None:
    """Write ``text`` as UTF-8. The file takes the name ``path`` only when it is whole."""
    with writing(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="backslashreplace")
