"""The activities that a budget can buy, and the best mix of them in one interval."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from covrel_core import Fit, InputError
from numpy.typing import ArrayLike, NDArray

from .inputs import Numbers, amount, by_covariate

Array = NDArray[Any]

# "No cap" is this many times the largest spending observed, which keeps the arithmetic finite.
_BOUNDLESS = 1e12


@dataclass(frozen=True, eq=False)
class Activities:
    """Arrays have an entry for each name. Floors and caps hold in each interval.

    A *spend* is what one interval costs beyond its floors.
    """

    fit: Fit
    names: tuple[str, ...]
    costs: Array
    floors: Array
    caps: Array
    fixed: Mapping[str, float]
    signed: tuple[str, ...]  # held fixed unasked, since effort is never negative

    @cached_property
    def beta(self) -> Array:
        return np.array([self.fit.beta.get(name, 0.0) for name in self.names])

    @cached_property
    def observed(self) -> Array:
        """As activity × row."""
        return np.array([self.fit.data.covariates[name] for name in self.names])

    @property
    def floor_cost(self) -> float:
        return float(self.costs @ self.floors)

    @property
    def usual_spend(self) -> float:
        """The cost of the largest effort observed: the scale of budgets that make sense."""
        return float(self.costs @ np.abs(self.observed).max(axis=1)) or 1.0

    @property
    def diminishing(self) -> bool:
        return self.fit.model.transform == "log1p"

    def worth(self, beta: Array) -> Array:
        """What the first unit of money adds to x·β in each activity; 0 where it has no room."""
        price = self.costs * (1 + self.floors if self.diminishing else 1)
        return np.where(self.caps > self.floors, beta / price, 0)

    @cached_property
    def tops(self) -> Array:
        """The most that is worth giving to each activity."""
        boundless = self.floors + _BOUNDLESS * self.usual_spend / self.costs
        return np.where(self.beta > 0, np.minimum(self.caps, boundless), self.floors)

    @cached_property
    def _corners(self) -> Array:
        """The efforts at which the best mix turns, as corner × activity.

        An interval's defects rise with x·β, so the best mix maximises that. Where it is linear,
        activities fill in order of worth. Under log1p, all that lie between their limits have
        the same β/(c·(1 + x)).
        """
        if not self.diminishing:
            place = np.argsort(np.argsort(-self.worth(self.beta), kind="stable"))
            filled = np.arange(len(self.names) + 1)[:, None] > place
            return np.where(filled, self.tops, self.floors)
        ratio = np.where(self.beta > 0, self.beta, 1) / self.costs
        enters, fills = (1 + self.floors) / ratio, (1 + self.tops) / ratio
        levels = np.unique(np.r_[enters, fills])[:, None]
        between = np.where(levels >= fills, self.tops, levels * ratio - 1)
        return np.where(levels <= enters, self.floors, between)

    @cached_property
    def turns(self) -> Array:
        """The spend at each corner."""
        return (self._corners - self.floors) @ self.costs

    @property
    def room(self) -> float:
        """The largest spend that can buy anything."""
        return min(float(self.turns[-1]), _BOUNDLESS * self.usual_spend)

    def mix(self, spend: Array) -> Array:
        """The best effort for each spend, with the activities along a new last axis."""
        return np.stack([np.interp(spend, self.turns, x) for x in self._corners.T], axis=-1)

    def last_mix(self, spend: float) -> Array | None:
        """The last interval's proportions, scaled to this spend within the floors and caps."""
        last = np.maximum(self.observed[:, -1], 0)
        if not last.any():
            return None
        caps = np.minimum(self.caps, self.floors + spend / self.costs)
        scales = np.unique(
            np.r_[0, (np.array([self.floors, caps])[:, last > 0] / last[last > 0]).flat]
        )
        corners = np.clip(scales[:, None] * last, self.floors, caps)
        spends = (corners - self.floors) @ self.costs
        return np.array([np.interp(spend, spends, x) for x in corners.T])

    def effort(self, plans: Array) -> dict[str, ArrayLike]:
        """Plans of shape (plan ×) interval × activity, as a fit's queries take them."""
        return {**self.fixed, **{name: plans[..., j] for j, name in enumerate(self.names)}}


def activities_of(
    fit: Fit, costs: Numbers, floors: Numbers, caps: Numbers | str, fixed: Numbers
) -> Activities:
    data, uncapped = fit.data, isinstance(caps, str) and caps == "none"
    given = {"--costs": costs, "--floors": floors, "--caps": None if uncapped else caps}
    costs, floors, caps = (by_covariate(flag, values, data) for flag, values in given.items())
    fixed = by_covariate("--fixed", fixed, data)
    for name in data.covariates:
        amount(f"The cost of {name} (--costs)", costs.get(name, 1), zero=False)
        floor = amount(f"The floor of {name} (--floors)", floors.get(name, 0))
        if caps.get(name, math.inf) < floor:
            raise InputError(
                f"The cap of {name}, {caps[name]:g}, is below its floor, {floor:g}. "
                "Raise it in --caps."
            )
    limited = {*costs, *floors, *caps}
    if both := sorted(limited & set(fixed)):
        raise InputError(
            f"{both[0]} is held fixed, so it takes no cost, floor or cap. Leave out one of them."
        )
    unnamed = (name for name in fit.covariates if name not in {*limited, *fixed})
    signed = tuple(name for name in unnamed if data.covariates[name].min() < 0)
    fixed |= {name: float(data.covariates[name][-1]) for name in signed}
    if set(fit.covariates) <= set(fixed):
        raise InputError(
            f"Every covariate of {fit.label} is held fixed"
            f"{' or has negative values' if signed else ''}, so there is no effort to allocate. "
            "Name the activities in --covariates, with --no-subsets."
        )
    # A floor is paid for even where the model leaves its activity out.
    names = [
        x for x in data.covariates if x not in fixed and (x in fit.covariates or floors.get(x))
    ]
    least = np.array([floors.get(name, 0.0) for name in names])
    usual = {name: math.inf if uncapped else data.covariates[name].max() for name in names}
    most = np.maximum([caps.get(name, usual[name]) for name in names], least)
    prices = np.array([costs.get(name, 1.0) for name in names])
    return Activities(fit, tuple(names), prices, least, most, fixed, signed)
