"""A theory as one of its observables needs it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from sdcv.lattice.fields import FieldSpace
from sdcv.sampling.sampler import Sampler
from sdcv.theories.costs import Costs
from sdcv.theories.identities import Identities
from sdcv.theories.observable import Observable
from sdcv.theories.protocol import Diagnosis, Suspect, Theory


@dataclass(frozen=True)
class _Focused(Theory):
    """The ``whole`` theory, with one observable, and with that observable's identities."""

    whole: Theory
    name: str

    @property
    def key(self) -> str:
        return self.whole.key

    @property
    def parameters(self) -> dict[str, Any]:
        return self.whole.parameters

    @property
    def space(self) -> FieldSpace:
        return self.whole.space

    def sampler(self) -> Sampler:
        return self.whole.sampler()

    @property
    def observables(self) -> Mapping[str, Observable]:
        return {self.name: self.whole.observables[self.name]}

    @property
    def identities(self) -> Identities:
        return self.observables[self.name].identities or self.whole.identities

    @property
    def costs(self) -> Costs:
        return self.observables[self.name].costs or self.whole.costs

    @property
    def diagnosis(self) -> Diagnosis:
        whole = self.whole.diagnosis
        return Diagnosis(
            lambda boundary: self._alike(whole.conventions(boundary)),
            lambda measured: self._alike(whole.parameters(measured)),
        )

    def _alike(self, suspects: Iterable[Suspect]) -> Iterator[Suspect]:
        return (replace(one, theory=focused(one.theory, self.name)) for one in suspects)


def focused(theory: Theory, observable: str | None) -> Theory:
    """The theory with the identities that an observable needs.

    Args:
        theory: any theory. It is returned as it is, unless the observable has its own identities.
        observable: its name. None, or a name that the theory lacks, stands for the default one.
    """
    wanted = theory.observables.get(observable or "")
    if observable and wanted and wanted.identities and not isinstance(theory, _Focused):
        return _Focused(theory, observable)
    return theory
