"""The one name of some draws, whether the library, the command line or the workflow has them."""

from collections.abc import Sequence

from sdcv.lattice.arrays import Sliceable, in_blocks
from sdcv.pipeline.accidents import fingerprint
from sdcv.pipeline.metadata import Metadata
from sdcv.theories.protocol import Estimable


def names_of(theory: Estimable, chains: Sequence[Sliceable]) -> Metadata:
    """The fingerprint of these ``chains`` of fields, and the name that pyerrors knows them by."""
    digest = fingerprint(block for chain in chains for block in in_blocks(chain))
    return Metadata(fingerprint=digest, draws_name=f"{theory.draws_prefix}_{digest}".lstrip("_"))
