"""Questions put to a fit, and `solve`, which asks them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

from ..errors import InputError, PluginError, unknown
from ..plugins.inputs import inputs_of
from ..plugins.registry import find, owner
from ..prediction.comparison import Comparison
from ..results.answer import Answer
from ..results.fit import Fit
from ..statement import Statement


@dataclass(frozen=True)
class Problem:
    """A question put to a fit: `function(fit, **inputs)` gives an `Answer`.

    The function's annotations type its inputs, and `Annotated[float, "help"]` describes them.
    `suits(fit)` gives the reason why a fit cannot serve, or None if it can.
    """

    name: str
    function: Callable[..., Answer]
    _: KW_ONLY
    suits: Callable[[Fit], str | None] | None = None

    def _check(self) -> None:
        inputs_of(self.function)


def solve(problem: str | Problem, fit: Fit | Comparison, /, **inputs: Any) -> Answer:
    """Solve a problem on a fit, or on the best fit of a comparison that suits the problem."""
    chosen = find("problems", problem)
    taken = {item.name: item for item in inputs_of(chosen.function)}
    for name in inputs.keys() - taken.keys():
        raise unknown(f"input of {chosen.name}", name, taken)
    for item in taken.values():
        if item.required and item.name not in inputs:
            raise InputError(
                f"{chosen.name} needs the input {item.name} ({item.flag}). {item.help}"
            )
    best = fit.best if isinstance(fit, Comparison) else fit
    candidates = [f for f in fit if f.status != "failed"] if isinstance(fit, Comparison) else [fit]
    used = next((f for f in candidates if not (chosen.suits and chosen.suits(f))), None)
    objection = chosen.suits(best) if chosen.suits else None
    if used is None:
        raise InputError(str(objection))
    used._parameters  # noqa: B018 - a failed fit says so here, and not from inside the problem
    answer = chosen.function(used, **inputs)
    if not isinstance(answer, Answer):
        raise PluginError(
            f"Problem '{chosen.name}' of plugin {owner(chosen)} must return an Answer(table, "
            f"sentences, values), not {type(answer).__name__}."
        )
    doubts = [*answer.doubts, *used.doubts]
    if isinstance(fit, Comparison):
        text = f"{objection} This rests on {used.label}, the best model that serves."
        passed_over = [Statement("fit.passed_over", text, "doubt")]
        doubts = [*fit.warnings, *(passed_over if objection else []), *doubts]
    model = {"hazard": used.hazard, "covariates": list(used.covariates), "status": used.status}
    values = {"problem": chosen.name, "model": model, **answer.values}
    return replace(answer, values=values, doubts=list(dict.fromkeys(doubts)))
