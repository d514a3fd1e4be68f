"""Ordinary slips on the command line, and terminals that lack Greek letters."""

import argparse
import codecs
import difflib
import io
import re
import sys
import unicodedata
from collections.abc import Sequence
from typing import NoReturn

_SPELLINGS = {"²": "^2", "³": "^3", "×": "x", "·": "*", "±": "+-", "½": "1/2", "−": "-", "∂": "d"}


class Parser(argparse.ArgumentParser):
    """Says what is wrong in one line, in place of the whole usage."""

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"Error: {message}\nSee {self.prog} --help\n")


def with_joined_numbers(arguments: Sequence[str]) -> list[str]:
    """``--mass -1e-2`` as ``--mass=-1e-2``, since argparse takes such a number for an option."""
    joined: list[str] = []
    for word in arguments:
        if (
            joined
            and re.fullmatch(r"--[\w-]+", joined[-1])
            and re.fullmatch(r"-[\d.]+[eE][+-]?\d+", word)
        ):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def refuse_misspelt_options(command: argparse.ArgumentParser, arguments: Sequence[str]) -> None:
    """Name the option that was probably meant. The start of an option still stands for it."""
    known = set(re.findall(r"--[\w-]+", command.format_usage())) | {"--help", "--output"}
    for word in arguments[: [*arguments, "--"].index("--")]:
        name = word.partition("=")[0]
        if name.startswith("--") and not any(option.startswith(name) for option in known):
            close = difflib.get_close_matches(name, sorted(known), n=1)
            command.error(
                f"there is no option {name}" + (f"; did you mean {close[0]}?" if close else "")
            )


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character = error.object[error.start]
    name = unicodedata.name(character, "")
    if name.startswith("GREEK"):
        return name.split()[-1].lower().replace("lamda", "lambda"), error.start + 1
    return _SPELLINGS.get(character, ascii(character)[1:-1]), error.start + 1


def tolerate_any_terminal() -> None:
    """What its encoding lacks is spelt out, like ``tau``."""
    codecs.register_error("sdcv", _spelt_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="sdcv")
