"""The recommendation of a comparison, and the doubts about it, in plain words."""

from __future__ import annotations

import math
from collections import Counter
from typing import TYPE_CHECKING

from .wording import defects, remaining_sentence

if TYPE_CHECKING:
    from .comparison import Comparison
    from .fit import Fit


def sentences(comparison: Comparison) -> list[str]:
    best = comparison.fits[0]
    if best.status == "failed":
        return ["No model could be fitted."]
    name = f"{best.label} ({best.model.hazard.title})"
    if len(comparison) == 1:
        sentences = [f"Model: {name}."]
    elif comparison.scores[0] is None:
        sentences = [f"No fit has a value for {comparison.rank_by}. The simplest is {name}."]
    else:
        sentences = [f"Recommended: {name}, best of {len(comparison)} by {comparison.rank_by}."]
    sentences.append(remaining_sentence(best))
    if best.remaining is None:
        other = next((fit for fit in comparison.fits if fit.remaining is not None), None)
        if other is not None:
            how = "about as well" if other in comparison.rivals() else "clearly worse"
            sentences.append(
                f"The best model that gives one is {other.label}, which fits {how}. "
                + remaining_sentence(other)
            )
    return sentences


def doubts(comparison: Comparison) -> list[str]:
    best, found = comparison.fits[0], []
    if best.status != "failed":
        found += best.doubts + _disagreement(best, comparison.rivals())
    failed = [fit for fit in comparison.fits if fit.status == "failed"]
    reasons = Counter(fit.reason for fit in failed)
    # A plugin's fault is always told, since only its author can mend it.
    for rank, (reason, count) in enumerate(reasons.most_common()):
        if rank < 3 or str(reason).startswith(("hazard", "estimator", "fitting")):
            label = next(fit.label for fit in failed if fit.reason == reason)
            which = label if count == 1 else f"{label} and {count - 1} more"
            found.append(f"{which} could not be fitted: {reason}.")
    faults = {
        k: v for fit in comparison.fits[::-1] for k, v in fit._details.get("faults", {}).items()
    }
    return found + list(faults.values())


def _disagreement(best: Fit, rivals: list[Fit]) -> list[str]:
    figures = [fit.remaining for fit in (best, *rivals) if fit.remaining is not None]
    if len(figures) < 2:
        return []
    low, high = min(figures), max(figures)
    if math.isinf(low) or high <= 1.5 * low + 1:
        return []
    return [
        "Models that fit about as well disagree on the remaining defects: from "
        f"{defects(low)} to {defects(high)}. A model's interval holds for that model only."
    ]
