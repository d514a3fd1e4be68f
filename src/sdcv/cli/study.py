"""``sdcv run`` and ``sdcv init``."""

import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from sdcv.jobs.home import workflow_home
from sdcv.storage.atomic import write_text


def _use_writable_caches() -> None:
    """Snakemake and Matplotlib keep files in the home folder, which a cluster may not let them."""
    for variable, usual in (("XDG_CACHE_HOME", ".cache"), ("XDG_CONFIG_HOME", ".config")):
        folder = Path(os.environ.get(variable) or os.path.expanduser(f"~/{usual}"))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            if variable == "XDG_CACHE_HOME":
                os.environ[variable] = os.path.abspath(".snakemake/cache")
            else:  # the user's Snakemake profiles stay where they are
                os.environ.setdefault("MPLCONFIGDIR", os.path.abspath(".snakemake/matplotlib"))


def _with_home(word: str) -> str:
    """``~`` expanded where the shell leaves it, as in ``--report=~/report.html``."""
    option, equals, value = word.partition("=") if word.startswith("--") else ("", "", word)
    return option + equals + os.path.expanduser(value)


def run(arguments: Sequence[str]) -> None:
    """Run Snakemake on the packaged workflow. What fails before any job starts is bad input."""
    from snakemake.cli import main

    from sdcv.jobs import running
    from sdcv.jobs.overlays import check_overlays

    arguments = list(map(_with_home, arguments))
    check_overlays(arguments)
    _use_writable_caches()
    sys.argv = ["snakemake", "--snakefile", str(workflow_home() / "Snakefile"), *arguments]
    try:
        main(sys.argv[1:])
    except SystemExit as end:
        raise SystemExit(2 if end.code == 1 and not running.STARTED else end.code) from None


def init(folder: Path, empty: bool = False) -> None:
    """Copy a config and the profiles into ``folder``, where they are not there yet."""
    home = workflow_home()
    sources = {Path("config.yaml"): home / ("workflow/empty.yaml" if empty else "config.yaml")}
    sources |= {path.relative_to(home): path for path in sorted(home.glob("profiles/*/*.yaml"))}
    for name, source in sources.items():
        if os.path.lexists(folder / name):
            print(f"kept {name}, which exists")
        else:
            write_text(folder / name, source.read_text(encoding="utf-8"))
            print(f"wrote {name}")
