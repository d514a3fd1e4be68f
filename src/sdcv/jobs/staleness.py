"""Whether a result must be made again.

A result is stale when its settings, its inputs or the code behind it differ from those that it
records. Snakemake decides by dates and by notes in ``.snakemake/``, which can be wrong or lost. So
a stale job gets one more input, the file NOW, which is newer than any result.
"""

import os
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from sdcv.errors import StorageError
from sdcv.jobs.snakemake_internals import PlannedJob
from sdcv.storage.checksums import seal_holds
from sdcv.storage.netcdf import DamagedFileError
from sdcv.storage.origins import Origin, stored_origin
from sdcv.storage.receipts import is_receipt

NOW = Path(".snakemake/now")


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


def date_inputs_before(path: Path) -> None:
    """Set back the date of each input that is newer than this current result, and so of theirs.

    A copy of a study has its files in any order of dates, which Snakemake would take for changes.
    A file that another program has edited has lost its seal, and keeps its date.
    """
    with suppress(OSError, StorageError):
        date, origin = path.stat().st_mtime_ns, stored_origin(path)
        for source in map(Path, origin.inputs if origin else ()):
            is_newer = source.exists() and source.stat().st_mtime_ns > date
            if is_newer and (source.suffix != ".nc" or seal_holds(source)):
                os.utime(source, ns=(date, date))
                if not is_receipt(source):
                    date_inputs_before(source)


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
