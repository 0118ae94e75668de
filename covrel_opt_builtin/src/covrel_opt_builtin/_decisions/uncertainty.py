"""How sure an answer is: over a fit's parameters, and over the models that fit as well."""

import numpy as np
from covrel_core import Comparison, Curve, Fit, InputError
from numpy.typing import ArrayLike

_DRAWS = 500
_CLOSE = 4.0  # in AIC
_MOST_RIVALS = 30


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


def rivals(comparison: Comparison, used: Fit) -> list[Fit]:
    """The best of the other fits that the data support about as well as `used`."""

    def penalised(fit: Fit) -> float:
        return np.inf if fit.llf is None else 2 * (fit.parameter_count - fit.llf)

    usable = (fit for fit in comparison if fit is not used and fit.status != "failed")
    return [fit for fit in usable if penalised(fit) <= penalised(used) + _CLOSE][:_MOST_RIVALS]
