"""Near the critical Wilson mass, where draws that a run seldom meets carry much of the pion."""

import numpy as np
import pytest
from support import draws_of

import sdcv
from sdcv.pipeline.check import check
from sdcv.pipeline.estimate import estimate
from sdcv.pipeline.in_memory import measure_all
from sdcv.pipeline.measure import collected, variates
from sdcv.theories.schwinger.exact import reweighted_means

MODEL = sdcv.Schwinger(4, 4, 3, -0.2)


@pytest.fixture(scope="module")
def runs():
    """Of 100 draws each, picked from one chain."""
    theory, fields = MODEL._theory, draws_of(MODEL, 1500)
    pool = measure_all(theory, [fields])[0]
    pool = pool.assign(collected(theory, variates(theory, fields, "pion"), len(fields)))
    rng = np.random.default_rng(0)
    return [[pool.isel(draw=rng.choice(len(fields), 100, replace=False))] for _ in range(150)]


def test_honest_runs_pass_both_tests_and_the_improved_pion_covers_the_exact_one(runs):
    exact = reweighted_means(MODEL, 40_000, np.random.default_rng(0))[0]["pion"][2]
    pulls = []
    for run in runs:
        assert "frozen" not in check(MODEL._theory, run, run).attrs.get("warning", "")
        pion = estimate(MODEL._theory, run, run, "generator")[["raw", "improved"]].isel(tau=2)
        pulls.append([(pion[n].mean() - exact) / (pion[n].std() / 10) for n in ("raw", "improved")])
    raw, improved = (np.abs(pulls) < 2).mean(axis=0)
    assert raw < 0.85 < improved
