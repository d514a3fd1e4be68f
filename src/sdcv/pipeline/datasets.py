"""Results as named variables, and as xarray Datasets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from sdcv.deferred import xr
from sdcv.lattice.arrays import Array, Variable
from sdcv.pipeline.measurements import Measurements

Datasets = Sequence["xr.Dataset"]

INHERITED = (
    "key",
    "nt",
    "nx",
    "g2",
    "mass",
    "beta",
    "fermions",
    "flavours",
    "mass2",
    "quartic",
    "spacing",
)


def build(variables: Mapping[str, Variable], **attrs: Any) -> xr.Dataset:
    """A Dataset with long names. A variable named after its dimension is a coordinate."""
    return xr.Dataset(
        {
            name: (dims.split(), np.asarray(values), {"long_name": long_name})
            for name, (dims, values, long_name) in variables.items()
        },
        attrs=attrs,
    )


@dataclass(frozen=True)
class Contents:
    """What a result's file holds. Most jobs end with this, and so never import xarray."""

    variables: Mapping[str, Variable]
    attrs: Mapping[str, Any]

    def __getitem__(self, name: str) -> Array:
        return np.asarray(self.variables[name][1])

    def assign_attrs(self, **attrs: Any) -> Contents:
        """The same with more attributes, as for a Dataset."""
        return replace(self, attrs={**self.attrs, **attrs})

    def dataset(self) -> xr.Dataset:
        """The same as a Dataset."""
        return build(self.variables, **self.attrs)


Result = TypeVar("Result", Contents, "xr.Dataset")


def warnings_of(result: xr.Dataset | Contents | Measurements) -> list[str]:
    """The lines of the attribute ``warning``."""
    return str(result.attrs.get("warning", "")).splitlines()


def warned(result: Result, *warnings: str) -> Result:
    """The result with more warnings."""
    lines = dict.fromkeys([*warnings_of(result), *warnings])
    return result.assign_attrs(warning="\n".join(lines)) if lines else result


def tau_axis(count: int) -> dict[str, Variable]:
    """The coordinate τ."""
    return {"tau": ("tau", np.arange(count), "time separation τ")}


def identity(dataset: xr.Dataset | Measurements) -> dict[str, Any]:
    """The attributes that say which ensemble a Dataset belongs to."""
    return {name: dataset.attrs[name] for name in INHERITED if name in dataset.attrs}
