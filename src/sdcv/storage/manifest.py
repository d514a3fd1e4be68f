"""The record of a run: the commit, the config and a checksum of every result."""

import hashlib
import json
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sdcv.storage.atomic import write_text
from sdcv.storage.provenance import FORMAT_VERSION, package_versions

NOT_RESULTS = ("logs", "reference", "manifest.json")


def _git(source: Path, *arguments: str) -> str | None:
    try:
        done = subprocess.run(["git", *arguments], cwd=source, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return done.stdout.decode(errors="replace").strip()


def _entry(path: Path, known: Mapping[str, Any]) -> dict[str, Any]:
    """A file's checksum, which is taken anew only if its size or time has changed."""
    status = path.stat()
    entry = {"bytes": status.st_size, "modified_ns": status.st_mtime_ns}
    if entry.items() <= known.items():
        return dict(known)
    with path.open("rb") as file:
        return {"sha256": hashlib.file_digest(file, "sha256").hexdigest(), **entry}


def write_manifest(results: Path, source: Path, config: Mapping[str, Any]) -> None:
    """Describe ``results``; ``source`` is the workflow's folder, which may be a checkout."""
    path = results / "manifest.json"
    try:
        known = json.loads(path.read_text(encoding="utf-8"))["files"]
    except (OSError, ValueError, KeyError):
        known = {}
    names = sorted(
        file.relative_to(results).as_posix()
        for top in results.glob("[!.]*")
        if top.name not in NOT_RESULTS
        for file in (top, *top.rglob("[!.]*"))
        if file.is_file()
    )
    checkout = (source / ".git").exists()
    manifest = {
        "format_version": FORMAT_VERSION,
        "commit": _git(source, "rev-parse", "HEAD") if checkout else None,
        "uncommitted_changes": bool(_git(source, "status", "--porcelain")) if checkout else None,
        "versions": package_versions(),
        "config": config,
        "files": {name: _entry(results / name, known.get(name, {})) for name in names},
    }
    write_text(path, json.dumps(manifest, indent=1) + "\n")
