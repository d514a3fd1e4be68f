"""From a Markov kernel to nearly independent draws: warm up, freeze, thin, and watch."""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from sdcv.arrays import Array
from sdcv.autocorrelation import integrated_time
from sdcv.errors import SamplerError
from sdcv.progress import slices

TUNING_ROUND = 40
PILOT_STEPS = 100
MAX_PILOT_STEPS = 51_200
PILOT_TIMES = 50
MIN_ACCEPTANCE = 0.2
MAX_REJECTIONS = 100


class Kernel(Protocol):
    """A step that preserves exp(-S) for every setting that ``tune`` may choose."""

    name: str

    def step(self, field: Array, rng: np.random.Generator) -> tuple[Array, float]:
        """A new field, and the share of proposals accepted."""

    def tune(self, acceptance: float) -> bool:
        """Adapt to the latest acceptance; return whether anything changed."""


class Chain:
    """A thermalised chain. ``monitor`` maps stacked fields to slow quantities (draw, n)."""

    def __init__(
        self,
        kernel: Kernel,
        start: Array,
        rng: np.random.Generator,
        monitor: Callable[[Array], Array],
    ) -> None:
        self._kernel, self._field, self._rng, self._monitor = kernel, start, rng, monitor
        self._steps, self._accepted, self._rejections = 0, 0.0, 0
        self._history: list[Array] = []
        self.thinning = 0

    def _advance(self, steps: int) -> Array:
        for _ in range(steps):
            self._field, accepted = self._kernel.step(self._field, self._rng)
            self._steps += 1
            self._accepted += accepted
            self._rejections = 0 if accepted else self._rejections + 1
            if self._rejections >= MAX_REJECTIONS:
                raise SamplerError(f"the chain is stuck: {MAX_REJECTIONS} rejections in a row")
        return self._field

    def _restart_counts(self) -> float:
        acceptance = self._accepted / self._steps
        self._steps, self._accepted, self._rejections = 0, 0.0, 0
        return acceptance

    def _warm_up(self, label: str | None) -> None:
        """Tune, then run the frozen kernel for 50 τ_int, which also sets the thinning."""
        self._advance(TUNING_ROUND)
        while self._kernel.tune(self._restart_counts()):
            self._advance(TUNING_ROUND)
        pilot: list[Array] = []
        time = 0.0
        while len(pilot) < max(PILOT_STEPS, PILOT_TIMES * time):
            if len(pilot) >= MAX_PILOT_STEPS:
                raise SamplerError(f"the chain is stuck: τ_int exceeds {time:.0f} steps")
            for _ in slices(len(pilot) or PILOT_STEPS, 1, label and f"{label}, warm-up"):
                pilot.append(self._monitor(self._advance(1)[None]))
            series = np.concatenate(pilot)
            if not np.ptp(series, axis=0).any():
                raise SamplerError("the chain is stuck: the field does not change")
            time = float(integrated_time([series]).max())
        acceptance = self._restart_counts()
        if acceptance < MIN_ACCEPTANCE:
            raise SamplerError(f"the chain is stuck: its acceptance is {acceptance:.1%}")
        self.thinning = max(2, round(2 * time))

    def blocks(self, draws: int, label: str | None = None) -> Iterator[Array]:
        """Yield ``draws`` fields in stacks of about a megabyte."""
        if not self.thinning:
            self._warm_up(label)
        for part in slices(draws, max(1, 2**17 // self._field.size), label):
            block = np.stack([self._advance(self.thinning) for _ in range(part.start, part.stop)])
            self._history.append(self._monitor(block))
            yield block

    def draw(self, draws: int) -> Array:
        """All of ``blocks`` at once."""
        return np.concatenate(list(self.blocks(draws)))

    def diagnostics(self) -> dict[str, str | float]:
        """The algorithm, thinning, acceptance, and the slowest monitor's τ_int in kept draws."""
        return {
            "sampler": self._kernel.name,
            "thinning": self.thinning,
            "acceptance": self._accepted / self._steps,
            "tau_int": float(integrated_time([np.concatenate(self._history)]).max()),
        }
