"""The recommendation among ranked fits, and the doubts about it, in plain words."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from ..results.doubts import defects
from ..results.fit import Fit
from ..results.wording import remaining_sentence
from ..statement import Statement


def sentences(
    fits: Sequence[Fit], score: float | None, rank_by: str, rivals: Sequence[Fit]
) -> list[Statement]:
    best = fits[0]
    if best.status == "failed":
        return [Statement("fit.none", "No model could be fitted.", "warning")]
    name = f"{best.label} ({best.model.hazard.title})"
    if len(fits) == 1:
        text = f"Model: {name}."
    elif score is None:
        text = f"No fit has a value for {rank_by}. The simplest is {name}."
    else:
        text = f"Recommended: {name}, best of {len(fits)} by {rank_by}."
    sentences = [Statement("fit.recommended", text), remaining_sentence(best)]
    if best.remaining is None:
        other = next((fit for fit in fits if fit.remaining is not None), None)
        if other is not None:
            how = "about as well" if other in rivals else "clearly worse"
            text = f"The best model that gives one is {other.label}, which fits {how}. "
            sentences.append(Statement("remaining.other_model", text + remaining_sentence(other)))
    return sentences


def doubts(fits: Sequence[Fit], rivals: Sequence[Fit]) -> list[Statement]:
    best, found = fits[0], []
    if best.status != "failed":
        found += best.doubts + _disagreement(best, rivals)
    failed = [fit for fit in fits if fit.status == "failed"]
    reasons = Counter(fit.reason for fit in failed)
    for rank, (reason, count) in enumerate(reasons.most_common()):
        label = next(fit.label for fit in failed if fit.reason == reason)
        which = label if count == 1 else f"{label} and {count - 1} more"
        text = f"{which} could not be fitted: {reason}."
        if isinstance(reason, Statement):  # always told, since only the plugin's author can mend it
            found.append(Statement("plugin.fault", text, "doubt"))
        elif rank < 3:
            found.append(Statement("fit.failed", text, "doubt"))
    faults = {k: v for fit in fits[::-1] for k, v in fit._details.get("faults", {}).items()}
    return found + [Statement("plugin.fault", text, "doubt") for text in faults.values()]


def _disagreement(best: Fit, rivals: Sequence[Fit]) -> list[Statement]:
    figures = [fit.remaining for fit in (best, *rivals) if fit.remaining is not None]
    if len(figures) < 2:
        return []
    low, high = min(figures), max(figures)
    if math.isinf(low) or high <= 1.5 * low + 1:
        return []
    text = (
        "Models that fit about as well disagree on the remaining defects: from "
        f"{defects(low)} to {defects(high)}. A model's interval holds for that model only."
    )
    return [Statement("remaining.disagreement", text, "doubt")]
