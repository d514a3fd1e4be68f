"""A process that imports the slow libraries once, and forks a copy of itself for each local job.

It runs only for as long as one run of the workflow, and only its user can reach its socket.
Every job is still a process of its own, with the result that it would have had alone.
"""

import os
import pickle
import select
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path

ADDRESS = "SDCV_JOB_SERVER"
"""The variable that tells jobs where the socket is."""
PRELOADED = (
    "sdcv.study.job",
    "xarray",
    "netCDF4",
    "scipy.special",
    "numba",
    "pyerrors",
    "matplotlib.backends.backend_pdf",
    "matplotlib.backends.backend_agg",
)
_RUNNING: list[subprocess.Popen[bytes]] = []


def start(environment: Mapping[str, str]) -> None:
    """Start one, which ends with this process. Where that fails, jobs run alone."""
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        address = str(Path(tempfile.mkdtemp(prefix="sdcv-"), "jobs"))
        listener.bind(address)
        listener.listen(1024)
        command = [sys.executable, "-m", __name__, str(listener.fileno())]
        _RUNNING.append(
            subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                env=os.environ | dict(environment),
                pass_fds=[listener.fileno()],
            )
        )
        os.environ[ADDRESS] = address


def _work(connection: socket.socket) -> None:
    """One job. It dies if the script that asked for it does."""
    code = 1
    try:
        job = pickle.load(connection.makefile("rb"))
        threading.Thread(target=lambda: (connection.recv(1), os._exit(1)), daemon=True).start()
        code = import_module("sdcv.study.job").run_job(job)
    except Exception:
        traceback.print_exc()
    finally:
        sys.stderr.flush()
        with suppress(OSError):
            connection.sendall(bytes([code]))
        os._exit(0)


def _serve(listener: socket.socket) -> None:
    interrupted: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: interrupted.append(number))
    for module in PRELOADED:
        import_module(module)
    import_module("xarray").backends.list_engines()
    import_module("sdcv.storage.provenance").package_versions()
    import_module("numba.core.registry").cpu_target.target_context.refresh()
    import_module("gc").freeze()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
        with listener.accept()[0] as connection:
            if not interrupted and os.fork() == 0:
                for number in (signal.SIGINT, signal.SIGCHLD):
                    signal.signal(number, signal.SIG_DFL)
                _work(connection)


if __name__ == "__main__":
    with socket.socket(fileno=int(sys.argv[1])) as _listener:
        try:
            _serve(_listener)
        finally:
            shutil.rmtree(Path(_listener.getsockname()).parent, ignore_errors=True)
