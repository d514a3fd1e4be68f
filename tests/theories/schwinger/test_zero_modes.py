"""Near the critical Wilson mass, where draws that a run seldom meets carry much of the pion."""

import numpy as np
import pytest
from scipy.special import softmax

import sdcv
from sdcv.pipeline.check import check
from sdcv.pipeline.estimate import estimate
from sdcv.pipeline.in_memory import measure_all
from sdcv.pipeline.measure import collected, variates
from sdcv.theories.schwinger.action import Dirac
from sdcv.theories.schwinger.exact import quenched_draws

MODEL, EXACT = sdcv.Schwinger(6, 6, 3, -0.12), 0.1041
"""The pion at τ = 3, from quenched draws reweighted by |det D|², is 0.1041(5)."""


def independent_draws(count, rng):
    """Quenched draws, each kept with a chance in proportion to |det D|²."""
    fields = quenched_draws(MODEL, 30 * count, rng)
    logs = np.concatenate([Dirac(MODEL, part).log_determinant for part in np.split(fields, 200)])
    return fields[rng.choice(len(fields), count, p=softmax(2 * logs))]


@pytest.fixture(scope="module")
def runs():
    """Of 100 draws each, picked from one pool."""
    theory, fields = MODEL._theory, independent_draws(1000, np.random.default_rng(0))
    pool = measure_all(theory, [fields])[0]
    pool = pool | collected(variates(theory, fields, "pion"), len(fields))
    rng = np.random.default_rng(0)
    return [[pool.take(rng.choice(len(fields), 100, replace=False))] for _ in range(100)]


def test_honest_runs_pass_both_tests_and_the_improved_pion_covers_the_exact_one(runs):
    pulls = []
    for run in runs:
        assert "frozen" not in check(MODEL._theory, run, run).attrs.get("warning", "")
        pion = (
            estimate(MODEL._theory, run, run, "generator")
            .dataset()[["raw", "improved"]]
            .isel(tau=3)
        )
        pulls.append([(pion[n].mean() - EXACT) / (pion[n].std() / 10) for n in ("raw", "improved")])
    raw, improved = (np.abs(pulls) < 2).mean(axis=0)
    assert raw < 0.85 <= improved
