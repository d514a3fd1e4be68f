"""Whether a user's files are still those that were imported."""

import hashlib
import time
from collections.abc import Mapping
from typing import Any

from sdcv.readers.sources import Source
from sdcv.storage.chains import digest_of

SETTLED_SECONDS = 3
"""Some filesystems date a file to two seconds, so a younger one could change and keep its dates."""


def _short_digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def place_of(source: Source) -> str:
    """Stands for its path in the config, which a stored file must not hold."""
    return _short_digest(str(source.paths[0]))


def content_of(source: Source) -> str:
    """Its checksum, and which of its chains is meant."""
    return f"{digest_of(*source.files())}:{source.chain}"


def dates_of(source: Source) -> str | None:
    """While this stays the same, so does the content. None if the files are too young to tell."""
    statuses = [path.stat() for path in source.files()]
    if any(abs(time.time() - status.st_ctime) < SETTLED_SECONDS for status in statuses):
        return None
    return _short_digest([(s.st_ino, s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in statuses])


def is_unchanged(source: Source, receipt: Mapping[str, Any]) -> bool:
    """Whether a receipt is for these files. That they have gone is no reason to import again."""
    if not source.exists():
        return receipt.get("source_place") in (None, place_of(source))
    if receipt.get("source_dates") and receipt["source_dates"] == dates_of(source):
        return True
    return receipt.get("source_sha256") == content_of(source)
