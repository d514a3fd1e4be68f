"""Call the function that the rule names."""

import signal
import sys
from pathlib import Path
from types import SimpleNamespace

signal.signal(signal.SIGINT, signal.SIG_DFL)


def plain(named):
    return {name: list(v) if isinstance(v, list) else v for name, v in named.items()}


job = SimpleNamespace(
    rule=snakemake.rule,
    log=str(snakemake.log[0]),
    output=[str(path) for path in snakemake.output],
    **{
        name: plain(getattr(snakemake, name))
        for name in ("input", "params", "wildcards", "resources")
    },
)

# Under --sdm conda, sdcv is not installed. It lies beside the workflow, or around it in a wheel.
home = Path(snakemake.scriptdir).parents[1]
sys.path.append(str(home / "src" if (home / "src").is_dir() else home.parents[1]))

from sdcv.study.job import run_job  # noqa: E402

sys.exit(run_job(job))
