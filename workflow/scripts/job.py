"""Call the function that the rule names."""

import signal
import sys
from pathlib import Path

signal.signal(signal.SIGINT, signal.SIG_DFL)

# Under --sdm conda, sdcv is not installed. It lies beside the workflow, or around it in a wheel.
home = Path(snakemake.scriptdir).parents[1]
sys.path.append(str(home / "src" if (home / "src").is_dir() else home.parents[1]))

from sdcv.study.job import run_job  # noqa: E402

sys.exit(run_job(snakemake))
