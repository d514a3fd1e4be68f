"""A stored chain that no receipt vouches for is screened, as a user's file would be."""

from sdcv.errors import InputError, StorageError
from sdcv.jobs.requests import Request
from sdcv.pipeline.accidents import UnwrittenDrawsError
from sdcv.pipeline.screen import accidents_in
from sdcv.sampling.progress import Tell
from sdcv.storage.chains import StoredChain
from sdcv.storage.netcdf import open_measurements
from sdcv.storage.receipts import Receipt


def _require_sound(stored: StoredChain, request: Request, what: str) -> None:
    space = request.ensemble.theory.space
    with open_measurements(stored.path) as chain:
        try:
            faults = accidents_in(chain.column(space.name), space).findings
        except InputError as error:
            faults = [error.finding if isinstance(error, UnwrittenDrawsError) else str(error)]
    if faults:
        raise StorageError(
            f"{what}: {faults[0]}. Restore the chain from a backup, or move this file out of its "
            "folder to have the chain made anew"
        )


def inspect_chain(stored: StoredChain, request: Request, was_in_place: bool, tell: Tell) -> str:
    """Refuse a damaged chain, and return the warning that its new receipt is to carry, if any.

    A chain that was not ``was_in_place`` has been moved here, so the old receipt is not its own.
    """
    receipt = Receipt.at(request.receipt) if was_in_place else None
    if receipt and receipt.describes_its_chain():
        return receipt.warning
    # A job that is killed between its chain and its receipt leaves a longer file, or a new origin.
    altered = (
        receipt is not None
        and receipt.terms.get("origin") == stored.origin
        and stored.path.stat().st_size <= receipt.size
    )
    what = f"{stored.path} differs from its receipt" if altered else f"{stored.path} is damaged"
    _require_sound(stored, request, what)
    if not altered:
        return receipt.warning if receipt else ""
    warning = (
        f"{what}: something other than sdcv has changed it. It is now tested as a user's file "
        f"would be. If you changed it on purpose, delete {request.receipt} to end this warning"
    )
    tell(f"Warning: {warning}")
    return warning
