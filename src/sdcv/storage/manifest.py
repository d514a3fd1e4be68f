"""The record of a run: the commit, and the checksum and config of every result."""

import hashlib
import json
import subprocess
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sdcv.storage.atomic import write_text
from sdcv.storage.chains import digest_of
from sdcv.storage.provenance import FORMAT_VERSION, package_versions

NOT_RESULTS = ("logs", "reference", "manifest.json")


def _git(source: Path, *arguments: str) -> str | None:
    try:
        done = subprocess.run(["git", *arguments], cwd=source, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return done.stdout.decode(errors="replace").strip()


def _entry(path: Path, known: Mapping[str, Any], started: float, config: str) -> dict[str, Any]:
    """A file's checksum, taken anew if its size or time has changed, and its config."""
    status = path.stat()
    entry = {"bytes": status.st_size, "modified_ns": status.st_mtime_ns}
    if entry.items() <= known.items():
        return {"config": None, **known}
    digest = digest_of(path)
    made = config if status.st_mtime >= started and path.parent.parent.name != "aside" else None
    same = digest == known.get("sha256")
    return {"sha256": digest, **entry, "config": known.get("config") if same else made}


def write_manifest(results: Path, source: Path, config: Mapping[str, Any], started: float) -> None:
    """Describe ``results``; ``source`` is the workflow's folder, and ``started`` the run's time."""
    path = results / "manifest.json"
    try:
        last = json.loads(path.read_text(encoding="utf-8"))
        known, configs = last["files"], last.get("configs", {})
    except (OSError, ValueError, KeyError):
        known, configs = {}, {}
    label = hashlib.sha256(json.dumps(config, sort_keys=True).encode()).hexdigest()[:12]
    configs[label] = config
    names = sorted(
        file.relative_to(results).as_posix()
        for top in results.glob("[!.]*")
        if top.name not in NOT_RESULTS
        for file in (top, *top.rglob("[!.]*"))
        if file.is_file()
    )
    files = {name: _entry(results / name, known.get(name, {}), started, label) for name in names}
    used = {entry["config"] for entry in files.values()}
    checkout = (source / ".git").exists()
    manifest = {
        "format_version": FORMAT_VERSION,
        "commit": _git(source, "rev-parse", "HEAD") if checkout else None,
        "uncommitted_changes": bool(_git(source, "status", "--porcelain")) if checkout else None,
        "versions": package_versions(),
        "config": config,
        "configs": {name: value for name, value in configs.items() if name in used},
        "files": files,
    }
    write_text(path, json.dumps(manifest, indent=1) + "\n")
