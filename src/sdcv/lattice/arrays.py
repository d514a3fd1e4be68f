"""Names for the array types."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
Block = dict[str, Array]
"""Named quantities on consecutive draws of one chain; axis 0 counts draws."""
Columns = dict[str, tuple[tuple[str, ...], str]]
"""For each quantity of a Block: its dimensions after ``draw``, and its long name."""
Variable = tuple[str, Any, str]
"""Dimensions separated by spaces, values, and a long name."""
