"""Results as observables of pyerrors."""

from __future__ import annotations

from sdcv.api.inputs import warn_of
from sdcv.cautions import Caution, Kind
from sdcv.deferred import pe, xr
from sdcv.errors import InputError
from sdcv.numpy_state import with_usual_errors
from sdcv.pipeline.improve import checked_name
from sdcv.pipeline.mass_observable import mass_observable
from sdcv.pipeline.metadata import Metadata
from sdcv.pipeline.summary import is_a_number, means_of, require_estimates
from sdcv.statistics.errors import GAMMA_METHOD
from sdcv.statistics.mass.result import MassFit


@with_usual_errors
def to_pyerrors(
    estimates: xr.Dataset | MassFit,
    which: str = "improved",
    *,
    observable: str | None = None,
    ensemble: str | None = None,
) -> pe.Corr | pe.Obs:
    """A correlator as a pyerrors ``Corr``; a number or a mass as an ``Obs``. Errors are computed.

    Args:
        estimates: what an ``improve``, ``load`` or ``fit_mass`` returned.
        which: of estimates, ``"improved"`` or ``"raw"``.
        observable: one that was improved beside the correlator, like ``"plaquette"``.
        ensemble: a name for the draws, in place of their own. Masses of plain arrays are
            correlated only if they are given the same one.

    Returns:
        Observables with a replica for each chain. Results on the same draws have the same ensemble
        name, so pyerrors correlates them. The part of a mass's error that is not statistical is a
        ``cov_Obs`` of its own.
    """
    checked_name(ensemble)
    if isinstance(estimates, MassFit):
        if (which, observable) != ("improved", None):
            raise InputError("a mass is of one estimator and one observable: give them to fit_mass")
        mass = mass_observable(estimates, ensemble)
        if not estimates.trusted:
            warn_of([Caution(Kind.OTHER, f"this mass is not trusted: {estimates.warning}")])
        return mass
    require_estimates(estimates)
    named = estimates.assign_attrs(Metadata(ensemble=ensemble).attrs())
    means = means_of(named, which, True, observable)
    correlator = means[0] if is_a_number(estimates, observable) else pe.Corr(means)
    correlator.gamma_method(**GAMMA_METHOD)
    correlator.tag = f"sdcv {Metadata.of(estimates.attrs).method or ''} {which}"
    correlator.tag += f" {observable}" if observable else ""
    return correlator
