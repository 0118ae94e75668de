"""A forecast in plain words."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

from covrel_core import Data, number

from ._outlook import search_limit
from ._panel import Panel
from ._result import Forecast, Prediction, date_of
from ._schedule import Effort, Schedule

NO_GROWTH = "no growth"
_NAMED = 4  # models in a sentence


def sentences(
    result: Forecast, panel: Panel, schedule: Schedule, effort: Effort, intensity: float | None
) -> list[str]:
    found = [_total(result, schedule), _outcome(result), _remaining(result)]
    if result.to_target and intensity:
        found.append(_target(result.to_target, result.level, schedule, intensity))
    found += [_assumed(panel, schedule, effort), _models(result, panel)]
    return [sentence for sentence in found if sentence]


def plural(count: float, noun: str) -> str:
    return f"{number(count)} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def percent(share: float) -> str:
    """A chance, which is never rounded to certainty."""
    return "under 1%" if share < 0.01 else "over 99%" if share > 0.99 else f"{share:.0%}"


def level_name(level: float) -> str:
    return f"{100 * level:.10g}%"


def amount(value: float) -> str:
    return f"{value:.1f}" if 0.095 <= value < 10 else "0" if value < 0.095 else f"{value:,.0f}"


def _limits(prediction: Prediction, level: float) -> str:
    lower, upper = prediction.lower, prediction.upper
    if math.isinf(upper):
        return f"{level_name(level)} interval: {lower:,.0f} or more, with no upper limit"
    return f"{level_name(level)} interval: {lower:,.0f} to {upper:,.0f}"


def _steps(count: float, schedule: Schedule) -> str:
    """Such as "6 weeks", or "5 steps of 14 days"."""
    data, unit = schedule.data, schedule.data.clock.unit
    if data.kind == "counts" and schedule.step == data.step:
        named = schedule.step == 1 and unit != "time unit" and not schedule.by_row
        return plural(count, unit if named else "interval")
    return f"{plural(count, 'step')} of {plural(schedule.step, unit)}"


def _moment(data: Data, time: float) -> str:
    date = date_of(data, time)
    return f"time {number(time, 5)}" if date is None else f"{date:%Y-%m-%d}"


def _total(result: Forecast, schedule: Schedule) -> str:
    span = f"Next {_steps(result.horizon, schedule)}, to {_moment(result.data, schedule.edges[-1])}"
    if math.isinf(result.total.estimate):
        return f"{span}: no figure can be given, and there is no upper limit."
    return (
        f"{span}: about {amount(result.total.estimate)} failures "
        f"({_limits(result.total, result.level)}). "
        f"The chance of no failure is {percent(result.no_failure)}."
    )


def _outcome(result: Forecast) -> str | None:
    table = result.table()
    if "actual" not in table:
        return None
    seen = table.dropna(subset="cumulative_actual")
    if not len(seen):
        return "The later rows do not cover a whole step, so there is no outcome to compare."
    last = seen.iloc[-1]
    came, lower, upper = (last[f"cumulative_{name}"] for name in ("actual", "lower", "upper"))
    place = "below" if came < lower else "above" if came > upper else "inside"
    span = "" if len(seen) == len(table) else f" up to step {len(seen):,}, where the data end"
    return f"What then happened{span}: {plural(came, 'failure')}, {place} the interval."


def _remaining(result: Forecast) -> str:
    left = result.remaining
    if left is None:
        return "Remaining defects: no figure, since no model that carries weight gives one."
    limits = _limits(left, result.level)
    if math.isinf(left.estimate):
        return f"Remaining defects: the data do not say how many ({limits})."
    hedge = "perhaps" if math.isinf(left.upper) else "about"
    return (
        f"Remaining defects: {hedge} {amount(left.estimate)}, beyond the "
        f"{result.data.failures:,} found ({limits})."
    )


def _target(needed: Prediction, level: float, schedule: Schedule, intensity: float) -> str:
    data = schedule.data
    target = f"The target intensity of {number(intensity)} per {data.clock.unit}"
    if math.isinf(needed.estimate):
        limit = _steps(search_limit(schedule), schedule)
        soonest = f" At best it takes {_steps(needed.lower, schedule)}."
        hopeful = 0 < needed.lower < math.inf
        return f"{target} is never reached (looking {limit} ahead).{soonest * hopeful}"
    latest = "never" if math.isinf(needed.upper) else f"{needed.upper:,.0f}"
    limits = f"{level_name(level)} interval: {needed.lower:,.0f} to {latest}"
    if not needed.upper:
        return f"{target} holds already."
    if not needed.estimate:
        return f"{target} seems to hold already (steps still needed, {limits})."
    when = _moment(data, data.end + needed.estimate * schedule.step)
    verb = "may be" if math.isinf(needed.upper) else "is"
    return (
        f"{target} {verb} reached after {_steps(needed.estimate, schedule)} ({limits}), at {when}."
    )


def _assumed(panel: Panel, schedule: Schedule, effort: Effort) -> str | None:
    data, plan = schedule.data, schedule.effort
    names = [x for x in data.covariates if any(x in m.fit.covariates for m in panel.members)]
    if not names:
        return None
    if isinstance(effort, str) and effort != "constant":
        how = "as they then were" if effort == "known" else f"on their {effort} trend"
        return f"This takes the covariates ({', '.join(names)}) {how}."
    # Under running totals the constant rule adds no more effort.
    totals = panel.members[0].fit.model.transform == "cumulative"
    parts = []
    for name in names:
        if isinstance(plan, dict) and name in plan:
            values = set(plan[name].tolist())
            parts.append(f"{name} = {values.pop():g}" if len(values) == 1 else f"{name} as planned")
        else:
            last = f"{name} = {number(data.covariates[name][-1])} (its last value)"
            parts.append(f"no more {name}" if totals else last)
    advice = " Give --effort or --plan for other values." if plan == "constant" else ""
    return f"This assumes {listed(parts)}.{advice}"


def _models(result: Forecast, panel: Panel) -> str:
    if panel.alone:
        fit = panel.members[0].fit
        return f"Model: {fit.label} ({fit.model.hazard.title}) alone."
    shares = Counter(dict(result.weights)).most_common()
    parts = [f"{name} {share:.0%}" for name, share in shares[: _NAMED + 1]]
    if rest := shares[_NAMED + 1 :]:
        parts.append(f"{len(rest)} more {percent(sum(share for _, share in rest))}")
    return f"Weight: {'; '.join(parts)}."
