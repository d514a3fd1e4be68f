"""Whether a result must be made again.

A result is stale when its settings, its inputs or the code behind it differ from those that it
records. Snakemake decides by dates and by notes in ``.snakemake/``, which can be wrong or lost. So
a stale job gets one more input, the file NOW, which is newer than any result.
"""

import hashlib
import os
import sys
import uuid
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from sdcv.errors import StorageError
from sdcv.jobs.snakemake_internals import PlannedJob
from sdcv.storage.netcdf import DamagedFileError
from sdcv.storage.origins import Origin, stored_origin
from sdcv.theories.protocol import Theory

PACKAGE = Path(__file__).resolve().parents[1]
NOW = Path(".snakemake/now")

# The folders whose code can change each kind of result. A chain depends on none.
MEASURING = ("lattice", "pipeline", "storage", "jobs/stages")
FITTING = (*MEASURING, "statistics")
ANALYSING = (
    *FITTING,
    "sampling",
    "theories",
    "study/analysis",
    "study/benchmarks",
    "study/calibration",
)
PLOTTING = (*ANALYSING, "figures")


@cache
def _digest_of_sources(folder: Path, pattern: str) -> bytes:
    digest = hashlib.sha256()
    for path in sorted(folder.glob(pattern)):
        if path.is_file() and not path.name.startswith("."):  # an editor's lock is no source
            digest.update(path.relative_to(folder).as_posix().encode() + path.read_bytes())
    return digest.digest()


def code_digest(folders: Iterable[str], theory: Theory | None = None) -> str:
    """Of these folders of the package, and of a theory's own with the files that theories share."""
    parts = [_digest_of_sources(PACKAGE / folder, "**/*.py") for folder in folders]
    if theory is not None:
        own = Path(sys.modules[type(theory).__module__].__file__ or "").parent
        parts += [_digest_of_sources(folder, "*.py") for folder in (PACKAGE / "theories", own)]
        parts.append(theory.outside_code)
    return hashlib.sha256(b"".join(parts)).hexdigest()[:16]


def mark_now() -> None:
    """Write NOW. Its content is new too, since Snakemake also compares checksums."""
    NOW.parent.mkdir(exist_ok=True)
    NOW.write_text(uuid.uuid4().hex)


def date_before_now(paths: Iterable[str | Path]) -> None:
    """Set back any date that lies in the future, as after a copy from another machine.

    Snakemake would take such a file for up to date, and would fail every job that reads it.
    """
    now = NOW.stat().st_mtime_ns
    for path in paths:
        with suppress(OSError):
            if os.stat(path).st_mtime_ns >= now:
                os.utime(path, ns=(now - 10**9, now - 10**9))


def is_stale(job: PlannedJob) -> bool:
    """An output is stale if it is missing, or was made from something else than the job takes now.

    So is a damaged one. Any other that cannot be read is left to the job that needs it, which says
    what is wrong.
    """
    wanted = Origin.of_job(job.params, job.inputs)
    for path in map(Path, job.outputs):
        try:
            stored = stored_origin(path) if path.exists() else None
        except DamagedFileError:
            return True
        except StorageError:
            continue
        if (
            not stored
            or stored.params != wanted.params
            or stored.inputs.keys() != wanted.inputs.keys()
        ):
            return True
        if any(digest not in (None, stored.inputs[name]) for name, digest in wanted.inputs.items()):
            return True
    return False
