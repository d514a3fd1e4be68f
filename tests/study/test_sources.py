import ast
import subprocess
import sys

import pytest
from studies import Study

from sdcv.study import sources


def imports_among(nodes):
    found = (ast.unparse(node) for node in nodes if isinstance(node, ast.Import | ast.ImportFrom))
    return sorted(text for text in found if "sdcv" in text)


def test_the_quick_scan_finds_the_imports_that_the_parser_does():
    count = 0
    for path in sources.PACKAGE.rglob("*.py"):
        text = path.read_text(encoding="utf-8")
        wanted = imports_among(ast.walk(ast.parse(text)))
        assert imports_among(sources._statements(text)) == wanted, path
        count += len(wanted)
    assert count > 100


@pytest.mark.parametrize(
    "text",
    [
        "from sdcv.a import (  # (why)\n    b,\n)\n",
        "from sdcv.a import \\\n    b\n",
        "def f():\n    from sdcv.a import b\n",
    ],
)
def test_the_quick_scan_takes_any_layout(text):
    assert imports_among(sources._statements(text)) == ["from sdcv.a import b"]


def test_a_served_job_sees_an_edit_made_during_the_run(tmp_path):
    program = """
import time
from importlib import import_module
from sdcv.study.server import _forget_if_edited

before = import_module("sdcv.errors")
time.sleep(0.05)
loaded = time.time()
_forget_if_edited(loaded)
assert import_module("sdcv.errors") is before
time.sleep(0.05)
with open(before.__file__, "a") as file:
    file.write("EDITED = 7")
_forget_if_edited(loaded)
print(import_module("sdcv.errors").EDITED)
"""
    environment = Study.fresh(tmp_path).environment
    assert subprocess.check_output([sys.executable, "-c", program], env=environment) == b"7\n"
