"""The memory and time of a model's stages. The constants are fitted to measurements."""

from functools import partial

from sdcv.theories.costs import MEASURE, SAMPLE, Cost, Costs
from sdcv.theories.fermions.generator import moves_of
from sdcv.theories.fermions.measurer import Measurer
from sdcv.theories.fermions.valences import valences_of

SWEEPS_PER_DRAW = 3


def _cost(measurer: Measurer, stage: str) -> Cost:
    structure = measurer.structure
    statement, order, block = structure.statement, structure.order, len(structure.blocks.members[0])
    numbers = structure.species * structure.entries.dtype.itemsize / 8 * order * block
    product = 6e-11 * numbers * structure.entries.dtype.itemsize / 8  # of D's blocks with a vector
    moves, variables = len(moves_of(structure, structure.spread.centre)), statement.space.size
    call = 2e-4 + 1e-7 * structure.identity.size
    factorising = (
        1e-3 + 3e-4 * structure.blocks.count + 12 * product * block + 5e-7 * moves * variables
    )
    solving = 4 * product * statement.nt * sum(map(len, measurer.sources.values()))
    two_particles = 2 * product * order if measurer.bilinears else 0
    held = 1e8 + 400 * numbers + 100 * moves * structure.identity.size
    if stage == SAMPLE:
        return Cost(held, SWEEPS_PER_DRAW * len(structure.colours) * (5 * call + 5 * factorising))
    if stage == MEASURE or stage.startswith("raw_"):
        return Cost(held, (1 + moves) * call + 1.5 * factorising + solving + 2 * two_particles)
    own = moves * variables * (3e-5 + 5e-9 * numbers) if measurer.own.quantities else 0
    each = (1 + moves) * call / 2 + 2 * factorising + 2 * solving + own / 2 + 4 * two_particles
    of_fields = len(measurer.field_operators) * moves * variables * (1e-5 + 2e-9 * variables)
    return Cost(held, len(valences_of(structure)) * each + of_fields)


def costs(measurer: Measurer) -> Costs:
    """Of this model."""
    return Costs(max(1, 2**12 // measurer.structure.order // 4), partial(_cost, measurer))
