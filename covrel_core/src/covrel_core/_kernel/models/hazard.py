"""A hazard: one contributed formula, with the domain of each parameter."""

from __future__ import annotations

import inspect
import pkgutil
import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, SupportsIndex

from ..errors import PluginError
from .domains import Between, FaultCount

Formula = Callable[..., Any]
Form = Literal["hazard", "log-survival", "cumulative-hazard", "mean", "rate", "log-rate"]

_FAMILY = {
    "hazard": "discrete",
    "log-survival": "discrete",
    "cumulative-hazard": "nhpp",
    "mean": "nhpp",
    "rate": "interfailure",
    "log-rate": "interfailure",
}


@dataclass(frozen=True, eq=False)
class Hazard:
    """Made by `@discrete_hazard` and its siblings. Calling it calls the formula."""

    name: str
    formula: Formula = field(repr=False)
    form: Form  # what the formula returns
    domains: Mapping[str, Between]
    aliases: tuple[str, ...] = ()

    @property
    def family(self) -> str:
        return _FAMILY[self.form]

    @property
    def title(self) -> str:
        """The first line of the formula's docstring."""
        return (inspect.getdoc(self.formula) or self.name).splitlines()[0].rstrip(".")

    def __call__(self, *arguments: Any, **parameters: Any) -> Any:
        return self.formula(*arguments, **parameters)

    def __reduce_ex__(self, protocol: SupportsIndex) -> Any:
        # The decorator takes over the function's name, so the hazard is what that name finds.
        module, name = self.formula.__module__, getattr(self.formula, "__qualname__", "")
        if module != "__main__" and getattr(sys.modules.get(module), name, None) is self:
            return pkgutil.resolve_name, (f"{module}:{name}",)
        return super().__reduce_ex__(protocol)


def discrete_hazard(
    name: str, /, *, aliases: Sequence[str] = (), log_survival: bool = False, **domains: Between
) -> Callable[[Formula], Hazard]:
    """Declare h(i, …): the chance that a defect still hidden is found in interval i = 1, 2, …

    With `log_survival`, the formula returns ln(1 − h), which stays exact where h rounds to 1.
    """
    return _declare(name, "log-survival" if log_survival else "hazard", domains, aliases)


def continuous_hazard(
    name: str, /, *, aliases: Sequence[str] = (), **domains: Between
) -> Callable[[Formula], Hazard]:
    """Declare H(t, …) = −ln(1 − F(t)): the cumulative hazard of a defect's detection time."""
    return _declare(name, "cumulative-hazard", domains, aliases)


def mean_shape(
    name: str, /, *, aliases: Sequence[str] = (), **domains: Between
) -> Callable[[Formula], Hazard]:
    """Declare M(t, …): an unbounded mean number of failures, up to its scale, with M(0) = 0."""
    return _declare(name, "mean", domains, aliases)


def failure_rate(
    name: str, /, *, aliases: Sequence[str] = (), log: bool = False, **domains: Between
) -> Callable[[Formula], Hazard]:
    """Declare z(k, …): the failure rate in gap k = 1, 2, …, up to its scale; with `log`, ln z."""
    return _declare(name, "log-rate" if log else "rate", domains, aliases)


def _declare(
    name: str, form: Form, domains: Mapping[str, Between], aliases: Sequence[str]
) -> Callable[[Formula], Hazard]:
    if not isinstance(name, str):
        raise PluginError('A hazard needs a name first: @discrete_hazard("name", b=Positive()).')
    for parameter, domain in domains.items():
        if not isinstance(domain, Between):
            raise PluginError(
                f"Hazard '{name}': give '{parameter}' a domain such as Positive(), with its "
                "brackets, or Real(), Probability() or Between(lower, upper)."
            )
        if parameter == "omega" or parameter.startswith("beta_"):
            raise PluginError(f"Hazard '{name}': covrel uses the name '{parameter}'. Rename it.")
        if isinstance(domain, FaultCount) and _FAMILY[form] != "interfailure":
            raise PluginError(f"Hazard '{name}': only a @failure_rate can have a FaultCount().")

    def declare(formula: Formula) -> Hazard:
        taken = list(inspect.signature(formula).parameters)[1:]
        if set(taken) != set(domains):
            raise PluginError(
                f"Hazard '{name}': the decorator declares ({', '.join(domains)}), but after its "
                f"first argument the formula takes ({', '.join(taken)}). Use the same names."
            )
        names = (aliases,) if isinstance(aliases, str) else tuple(aliases)
        return Hazard(name, formula, form, {key: domains[key] for key in taken}, names)

    return declare
