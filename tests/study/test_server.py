import subprocess
import sys

PROGRAM = """
import os, shlex, subprocess, sys
from sdcv.study import server

client = shlex.split(server.start({}))
def run(code):
    with open("a job.py", "w") as script:
        print("import sys; print('xarray' in sys.modules, flush=True)", code, sep=";", file=script)
    print(subprocess.call([*client, sys.executable, "a job.py"]), flush=True)

run("sys.exit(0)")
run("sys.exit(1)")
run("import os; os.kill(os.getpid(), 9)")
os.unlink(client[-1])
run("sys.exit(0)")
"""


def test_scripts_run_preloaded_or_else_alone_and_failures_come_back(tmp_path):
    printed = subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=tmp_path, text=True)
    assert printed.split() == ["True", "0", "True", "1", "True", "1", "False", "0"]
