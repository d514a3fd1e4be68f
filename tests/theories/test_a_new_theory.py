"""A theory that the package does not know goes through the whole pipeline."""

import numpy as np
import pytest
from scipy.special import iv
from support import SIGMAS

import sdcv
from sdcv.lattice.basis import angle_basis
from sdcv.pipeline.check import check
from sdcv.pipeline.in_memory import estimate_all, measure_all
from sdcv.pipeline.sample import new_chain
from sdcv.theories.protocol import Theory


class Rotors(Theory):
    """A ring of angles with S = -β Σ cos θ. The observables are ⟨cos θ⟩ and ⟨cos 2θ⟩."""

    key, shape, periodic = "rotors", (1, 6), True
    columns = {
        "correlator": (("tau",), "harmonics"),
        "basis": (("a", "b", "r"), "basis"),
        "correlator_variates": (("variate",), "ladder"),
    }

    def __init__(self, beta):
        self.beta = beta

    def action(self, fields):
        return -self.beta * np.cos(fields).sum(axis=(1, 2))

    def gradient(self, fields):
        return self.beta * np.sin(fields)

    def measure(self, fields, probes=False):
        harmonics = np.stack([np.cos(n * fields).mean(axis=(1, 2)) for n in (1, 2)], axis=1)
        return {"correlator": harmonics, "basis": angle_basis(fields, self.gradient(fields))}

    def ladder(self, observable, count=None):
        def variates(theta):
            terms = [
                n * np.cos(n * theta) - np.sin(n * theta) * self.gradient(theta) for n in (1, 2, 3)
            ]
            return {"correlator_variates": np.mean(terms, axis=(2, 3)).T}

        return variates


@pytest.mark.parametrize(("method", "gain"), [("generator", 5), ("dense", 1)])
def test_from_sampling_to_estimates(method, gain):
    theory = Rotors(2.0)
    chains = [new_chain(theory, 1, number).draw(400) for number in (0, 1)]
    measured = measure_all(theory, chains)
    check(theory, measured, measured)
    result = sdcv.summarize(estimate_all(theory, chains, measured, method))
    assert (abs(result["mean"] - iv([1, 2], 2) / iv(0, 2)) < SIGMAS * result["mean_error"]).all()
    assert result["median_gain"] > gain
    wrong = measure_all(Rotors(3.0), chains)
    with pytest.raises(sdcv.ZeroMeanError):
        check(Rotors(3.0), wrong, wrong)
