"""How a Slurm site can be asked whether a job has ended."""

import re
import subprocess

from sdcv.errors import InputError

LONGEST_POLL = 180
"""Seconds. The plugin slows its polls to this while no job ends."""
SAFE_AGE = LONGEST_POLL + 30


def status_command(site: str) -> str:
    """``sacct`` or ``squeue``, from the text of ``scontrol show config``."""
    settings = dict(re.findall(r"^(\w+)\s*=\s*(\S+)", site, re.M))
    if "slurmdbd" in settings.get("AccountingStorageType", ""):
        return "sacct"
    if 0 < (age := int(settings.get("MinJobAge", 300))) < SAFE_AGE:
        raise InputError(
            f"this Slurm has no accounting and forgets a job after MinJobAge = {age} s, so a job "
            f"could end unseen between two polls. Ask for accounting or for MinJobAge of "
            f"{SAFE_AGE} "
            "or more, or run without the profile inside one allocation: sbatch -c 16 --wrap "
            "'envs/run snakemake --cores 16'"
        )
    return "squeue"


def choose_status_command(settings: object) -> None:
    """Set it in the executor's settings, if they are the Slurm plugin's."""
    if hasattr(settings, "status_command"):
        try:
            done = subprocess.run(["scontrol", "show", "config"], capture_output=True, check=True)
        except (OSError, subprocess.CalledProcessError):
            return
        settings.status_command = status_command(done.stdout.decode(errors="replace"))
