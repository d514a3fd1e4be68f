"""``sdcv run`` and ``sdcv init``."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from sdcv.storage.atomic import write_text
from sdcv.study.home import workflow_home


def run(arguments: Sequence[str]) -> None:
    """Run Snakemake on the packaged workflow. What fails before any job starts is bad input."""
    from snakemake.cli import main

    from sdcv.study import running
    from sdcv.study.overlays import check_overlays

    check_overlays(arguments)
    sys.argv = ["snakemake", "--snakefile", str(workflow_home() / "Snakefile"), *arguments]
    try:
        main(sys.argv[1:])
    except SystemExit as end:
        raise SystemExit(2 if end.code == 1 and not running.STARTED else end.code) from None


def init(folder: Path) -> None:
    """Copy the config and the profiles into ``folder``, where they are not there yet."""
    home = workflow_home()
    for source in (home / "config.yaml", *sorted(home.glob("profiles/*/*.yaml"))):
        name = source.relative_to(home)
        if os.path.lexists(folder / name):
            print(f"kept {name}, which exists")
        else:
            write_text(folder / name, source.read_text(encoding="utf-8"))
            print(f"wrote {name}")
