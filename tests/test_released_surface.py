"""What release 1 promised. Entries may be added here, and never changed or removed."""

import inspect

import pytest
import yaml
from studies import Study
from support import DATA, ROOT

import sdcv
from sdcv.cli.main import main
from sdcv.study.config import load_config
from sdcv.study.plan import Plan

FITTING = "ridge=0.01, train_fraction=0.5"
CALLS = {
    "Thirring": "nt, nx, g2, mass",
    **{
        f"Thirring.{n}": "self, A"
        for n in ["action", "action_gradient", "correlator", "condensate", "basis", "full_basis"]
    },
    "Thirring.meson_correlator": "self, A, source=None",
    "Thirring.perturbative_coefficients": "self",
    "Thirring.langevin_variate": "self, A, valence_mass=None",
    "Thirring.heatbath_variate": "self, A, valence_mass=None, angles=None",
    "Thirring.sample": "self, draws, seed, chain=0",
    "Thirring.improve": "self, fields, method='generator'",
    "improve": "fields, gradient, observable, g='real', components=False, invariant=True, "
    f"method='dense', {FITTING}",
    "improve_with_variates": f"observable, variates, method='generator', {FITTING}",
    "summarize": "estimates",
    "to_pyerrors": "estimates, which='improved'",
    "save": "estimates, path",
    "load": "path",
}
FLAGS = "--size --g2 --mass --layout --time-first --variable --skip --method --output -o --plot"
TARGETS = (
    "all paper ensembles measurements checks dense lasso perturbative scan generator masses claims "
    "virial scalar figures tables coverage alarms scaling benchmark reference"
)
FILES = (
    "configurations/chain_000 measurements/chain_000 basis/chain_000 variates/chain_000 check scan "
    "coefficients estimates/dense estimates/lasso estimates/perturbative estimates/scan "
    "estimates/generator estimates/generator8"
)
BOSONIC = (
    "L4x4_lambda1_msq1/configurations/chain_000 L4x4_lambda1_msq1/estimates/generator "
    "L4x4_lambda1_msq1/estimates/lasso N8_lambda1_a0.5/estimates/dense"
)


@pytest.mark.parametrize("name", CALLS)
def test_arguments_keep_their_order_and_defaults(name):
    owner, _, method = name.partition(".")
    function = getattr(getattr(sdcv, owner), method) if method else getattr(sdcv, owner)
    found = [
        p.name if p.default is p.empty else f"{p.name}={p.default!r}"
        for p in inspect.signature(function).parameters.values()
    ]
    released = CALLS[name].split(", ")
    assert found[: len(released)] == released
    assert all("=" in added for added in found[len(released) :])


def test_exceptions_and_attributes():
    for name in ("InputError", "SamplerError", "StorageError", "ZeroMeanError"):
        assert issubclass(getattr(sdcv, name), sdcv.SdcvError)
    assert issubclass(sdcv.InputError, ValueError)
    model = sdcv.Thirring(4, 6, 0.5, 0.2)
    assert (model.shape, model.volume, model.beta) == ((2, 4, 6), 24, 4)


def test_flags(capsys):
    with pytest.raises(SystemExit):
        main(["improve", "--help"])
    assert set(FLAGS.split()) <= set(capsys.readouterr().out.replace(",", " ").split())


def test_the_released_config_is_accepted():
    released = yaml.safe_load((DATA / "release_1.yaml").read_text())
    assert Plan(load_config(ROOT, released)).strong == "L16x16_gsq0.8_m0.05"


def test_targets_and_paths(tmp_path):
    paths = [f"results/ensembles/L6x4_gsq1_m1/{name}.nc" for name in FILES.split()]
    paths += [f"results/bosonic/{name}.nc" for name in BOSONIC.split()]
    assert Study.fresh(tmp_path).planned(*TARGETS.split(), *paths)["fit_dense"] > 5
