"""How sure an answer is: over the uncertainty in a fit's parameters."""

import numpy as np
from covrel_core import Curve, Fit, InputError
from numpy.typing import ArrayLike

_DRAWS = 500


def plausible(fit: Fit) -> Curve | None:
    """Draws of the parameters, spread by any overdispersion; None if the fit can give none."""
    # Each draw of a long series is followed for many intervals, which takes memory.
    rows = fit.data.n if fit.data.kind == "counts" else 1
    try:
        return fit.sample(min(_DRAWS, max(250_000 // rows, 100)), dispersion=widening(fit))
    except InputError:
        return None


def widening(fit: Fit) -> float:
    return min(max(fit.dispersion or 1.0, 1.0), 1e6)


def limits(draws: ArrayLike, level: float, estimate: float) -> tuple[float, float]:
    """The central interval, stretched to hold the estimate. A draw may be infinite."""
    ordered = np.sort(np.nan_to_num(draws, nan=np.inf, posinf=np.inf))
    tail = int((1 - level) / 2 * ordered.size + 1e-9)
    return min(float(ordered[tail]), estimate), max(float(ordered[-1 - tail]), estimate)


def interval_doubts(fit: Fit, draws: Curve | None) -> list[str]:
    if draws is None:
        return [
            f"This answer has no interval, because a fit by {fit.estimator.name} has no measure "
            "of its uncertainty. Leave out --estimator to get one."
        ]
    if fit.status == "boundary":
        return ["The fit lies on a boundary, so the interval may be too narrow."]
    return []
