"""What the same analysis would have said earlier, from the data as they stood then."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from covrel_core import Comparison, Data, InputError, Prediction, Times, compare, solve
from covrel_forecast import forecast
from covrel_gof_builtin import ordinary

from ._calendar import week_of

_FEWEST = 3  # rows and failures to forecast from
_CHECKS = 4
_QUICK = "exp"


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


def paused_during(data: Data, then: Earlier) -> bool:
    """Whether part of the time that `then` forecast has left the clock."""
    earlier = as_of(data, then.time) or data
    return ordinary(data).end - ordinary(earlier).end < 0.999 * (then.end - then.time)


def change_in(comparison: Comparison, asked: Mapping[str, Any]) -> Earlier | None:
    """The answer of a week ago, or an interval ago. `asked` holds the arguments of `release`."""
    data = comparison.data
    shortest = 1e-3 * data.gaps[-1] if data.kind == "counts" else data.step
    if (then := as_of(data, data.end - (week_of(data) or shortest))) is None:
        return None
    try:
        fits = _refitted(comparison, then)
        said = _earlier(data, fits, data.end, asked)
        return replace(said, release=solve("release", fits, **asked)["time"])
    except InputError:  # those data would have been refused then, so nothing was said
        return None


def record_of(comparison: Comparison, length: float, asked: Mapping[str, Any]) -> list[Earlier]:
    """Quick forecasts over the last stretches of about this `length`, the earliest first.

    A stretch with idle time or a spike in it is no test of a forecast, and is left out.
    """
    found: list[Earlier] = []
    data, end = comparison.data, comparison.data.end
    # The default forecaster leans so little on the models that one serves, in a tenth of the time.
    quick = asked["forecaster"] is None and not comparison.one_model
    quick = quick and any(fit.hazard == _QUICK for fit in comparison)
    asked = {**asked, "forecaster": "calibrated"} if quick else asked
    for _ in range(_CHECKS):
        if (then := as_of(data, end - length)) is None:
            break
        if not any(start < end and then.end < stop for start, stop in data.idle):
            with suppress(InputError):  # as in `change_in`
                fits = compare(then, [_QUICK], []) if quick else _refitted(comparison, then)
                found.insert(0, _earlier(data, fits, end, asked))
        end = then.end
    spike = data.failures - ordinary(replace(data, idle=())).failures
    return [x for x in found if x.held or not 0 < spike <= x.came]


def _earlier(data: Data, fits: Comparison, end: float, asked: Mapping[str, Any]) -> Earlier:
    then, shared = fits.data, {name: asked[name] for name in ("level", "forecaster")}
    said = forecast(fits, 1, step=end - then.end, **shared)
    came = int(data.counts[data.times <= end + 1e-9 * data.end].sum()) - then.failures
    return Earlier(then.end, end, said.total, came, said.remaining)


def _refitted(comparison: Comparison, data: Data) -> Comparison:
    """With the user's choices, and nothing that was learnt from the later data."""
    options = dict(comparison.options)
    if names := options.get("hazards"):
        hazards = {fit.hazard: fit.model.hazard for fit in comparison}
        options["hazards"] = [hazards.get(name, name) for name in names]
    if (options.get("holdout") or 0) >= data.n:
        options["holdout"] = None
    return compare(data, **options)
