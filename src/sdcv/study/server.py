"""A process that imports the slow libraries once, and forks a copy of itself for each local job.

It runs only for as long as one run of the workflow, and only its user can reach its socket.
Every job is still a process of its own, with the result that it would have had alone.
"""

import gc
import os
import runpy
import select
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Iterable, Mapping
from contextlib import suppress
from importlib import import_module
from pathlib import Path

ADDRESS = "SDCV_JOB_SERVER"
"""The variable that tells jobs where the socket is."""
_CLIENT = shlex.join([sys.executable, "-IS", str(Path(__file__).with_name("client.py"))])
HANDOVER = (
    f'case "${{{ADDRESS}:+${{BASH_EXECUTION_STRING-}}}}" in '
    "*.snakemake/scripts/*.job.py | *.snakemake/scripts/*.job.py\\') "
    f'exec {_CLIENT} "${ADDRESS}" "$BASH_EXECUTION_STRING";; esac; '
)
"""For the shell's prefix: while a server runs, it gets the jobs' scripts, and no other command."""
PRELOADED = (
    "sdcv.study.job",
    "snakemake.iocontainers",
    "xarray",
    "netCDF4",
    "scipy.special",
    "numba",
    "pyerrors",
    "matplotlib.backends.backend_pdf",
    "matplotlib.backends.backend_agg",
)
_RUNNING: list[subprocess.Popen[bytes]] = []


def start(environment: Mapping[str, str], modules: Iterable[str] = ()) -> None:
    """Start one that also imports ``modules``, and ends with this process.

    Where that fails, jobs run alone.
    """
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        address = str(Path(tempfile.mkdtemp(prefix="sdcv-"), "jobs"))
        listener.bind(address)
        listener.listen(1024)
        command = [sys.executable, "-m", __name__, str(listener.fileno()), *modules]
        _RUNNING.append(
            subprocess.Popen(
                command,
                stdin=subprocess.PIPE,
                env=os.environ | dict(environment),
                pass_fds=[listener.fileno()],
            )
        )
        os.environ[ADDRESS] = address


def _forget_if_edited(since: float) -> None:
    """A job must run the sources as they are now, since its output will be newer than they."""
    ours = {name: module for name, module in sys.modules.items() if name.split(".")[0] == "sdcv"}
    with suppress(OSError):
        if all(os.stat(module.__file__ or "").st_ctime < since for module in ours.values()):
            return
    for name in ours:
        del sys.modules[name]


def _work(connection: socket.socket, loaded: float) -> None:
    """One job. It dies if the client that asked for it does."""
    code = 1
    try:
        _forget_if_edited(loaded)
        script = os.fsdecode(connection.makefile("rb").readline()[:-1])
        threading.Thread(target=lambda: (connection.recv(1), os._exit(1)), daemon=True).start()
        runpy.run_path(script, run_name="__main__")
        code = 0
    except SystemExit as end:
        code = int(bool(end.code))
    except Exception:
        traceback.print_exc()
    finally:
        sys.stderr.flush()
        with suppress(OSError):
            connection.sendall(bytes([code]))
        os._exit(0)


def _serve(listener: socket.socket, modules: list[str]) -> None:
    gc.disable()
    loaded = time.time() - 1  # file times are coarse
    interrupted: list[int] = []
    signal.signal(signal.SIGINT, lambda number, _: interrupted.append(number))
    for module in (*PRELOADED, *modules):
        import_module(module)
    import_module("xarray").backends.list_engines()
    import_module("sdcv.storage.provenance").package_versions()
    import_module("numba.core.registry").cpu_target.target_context.refresh()
    gc.freeze()
    gc.enable()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
        with listener.accept()[0] as connection:
            if not interrupted and os.fork() == 0:
                for number in (signal.SIGINT, signal.SIGCHLD):
                    signal.signal(number, signal.SIG_DFL)
                _work(connection, loaded)


if __name__ == "__main__":
    with socket.socket(fileno=int(sys.argv[1])) as _listener:
        try:
            _serve(_listener, sys.argv[2:])
        finally:
            shutil.rmtree(Path(_listener.getsockname()).parent, ignore_errors=True)
