"""What the same analysis would have said earlier, from the data as they stood then."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from covrel_core import Comparison, Data, InputError, Prediction, Times, compare, solve
from covrel_forecast import forecast

from ._calendar import week_of

_FEWEST = 3  # rows and failures to forecast from
_CHECKS = 2  # each costs a whole analysis


@dataclass(frozen=True)
class Earlier:
    """A forecast from `time` until `end`, and the defects that then `came`.

    `release` is the likely time of release as it stood then, where that was asked.
    """

    time: float
    end: float
    expected: Prediction
    came: int
    remaining: Prediction | None
    release: float | None = None

    @property
    def held(self) -> bool:
        return self.expected.lower <= self.came <= self.expected.upper


def as_of(data: Data, time: float) -> Data | None:
    """The data up to `time`, or to the last whole interval before it; None if they are too few."""
    rows = int(np.searchsorted(data.times, time + 1e-9 * data.end, "right"))
    if rows < _FEWEST or data.cumulative[rows - 1] < _FEWEST or time <= 0:
        return None
    if not isinstance(data, Times):
        return data.first(rows)
    return replace(data.first(rows), end=max(time, data.times[rows - 1]))


def change_in(comparison: Comparison, asked: Mapping[str, Any]) -> Earlier | None:
    """The answer of a week ago, or an interval ago. `asked` holds the arguments of `release`."""
    data = comparison.data
    shortest = 1e-3 * data.step if data.kind == "counts" else data.step
    then = as_of(data, data.end - (week_of(data) or shortest))
    return then and _earlier(comparison, then, data.end, asked, with_release=True)


def record_of(comparison: Comparison, length: float, asked: Mapping[str, Any]) -> list[Earlier]:
    """Forecasts over the last stretches of about this `length`, the earliest first."""
    found: list[Earlier] = []
    end = comparison.data.end
    for _ in range(_CHECKS):
        if (then := as_of(comparison.data, end - length)) is None:
            break
        if earlier := _earlier(comparison, then, end, asked):
            found.insert(0, earlier)
        end = then.end
    return found


def _earlier(
    comparison: Comparison,
    then: Data,
    end: float,
    asked: Mapping[str, Any],
    with_release: bool = False,
) -> Earlier | None:
    data, shared = comparison.data, {name: asked[name] for name in ("level", "forecaster")}
    try:
        fits = _refitted(comparison, then)
        said = forecast(fits, 1, step=end - then.end, **shared)
        release = solve("release", fits, **asked)["time"] if with_release else None
    except InputError:  # those data would have been refused then, so nothing was said
        return None
    came = int(data.counts[data.times <= end + 1e-9 * data.end].sum()) - then.failures
    return Earlier(then.end, end, said.total, came, said.remaining, release)


def _refitted(comparison: Comparison, data: Data) -> Comparison:
    """With the user's choices, and nothing that was learnt from the later data."""
    options = dict(comparison.options)
    if names := options.get("hazards"):
        hazards = {fit.hazard: fit.model.hazard for fit in comparison}
        options["hazards"] = [hazards.get(name, name) for name in names]
    if (options.get("holdout") or 0) >= data.n:
        options["holdout"] = None
    return compare(data, **options)
