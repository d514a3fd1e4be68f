"""Estimates in pyerrors' JSON format.

Its reader centres each replica on its own mean again, which would shrink the errors of short
chains. So many short chains are written as one replica, with gaps between them, and the
fluctuations are scaled so that the error read back is ours.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from sdcv.deferred import pe, xr
from sdcv.lattice.arrays import Array
from sdcv.pipeline.metadata import Metadata
from sdcv.pipeline.summary import axes_of, draws_of, in_pyerrors, of_each_component, replicas_of
from sdcv.statistics.errors import Replicas, mean_of, value_and_error

MANY_CHAINS, SHORT_CHAIN = 5, 200


def _joined(replicas: Replicas, shape: tuple[int, ...]) -> Replicas:
    """Chain after chain, each a whole chain's span after the last."""
    numbers = np.indices(shape)[1] if replicas.numbers is None else replicas.numbers
    numbers = numbers - numbers[:, :1]
    stride = 2 * (np.nanmax(numbers) + np.nanmin(np.diff(numbers)))
    return replace(
        replicas, numbers=(1 + numbers + stride * np.arange(shape[0])[:, None]).reshape(1, -1)
    )


def _observable(values: Array, replicas: Replicas, written: Replicas, rows: int) -> pe.Obs:
    mean, error = value_and_error(mean_of(values, replicas))
    values = values.reshape(rows, -1)
    deltas = values - np.nanmean(values, axis=1, keepdims=True)
    scale = error / (value_and_error(mean_of(deltas, written))[1] or 1.0)
    return mean_of(mean + scale * deltas, written)


@contextmanager
def _with_a_user_name() -> Iterator[None]:
    """pyerrors asks for one, and a container's user id may have none."""
    if os.environ.get("LOGNAME"):
        yield
        return
    os.environ["LOGNAME"] = "sdcv"
    try:
        yield
    finally:
        del os.environ["LOGNAME"]


def pyerrors_json(estimates: xr.Dataset, observable: str | None = None) -> bytes:
    """The improved correlator as a ``Corr``, or another observable. The description holds the
    attributes and every single number, like the masses."""
    draws = draws_of(estimates, "improved", observable)
    written, rows = replicas_of(estimates, uneven=True), draws.shape[-2]
    if rows >= MANY_CHAINS and draws.shape[-1] < SHORT_CHAIN:
        written, rows = _joined(written, draws.shape[-2:]), 1
    replicas = replicas_of(estimates)
    means = of_each_component(lambda values: _observable(values, replicas, written, rows), draws)
    correlator = in_pyerrors(means, axes_of(estimates, observable))
    for one in correlator.flat if isinstance(correlator, np.ndarray) else [correlator]:
        one.tag = f"sdcv {Metadata.of(estimates.attrs).method or ''} improved"
    description = {name: str(value) for name, value in estimates.attrs.items()}
    description |= {str(name): str(one.item()) for name, one in estimates.items() if not one.dims}
    with _with_a_user_name():
        document = json.loads(pe.input.json.create_json_string([correlator], description))
    private = ("who", "host", "date")  # pyerrors records the user and the machine
    return json.dumps({name: v for name, v in document.items() if name not in private}).encode()
