"""One model's own answer, and how sure it is: over the uncertainty in the fit's parameters."""

import numpy as np
from covrel_core import Comparison, Curve, Fit, InputError, Statement
from numpy.typing import ArrayLike

_DRAWS = 500


def predicted_from(source: Fit | Comparison, forecaster: str | None) -> Comparison | None:
    """The comparison to predict from; None where one model's own answer is asked for."""
    if isinstance(source, Comparison):
        return None if source.one_model and forecaster is None else source
    if forecaster is not None:
        raise InputError("A forecaster needs a Comparison, and a Fit gives its own answer.")
    return None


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


def own_statements(fit: Fit) -> list[Statement]:
    """The fit's own doubts say where it has no interval, or one that a boundary narrows."""
    widened = " Their interval is widened for the dispersion." if widening(fit) > 1.2 else ""
    text = f"These figures are one model's own ({fit.label}), and hold only if it does.{widened}"
    found = [Statement("fit.own_figures", text)]
    if fit.model.convention != "exact":
        text = (
            f"The {fit.model.convention} convention serves to reproduce old analyses. "
            "For a decision, leave out --convention."
        )
        found.append(Statement("fit.convention", text, "doubt"))
    return found


def described(fit: Fit) -> dict[str, object]:
    """The `model` entry of JSON."""
    return {"hazard": fit.hazard, "covariates": list(fit.covariates), "status": fit.status}
