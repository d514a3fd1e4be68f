import numpy as np
import pytest
from support import draws_of, theory_of, with_rejections

from sdcv import Thirring, ZeroMeanError
from sdcv.pipeline.check import check as check_identities
from sdcv.pipeline.in_memory import measure_all
from sdcv.pipeline.measurements import block_of
from sdcv.theories.thirring.identities import suggested_coupling

MODEL = Thirring(8, 8, 0.8, 0.05)


def check(model, *chains):
    measured = measure_all(theory_of(model), chains)
    return check_identities(theory_of(model), measured, measured)


@pytest.mark.parametrize("acceptance", [1, 0.3, 0.05])
def test_honest_ensembles_pass_with_scores_of_about_unit_scatter(acceptance):
    (pool,) = measure_all(theory_of(MODEL), [draws_of(MODEL, 2000)], probes=True)
    rng, scores = np.random.default_rng(0), []
    for _ in range(60):
        chains = [pool.take(with_rejections(rng.permutation(2000)[:300], acceptance, rng))]
        scores.append(check_identities(theory_of(MODEL), chains, chains)["score"])
    assert 0.5 < np.std(scores) < 1.1  # errors that were far too large would pass anything


def test_a_wrong_coupling_fails_and_the_right_one_is_suggested():
    wrong, fields = Thirring(8, 8, 0.7, 0.05), draws_of(MODEL, 2000)
    with pytest.raises(ZeroMeanError, match="L8x8_gsq0.7_m0.05 fails.*Check that this action"):
        check(wrong, fields)
    assert suggested_coupling(
        wrong, block_of(measure_all(theory_of(wrong), [fields], False))
    ) == pytest.approx(0.8, rel=0.015)


def test_a_wrong_mass_or_layout_fails():
    with pytest.raises(ZeroMeanError, match="fails"):
        check(Thirring(8, 8, 0.8, 0.2), draws_of(MODEL, 2000))
    with pytest.raises(ZeroMeanError, match="fails"):
        check(MODEL, draws_of(MODEL, 2000)[:200, ::-1])


def test_one_cold_draw_fails():
    with pytest.raises(ZeroMeanError, match="unthermalised.*--skip"):
        check(MODEL, np.concatenate([np.zeros((1, *MODEL.shape)), draws_of(MODEL, 2000)[:200]]))


def test_stuck_and_overlapping_chains_fail():
    fields = draws_of(MODEL, 2000)
    with pytest.raises(ZeroMeanError, match="stuck"):
        check(MODEL, fields[[0] * 30])
    with pytest.raises(ZeroMeanError, match="stuck"):
        check(MODEL, *(fields[[number] * 10] for number in range(15)))
    with pytest.raises(ZeroMeanError, match="only 2 distinct draws"):
        check(MODEL, fields[[0] * 29 + [1]])
