"""Puts fits into plain words, for every view to show."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ...text import number
from . import on_demand
from .residuals import cells

if TYPE_CHECKING:
    from .fit import Fit

_CHI_SQUARE_Z = 1.645  # one-sided 95%


def defects(value: float) -> str:
    return f"{value:.1f}" if value < 100 else number(value, 3)


def remaining_sentence(fit: Fit) -> str:
    """What the fit says of the defects that remain."""
    left, found = fit.remaining, f"{fit.data.failures:,}"
    if left is None:
        why = fit._family.without_total(bool(fit.covariates))
        return f"It gives no figure for the remaining defects: {why}."
    if fit._family.endless:
        return "Remaining defects: unbounded. This model assumes that failures never run out."
    interval = fit.remaining_interval
    if interval is None:
        span = "no interval"
    elif math.isinf(interval[1]):
        span = f"95% interval: {math.floor(interval[0]):,} or more, with no upper limit"
    else:
        span = f"95% interval: {math.floor(interval[0]):,} to {math.ceil(interval[1]):,}"
    if math.isinf(left):
        return f"Remaining defects: unbounded ({span})."
    return f"Remaining defects: about {defects(left)}, beyond the {found} found ({span})."


def estimates_sentence(fit: Fit) -> list[str]:
    """The parameters on one line; nothing for a fit at a limit, whose reason names them."""
    if fit.status != "converged":
        return []
    rows = fit.summary().drop("remaining", errors="ignore")
    parts = [
        f"{name} = {number(value)}" + ("" if math.isnan(se) else f" ± {number(se, 2)}")
        for name, value, se in zip(rows.index, rows["estimate"], rows["se"], strict=True)
    ]
    errors = ", ± one standard error" if rows["se"].notna().any() else ""
    return [f"Estimates of {fit.label}{errors}: {', '.join(parts)}."]


def _overdispersed(fit: Fit) -> bool:
    """Whether Pearson's χ² is significant, by the cube-root approximation of its quantile."""
    if fit.dispersion is None:
        return False
    ninth = 2 / (9 * (len(cells(fit)[0]) - fit.parameter_count))
    return fit.dispersion > max(1.2, (1 - ninth + _CHI_SQUARE_Z * math.sqrt(ninth)) ** 3)


def _lags_behind(fit: Fit) -> list[str]:
    if (lag := on_demand.get(fit, "summary")["lag"]) is None:
        return []
    return [
        f"Lately there were more failures than {fit.label} accounts for: {lag['seen']:,.0f} in the "
        f"last {lag['share']:.0%} of the time, where it expects {defects(lag['expected'])}. It is "
        "likely to be too hopeful."
    ]


def doubts_about(fit: Fit) -> list[str]:
    if fit.status == "failed":
        return [f"{fit.label} could not be fitted: {fit.reason}."]
    data, size, doubts = fit.data, fit.parameter_count, _lags_behind(fit)
    if fit.status == "boundary":
        doubts.append(f"{fit.label} ends on a boundary: {fit.reason}.")
    if fit.estimator.objective != "likelihood":
        doubts.append("Least squares on running totals gives no standard errors or intervals.")
    elif _overdispersed(fit) and fit.dispersion:
        if fit.dispersion > 1000:
            doubts.append("The model is far from the data, so its intervals mean little.")
        else:
            doubts.append(
                f"The data vary more than the model allows (dispersion {fit.dispersion:.1f}), so "
                "the intervals of its parameters and remaining defects should be about "
                f"{math.sqrt(fit.dispersion):.1f} times as wide."
            )
    if min(data.n, data.failures) < 4 * size:
        few = f"{data.n} rows" if data.n <= data.failures else f"{data.failures} failures"
        doubts.append(f"{few} are few for {size} parameters, so the estimates are fragile.")
    if fit.family == "discrete" and not getattr(data, "even", True):
        doubts.append("The intervals differ in length, which the discrete family ignores.")
    for name in fit.covariates:
        row = fit.parameters[f"beta_{name}"]
        if row["p"] is not None and row["p"] > 0.05:
            doubts.append(f"The effect of {name} is not clearly other than 0 (p = {row['p']:.2f}).")
    return doubts
