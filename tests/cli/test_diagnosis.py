"""Following the advice must give the right number."""

import re

import numpy as np
import pytest
from support import draws_of

import sdcv
from sdcv.cli.main import main
from sdcv.pipeline import diagnosis
from sdcv.theories.schwinger.exact import quenched_draws

GAUGE = "--theory schwinger --size 4x4 --beta 2"
WILSON = sdcv.Schwinger(4, 4, 2, -0.1)
STAGGERED = sdcv.Schwinger(4, 4, 2, 0.2, "staggered", flavours=2)


@pytest.fixture
def advice(tmp_path, monkeypatch, capsys):
    """The last line of a run that fails, having printed its failure first."""
    monkeypatch.chdir(tmp_path)

    def run(words, fields=None):
        if fields is not None:
            np.save("run.npy", fields)
        assert main(f"improve {words} --cores 1".split()) == 1
        *_, failure, _, last = capsys.readouterr().err.splitlines()
        assert failure.startswith("Error: ") and "Nothing was written" in failure
        return last

    return run


def periodic(fields):
    shifted = fields.copy()
    shifted[:, 1, -1] += np.pi
    return shifted


def test_periodic_fermions_are_not_blamed_on_the_mass(advice):
    fields = periodic(draws_of(WILSON, 400))
    found = advice(f"run.npy {GAUGE} --mass -0.1", fields)
    assert "hold with --boundary periodic." in found and "--mass" not in found
    with pytest.raises(sdcv.ZeroMeanError, match="hold with boundary='periodic'"):
        WILSON.improve(fields)


@pytest.mark.parametrize(("mass", "remark"), [(0.1, False), (-0.1, True)])
def test_quenched_draws(advice, mass, remark):
    fields = quenched_draws(WILSON, 400, np.random.default_rng(0))
    found = advice(f"run.npy {GAUGE} --mass {mass}", fields)
    assert "hold with --flavours 0." in found and ("must be above 0" in found) == remark


def test_kappa_typed_as_the_mass(advice):
    found = advice(f"run.npy {GAUGE} --mass 0.263", draws_of(WILSON, 400))
    assert "hold with no --mass and --kappa 0.263." in found


def test_the_staggered_factor_of_two(advice):
    words = f"run.npy {GAUGE} --fermions staggered --flavours 2 --mass 0.4"
    assert re.search("--mass 0.2. .*no factor ½", advice(words, draws_of(STAGGERED, 400)))


def test_single_precision_read_as_double(advice):
    draws_of(sdcv.Thirring(4, 4, 0.1, 0.25), 400).astype("f4").tofile("run.bin")
    found = advice("run.bin --size 4x4 --g2 0.1 --mass 0.25 --dtype f8")
    assert "hold with --dtype f4." in found and "--g2" not in found


def test_swapped_extents_are_offered_only_where_the_file_allows_them(advice):
    fields = draws_of(sdcv.Schwinger(6, 4, 2, 0.1), 400)[:150]
    words = "run.npy --theory schwinger --size 4x6 --beta 2 --mass 0.1"
    assert "hold with --size 6x4" in advice(words, fields.reshape(150, -1))
    assert "--size" not in advice(words, fields.reshape(150, 2, 4, 6))


def test_a_parameter_comes_last_with_a_caveat_and_only_if_it_is_plausible(advice):
    fields = draws_of(sdcv.Thirring(4, 4, 0.1, 0.25), 400)
    found = advice("run.npy --size 4x4 --g2 0.15 --mass 0.25", fields)
    assert re.search(r"No other convention.*--g2 0\.(1|09).*only if it is the true value", found)
    assert "--g2" not in advice("run.npy --size 4x4 --g2 10 --mass 0.25")


def test_the_search_stops_when_it_has_cost_as_much_as_the_run(advice, monkeypatch):
    measured, measure = [], diagnosis.measure

    def counted(theory, fields, *options):
        measured.append(len(fields))
        return measure(theory, fields, *options)

    monkeypatch.setattr(diagnosis, "measure", counted)
    monkeypatch.setattr(diagnosis, "FIXED_SECONDS", 0)
    monkeypatch.setattr(diagnosis, "_seconds_a_draw", lambda *_: 1.0)  # so a run is two passes
    advice(f"run.npy {GAUGE} --mass -0.1", periodic(draws_of(WILSON, 400))[:200])
    assert 200 < sum(measured) <= 2 * 200
