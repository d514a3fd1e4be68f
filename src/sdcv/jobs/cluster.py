"""How a Slurm site is asked whether a job has ended."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

from sdcv.errors import InputError
from sdcv.storage.atomic import write_text

LONGEST_POLL = 180
"""Seconds. The plugin slows its polls to this while no job ends."""
SAFE_AGE = LONGEST_POLL + 30
WRAPPERS = Path(".snakemake/bin")


def status_command(site: str) -> str:
    """``squeue`` if Slurm remembers a job from one poll to the next, and otherwise ``sacct``.

    ``site`` is the text of ``scontrol show config``. A MinJobAge of 0 means for ever, but the
    plugin takes it for no time at all, and turns to sacct.
    """
    settings = dict(re.findall(r"^(\w+)\s*=\s*(\S+)", site, re.M))
    if (age := int(settings.get("MinJobAge", 300))) >= SAFE_AGE:
        return "squeue"
    if "slurmdbd" in settings.get("AccountingStorageType", ""):
        return "sacct"
    raise InputError(
        f"this Slurm has no accounting and MinJobAge = {age} s, so a job could end unseen between "
        f"two polls. Ask for accounting or for MinJobAge of {SAFE_AGE} or more, or run without "
        "the profile inside one allocation: sbatch -c 16 --wrap 'envs/run snakemake --cores 16'"
    )


def site_status_command() -> str | None:
    """``status_command`` for this site; None if it does not answer."""
    try:
        done = subprocess.run(["scontrol", "show", "config"], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return status_command(done.stdout.decode(errors="replace"))


def wrap_sacct() -> None:
    """Put first on PATH an ``sacct`` that prints ``CANCELLED`` for ``CANCELLED by 1000``.

    The plugin takes a job in a state that it does not know to be running, and would wait for ever.
    """
    folder = WRAPPERS.absolute()
    others = [entry for entry in os.get_exec_path() if Path(entry) != folder]
    if real := shutil.which("sacct", path=os.pathsep.join(others)):
        write_text(
            folder / "sacct",
            f'#!/bin/sh\nstates=$({shlex.quote(real)} "$@") || exit\n'
            "printf '%s\\n' \"$states\" | sed 's/CANCELLED by [0-9]*/CANCELLED/'\n",
        )
        (folder / "sacct").chmod(0o755)
        os.environ["PATH"] = os.pathsep.join([str(folder), *others])
