"""Call the function that the rule names in its param `call`. See sdcv.jobs.job."""

import gc
import signal
import sys
from pathlib import Path

signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C shows no traceback

# Most jobs are short, and the collector would spend much of their time on the libraries' objects.
gc.set_threshold(200_000)

# Under --sdm conda, sdcv is not installed. It lies beside the workflow, or around it in a wheel.
home = Path(snakemake.scriptdir).parents[1]
sys.path.append(str(home / "src" if (home / "src").is_dir() else home.parents[1]))

from sdcv.jobs.job import run_job  # noqa: E402

status = run_job(snakemake)
gc.freeze()  # and likewise at the exit
sys.exit(status)
