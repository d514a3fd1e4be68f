"""The sparse fit: an L1 penalty, chosen inside the fitting draws."""

import warnings

import numpy as np

from sdcv.lattice.arrays import Array

PENALTIES = 16
SMALLEST_PENALTY = 1e-3
VALIDATION_SHARE = 0.25
PATIENCE = 2
MAX_SWEEPS = 100


def lasso_fit(variates: Array, observable: Array, _independent: float) -> Array:
    """Minimise |O - cF|²/2N + α|c|₁ for each τ, on variates scaled to unit variance.

    α falls from the value that keeps no variate. Each value is fitted on the first three
    quarters of the given draws and judged on the rest, until two in a row do no better.
    The best α is then fitted on all of them.
    """
    from sklearn.exceptions import ConvergenceWarning  # scikit-learn takes seconds to import
    from sklearn.linear_model import lasso_path

    scale = variates.std(axis=0)
    scale[scale == 0] = 1
    whole = np.asfortranarray(variates / scale)
    cut = len(whole) - max(1, round(VALIDATION_SHARE * len(whole)))
    part = np.asfortranarray(whole[:cut] - whole[:cut].mean(axis=0))
    grams = [x.T @ x if len(x) > x.shape[1] else False for x in (part, whole)]

    def solve(final: bool, target: Array, penalty: float, start: Array) -> Array:
        inputs = whole if final else part
        path = lasso_path(
            inputs,
            target,
            alphas=[penalty],
            precompute=grams[final],
            coef_init=start.copy(),
            Xy=None if grams[final] is False else target @ inputs,
            max_iter=MAX_SWEEPS,
            copy_X=False,
            check_input=False,
            random_state=0,  # or it would draw from NumPy's global generator
        )
        return path[1][:, 0]

    coefficients = np.zeros((observable.shape[1], len(scale)))
    for tau, target in enumerate(observable.T):
        largest = np.abs(whole.T @ target).max() / len(target)
        if largest == 0:
            continue
        current, worse = coefficients[tau], 0
        best = (np.mean((target[cut:] - target[:cut].mean()) ** 2), largest, current)
        with warnings.catch_warnings():
            # An unconverged c is a little noisier, and is as unbiased as any other.
            warnings.simplefilter("ignore", ConvergenceWarning)
            for penalty in largest * np.geomspace(1, SMALLEST_PENALTY, PENALTIES)[1:]:
                current = solve(False, target[:cut] - target[:cut].mean(), penalty, current)
                residual = target - whole @ current
                loss = np.mean((residual[cut:] - residual[:cut].mean()) ** 2)
                best, worse = ((loss, penalty, current), 0) if loss < best[0] else (best, worse + 1)
                if worse == PATIENCE:
                    break
            coefficients[tau] = solve(True, target.copy(), best[1], best[2]) / scale
    return coefficients
