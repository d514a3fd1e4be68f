"""A Python whose path has spaces."""

import os
import shlex
import sys


def make_interpreter_callable() -> None:
    """Snakemake puts the interpreter's path into commands unquoted, so such a one goes on PATH."""
    if shlex.quote(sys.executable) != sys.executable:
        folder, sys.executable = os.path.split(sys.executable)
        os.environ["PATH"] = os.pathsep.join([folder, os.environ.get("PATH", os.defpath)])
