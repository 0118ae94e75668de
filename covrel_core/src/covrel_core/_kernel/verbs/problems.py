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
    `suits(fit)` gives the reason why a fit cannot serve, or None if it can. With
    `takes_comparison`, the function gets a `Comparison` whole, so that it can `predict` from it.
    """

    name: str
    function: Callable[..., Answer]
    _: KW_ONLY
    suits: Callable[[Fit], str | None] | None = None
    takes_comparison: bool = False

    def _check(self) -> None:
        inputs_of(self.function)


def solve(problem: str | Problem, fit: Fit | Comparison, /, **inputs: Any) -> Answer:
    """Solve a problem, such as "release", "max-discovery" or "min-budget".

    Args:
        problem: Its name, or the problem itself.
        fit: A fit, for that model's own answer. Of a comparison the built-in problems use the
            prediction, and others the best fit that suits them.
        **inputs: The problem's own, which `covrel solve NAME --help` lists.

    Returns:
        A table, sentences, doubts, and values by name.

    Raises:
        InputError: If an input is missing, unknown or not valid, or no fit suits the problem.
    """
    chosen = find("problems", problem)
    taken = {item.name: item for item in inputs_of(chosen.function)}
    for name in inputs.keys() - taken.keys():
        raise unknown(f"input of {chosen.name}", name, taken)
    for item in (x for x in taken.values() if x.required and x.name not in inputs):
        raise InputError(f"{chosen.name} needs the input {item.name} ({item.flag}). {item.help}")
    if chosen.takes_comparison:
        answer = _answer(chosen, fit, inputs)
        return replace(answer, values={**answer.values, "problem": chosen.name})
    best = fit.best if isinstance(fit, Comparison) else fit
    candidates = [f for f in fit if f.status != "failed"] if isinstance(fit, Comparison) else [fit]
    used = next((f for f in candidates if not (chosen.suits and chosen.suits(f))), None)
    objection = chosen.suits(best) if chosen.suits else None
    if used is None:
        raise InputError(str(objection))
    used._parameters  # noqa: B018 - a failed fit says so here, and not from inside the problem
    answer = _answer(chosen, used, inputs)
    doubts = [*answer.doubts, *used.doubts]
    if isinstance(fit, Comparison):
        text = f"{objection} This rests on {used.label}, the best model that serves."
        passed_over = [Statement("fit.passed_over", text, "warning")]
        doubts = [*fit.warnings, *(passed_over if objection else []), *doubts]
    model = {"hazard": used.hazard, "covariates": list(used.covariates), "status": used.status}
    values = {"problem": chosen.name, "model": model, **answer.values}
    return replace(answer, values=values, doubts=list(dict.fromkeys(doubts)))


def _answer(problem: Problem, fit: Fit | Comparison, inputs: dict[str, object]) -> Answer:
    if not isinstance(answer := problem.function(fit, **inputs), Answer):
        raise PluginError(
            f"Problem '{problem.name}' of plugin {owner(problem)} must return an Answer(table, "
            f"sentences, values), not {type(answer).__name__}."
        )
    return answer
