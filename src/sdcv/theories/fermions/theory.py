"""Models in users' files, as the command line and the workflow name them."""

import hashlib
import json
import os
import re
import runpy
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from sdcv.errors import InputError
from sdcv.theories.entry import Entry
from sdcv.theories.fermions.calls import called
from sdcv.theories.fermions.model import Examined, ModelTheory, StatedModel
from sdcv.theories.keys import spelt

Value = bool | int | float | str
LONGEST_KEY = 120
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


@cache
def _loaded(path: str, parameters: str) -> Examined:
    if not Path(path).is_file():
        raise InputError(f"there is no model file {path}")
    sys.path.append(str(Path(path).parent))  # for its helpers, which may hide no library
    function = called(f"running {path}", runpy.run_path, path).get("model")
    if not callable(function):
        raise InputError(f"{path} must define a function model(**parameters)")
    try:
        made = called("model()", function, **json.loads(parameters))
    except InputError as error:
        raise InputError(f"{path}: {error}") from error.__cause__
    if not isinstance(made, HasModel):
        raise InputError(
            f"{path}: model() must return an sdcv.FermionModel, not {type(made).__name__}"
        )
    return made._stated.model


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
        return _loaded(self.path, self.arguments)

    @property
    def key(self) -> str:
        """Like ``hubbard_U4_size4x4``. What a path cannot hold gives way to a digest."""
        values = json.loads(self.arguments).items()
        parts = [
            name + "_" * name[-1].isdigit() + (spelt(v) if isinstance(v, float) else str(v))
            for name, v in values
        ]
        key = "_".join([Path(self.path).stem, *parts])
        plain = re.sub(r"[^A-Za-z0-9_.+-]", "-", key)[:LONGEST_KEY].lstrip(".-")
        return (
            key if plain == key else f"{plain}_{hashlib.sha256(os.fsencode(key)).hexdigest()[:8]}"
        )

    @property
    def parameters(self) -> dict[str, Any]:
        return super().parameters | {
            "model": Path(self.path).name,
            "model_arguments": self.arguments,
        }

    @property
    def outside_code(self) -> bytes:
        return Path(self.path).read_bytes() + self.model.result_digest.encode()


def _from_file(path: Path, parameters: Mapping[str, object]) -> FileModel:
    model = FileModel.named(path, parameters)
    _KNOWN[model.key] = model
    return model


ENTRIES = [
    Entry(name="model", family="models", example="", from_key=_KNOWN.get, from_file=_from_file)
]
