"""No source file can change a result without causing a rerun."""

import shutil

import pytest

from sdcv.jobs import digests
from sdcv.jobs.digests import ANALYSING, FITTING, IMPORTING, MEASURING, PACKAGE, PLOTTING
from sdcv.theories.registry import theory_of

KINDS = [MEASURING, FITTING, ANALYSING, PLOTTING, IMPORTING]


@pytest.mark.parametrize("code", KINDS)
def test_every_source_file_is_digested_or_named(code):
    digested = set(code.files())
    for path in PACKAGE.rglob("*.py"):
        is_named = any(path.is_relative_to(PACKAGE / name) for name in code.left_out)
        assert is_named != (path in digested), path
    assert [name for name in code.left_out if not (PACKAGE / name).exists()] == []


@pytest.mark.parametrize(
    "new", ["new.py", "new/deep/module.py", "jobs/new.py", "theories/new.py", "statistics_2/a.py"]
)
def test_code_in_a_new_place_redoes_even_the_measurements(tmp_path, monkeypatch, new):
    theory, found = theory_of("L4x4_gsq0.1_m0.25"), []
    for name in ("before", "copy", "after"):
        package = shutil.copytree(
            PACKAGE, tmp_path / name, ignore=shutil.ignore_patterns("__pycache__")
        )
        if name == "after":
            (package / new).parent.mkdir(parents=True, exist_ok=True)
            (package / new).write_text("X = 1")
        monkeypatch.setattr(digests, "PACKAGE", package)
        found.append(digests.code_digest(MEASURING, theory))
    assert found[0] == found[1] != found[2]
