"""The recommendation among ranked fits, and the doubts about it, in plain words."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from ..results.fit import Fit
from ..results.wording import remaining_sentence
from ..statement import Statement


def choice(fits: Sequence[Fit], score: float | None, rank_by: str) -> Statement:
    best = fits[0]
    if best.status == "failed":
        return Statement("fit.none", "No model could be fitted.", "warning")
    name = f"{best.label} ({best.model.hazard.title})"
    if len(fits) == 1:
        text = f"Model: {name}."
    elif score is None:
        text = f"No fit has a value for {rank_by}. The simplest is {name}."
    else:
        text = f"Recommended: {name}, best of {len(fits)} by {rank_by}."
    return Statement("fit.recommended", text)


def own_remaining(fits: Sequence[Fit]) -> list[Statement]:
    """What the best fit says of the remaining defects, or else the best that has a figure."""
    if fits[0].status == "failed":
        return []
    found = [remaining_sentence(fits[0])]
    if (fit := next((fit for fit in fits if fit.remaining is not None), None)) is None:
        return found
    if fit is not fits[0]:
        text = f"The best model that gives one is {fit.label}. {remaining_sentence(fit)}"
        found.append(Statement("remaining.other_model", text))
    text = f"These figures are one model's own ({fit.label}), and hold only if it does."
    return [*found, Statement("fit.own_figures", text)]


def doubts(fits: Sequence[Fit]) -> list[Statement]:
    found = [] if fits[0].status == "failed" else fits[0].doubts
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
