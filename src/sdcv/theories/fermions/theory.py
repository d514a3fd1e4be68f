"""Models in users' files, as the command line and the workflow name them."""

import inspect
import json
import re
import runpy
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from sdcv.errors import InputError
from sdcv.theories.entry import Entry
from sdcv.theories.fermions.calls import called
from sdcv.theories.fermions.loading import beside
from sdcv.theories.fermions.model import Examined, ModelTheory, StatedModel
from sdcv.theories.keys import file_name_of, spelt
from sdcv.theories.protocol import OutsideCode

Value = bool | int | float | str
OWN_ATTRIBUTES = re.compile(
    "key|action|seed|method|observable|ensembles?|fingerprint|note|draws|draws_name|fitting_draws|"
    "source_name|sources|settings|versions|made_from|format_version|trial_mass|coordinates|"
    "warning.*|difference_.*|.*_parameters|(.*_)?(thermal_shift|pair_energy)|"
    "(.*_)?mass_(shape|constant|isolated|latest_start|gap_unit|warning|note)|_.*"
)
"""The names of attributes that estimates have, or that their readers give a meaning."""
_KNOWN: dict[str, "FileModel"] = {}
"""A key does not say where its file is, so whoever reads the config makes its models known."""


def parsed_value(given: object) -> Value:
    """A parameter from text: a whole number, a number, true or false, or else the text itself."""
    text = str(given).strip()
    if re.fullmatch(r"[+-]?\d+", text):
        return int(text)
    if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", text):
        return float(text)
    return {"true": True, "false": False}.get(text.lower(), text)


class Loaded(NamedTuple):
    """What running a model's file has given."""

    model: Examined
    values: dict[str, Any]
    """Its parameters, with the defaults."""
    files: tuple[Path, ...]
    """The user's files that were read, itself included."""


@cache
def _loaded(path: str, parameters: str) -> Loaded:
    if not Path(path).is_file():
        raise InputError(f"there is no model file {path}")
    given = json.loads(parameters)
    with beside(Path(path).parent) as read:
        function = called(f"running {path}", runpy.run_path, path).get("model")
        if not callable(function):
            raise InputError(f"{path} must define a function model(**parameters)")
        try:
            made = called("model()", function, **given)
        except InputError as error:
            raise InputError(f"{path}: {error}") from error.__cause__
    if not isinstance(made, HasModel):
        raise InputError(
            f"{path}: model() must return an sdcv.FermionModel, not {type(made).__name__}"
        )
    named = inspect.signature(function).parameters.items()
    defaults = {name: one.default for name, one in named if one.default is not one.empty}
    values = {name: _as_value(value) for name, value in (defaults | given).items()}
    return Loaded(
        made._stated.model, values, tuple({Path(path).resolve(), *map(Path.resolve, read)})
    )


def _as_value(value: object) -> Value:
    """A default may be anything, and a table holds numbers and text."""
    value = value.item() if isinstance(value, np.generic) else value
    return value if isinstance(value, Value) else getattr(value, "__name__", None) or str(value)


class HasModel:
    """What a file's ``model()`` returns."""

    _stated: StatedModel


@dataclass(frozen=True)
class FileModel(ModelTheory):
    """A file and its parameters. The file is run when the model is first needed."""

    path: str
    arguments: str
    """The parameters, as JSON."""

    @classmethod
    def named(cls, path: Path, parameters: Mapping[str, object]) -> "FileModel":
        """With the parameters read from text."""
        for name, value in parameters.items():
            if not name.isidentifier() or isinstance(value, list | dict):
                raise InputError(
                    f"a model's parameter is a name with one number or word, not {name}={value}"
                )
        values = {name: parsed_value(value) for name, value in parameters.items()}
        return cls(str(path), json.dumps(values, sort_keys=True))

    @property
    def model(self) -> Examined:
        return _loaded(self.path, self.arguments).model

    @property
    def key(self) -> str:
        """Like ``hubbard_U4_size4x4``."""
        values = json.loads(self.arguments).items()
        parts = [
            name + "_" * name[-1].isdigit() + (spelt(v) if isinstance(v, float) else str(v))
            for name, v in values
        ]
        return file_name_of("_".join([Path(self.path).stem, *parts]))

    @property
    def parameters(self) -> dict[str, Any]:
        return super().parameters | {
            "model": Path(self.path).name,
            "model_arguments": self.arguments,
        }

    @property
    def outside_code(self) -> OutsideCode:
        return OutsideCode(_loaded(self.path, self.arguments).files, self.model.result_digest)

    def _facts(self) -> dict[str, Any]:
        """All parameters as JSON, and each under its own name unless sdcv uses that."""
        values = _loaded(self.path, self.arguments).values
        free = {
            name: str(value).lower() if isinstance(value, bool) else value
            for name, value in values.items()
            if name not in self.parameters and not OWN_ATTRIBUTES.fullmatch(name)
        }
        return free | super()._facts() | {"model_values": json.dumps(values)}


def _from_file(path: Path, parameters: Mapping[str, object]) -> FileModel:
    model = FileModel.named(path, parameters)
    _KNOWN[model.key] = model
    return model


ENTRIES = [
    Entry(name="model", family="models", example="", from_key=_KNOWN.get, from_file=_from_file)
]
