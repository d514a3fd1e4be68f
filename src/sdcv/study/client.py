"""Usage: python -IS client.py SOCKET '... PYTHON SCRIPT'

Has the job server run a job's script, or else runs it with PYTHON. It stands before Snakemake's own
command and imports next to nothing, since that command would spend 0.1 s on importing Snakemake.
"""

import os
import shlex
import signal
import socket
import sys


def main(address: str, line: str) -> int:
    """The script's exit code."""
    python, script = shlex.split(line)[-2:]
    with socket.socket(socket.AF_UNIX) as connection:
        if connection.connect_ex(address):
            os.execvp(python, [python, script])
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        try:
            connection.sendall(os.fsencode(script) + b"\n")
            return (connection.recv(1) or b"\1")[0]
        except OSError:
            return 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
