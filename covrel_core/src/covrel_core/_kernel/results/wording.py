"""Puts fits into plain words, for every view to show."""

from __future__ import annotations

import math

from ...text import number
from ..statement import Statement
from .doubts import defects
from .fit import Fit


def remaining_sentence(fit: Fit) -> Statement:
    """What the fit says of the defects that remain."""
    left, found = fit.remaining, f"{fit.data.failures:,}"
    if left is None:
        why = fit._family.without_total(bool(fit.covariates))
        return Statement("remaining.none", f"It gives no figure for the remaining defects: {why}.")
    if fit._family.endless:
        text = "Remaining defects: unbounded. This model assumes that failures never run out."
        return Statement("remaining.estimate", text)
    interval = fit.remaining_interval
    if interval is None:
        span = "no interval"
    elif math.isinf(interval[1]):
        span = f"95% interval: {math.floor(interval[0]):,} or more, with no upper limit"
    else:
        span = f"95% interval: {math.floor(interval[0]):,} to {math.ceil(interval[1]):,}"
    figure = "unbounded" if math.isinf(left) else f"about {defects(left)}, beyond the {found} found"
    return Statement("remaining.estimate", f"Remaining defects: {figure} ({span}).")


def estimates_sentence(fit: Fit) -> list[Statement]:
    """The parameters on one line; nothing for a fit at a limit, whose reason names them."""
    if fit.status != "converged":
        return []
    rows = fit.summary().drop("remaining", errors="ignore")
    parts = [
        f"{name} = {number(value)}" + ("" if math.isnan(se) else f" ± {number(se, 2)}")
        for name, value, se in zip(rows.index, rows["estimate"], rows["se"], strict=True)
    ]
    errors = ", ± one standard error" if rows["se"].notna().any() else ""
    return [Statement("fit.estimates", f"Estimates of {fit.label}{errors}: {', '.join(parts)}.")]
