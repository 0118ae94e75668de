"""What limits trust in a forecast, in plain words."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from covrel_core import Fit

from ._combine import Opinions, predict
from ._outlook import counting
from ._panel import RUNAWAY, Panel, own_steps, present_pace
from ._schedule import Schedule
from ._wording import amount, listed, percent, plural


def doubts(opinions: Opinions, level: float) -> list[str]:
    panel, schedule = opinions.panel, opinions.schedule
    found = [*_about_data(panel, schedule), *_about_fits(panel)]
    if panel.members:
        found += _about_effort(panel, schedule) + _about_course(opinions, level)
    return list(dict.fromkeys(found))


def _about_data(panel: Panel, schedule: Schedule) -> list[str]:
    data, found = schedule.data, []
    if min(data.n, data.failures) < 10:
        few = plural(data.n, "row") if data.n <= data.failures else plural(data.failures, "failure")
        found.append(f"With only {few}, even the width of the interval is a rough guess.")
    if schedule.elapsed[-1] > 1:
        found.append(
            "The forecast looks further ahead than the data reach back, which is further than "
            "its intervals have been tested."
        )
    if schedule.by_row:
        found.append("The intervals differ in length, so the steps are those of the later rows.")
    elif not getattr(data, "even", True) and schedule.step == data.step:
        found.append(
            f"The intervals differ in length. Each step has their median, {schedule.step:.4g}; "
            "--step gives another."
        )
    return found


def _about_fits(panel: Panel) -> list[str]:
    if not panel.members:
        return [f"No model could be used, so this is the recent rate alone. {panel.unusable[0]}"]
    first = panel.members[0]
    found = [doubt for doubt in first.fit.doubts if doubt.startswith("Lately")]
    if panel.unusable:
        found.append(f"{plural(len(panel.unusable), 'model')} took no part. {panel.unusable[0]}")
    if panel.alone:
        found.append(
            "One model's estimate is less reliable than the combination's, and its figure for the "
            "remaining defects holds only if the model does."
        )
        if first.fit.status == "boundary":
            found.append(f"{first.fit.label} ends on a boundary: {first.fit.reason}.")
    if first.draws is None:
        found.append(
            f"A fit by {first.fit.estimator.name} has no measure of its uncertainty, so the "
            "intervals borrow that of the recent rate."
        )
    if 0 < (share := sum(member.weight for member in counting(panel))) < 0.25:
        found.append(
            f"The remaining defects rest on models with only {share:.1%} of the models' weight; "
            "those that fit better give no such figure."
        )
    return found


def _about_effort(panel: Panel, schedule: Schedule) -> list[str]:
    data, plan, found = schedule.data, schedule.effort, []
    rows = int(schedule.rows.max()) + 1
    if isinstance(plan, dict):
        shortest = min((len(x) for x in plan.values() if len(x) > 1), default=rows)
        if shortest < rows:
            found.append(f"The effort is given for {shortest} intervals, and its last continues.")
        rows = rows if data.kind == "counts" else max(map(len, plan.values()))
    fits = {member.fit.covariates: member.fit for member in panel.members}
    for fit in fits.values():
        found += fit.extrapolations(rows, plan)
    used = {name for names in fits for name in names}
    if isinstance(plan, dict) and (idle := [name for name in plan if name not in used]):
        found.append(f"No model that carries weight uses {listed(idle)}, so that has no effect.")
    elif plan != "constant" and not used:
        found.append("No model that carries weight has a covariate, so the rule has no effect.")
    return found


def _about_course(opinions: Opinions, level: float) -> list[str]:
    panel, schedule, found = opinions.panel, opinions.schedule, []
    if opinions.runaway.max() > (1 - level) / 2:
        found.append(
            f"Some of the forecast runs away, to over {RUNAWAY} times the failures found, so it "
            "has no upper limit. Shorten the horizon, or keep the effort in the range observed."
        )
    if panel.weights @ [_rises(member.fit, schedule) for member in panel.members] > 0.5:
        held = (
            "" if panel.alone else " The forecast holds it at its present level; it may go higher."
        )
        found.append(f"The fitted failure rate is still rising.{held}")
    if panel.alone:
        mean, (_, steady) = predict(opinions)
        if (lasting := steady.mean[1, -1]) > 2 * mean[1, -1] + 0.5:
            found.append(
                f"If the latest rate went on instead, about {amount(lasting)} failures would come, "
                f"and the chance of none would be {percent(steady.chance_of_none[1, -1])}. The "
                "interval covers that too."
            )
    totals = opinions.expected[1, panel.weights >= panel.weights.max() / 4, -1]
    if totals.max() > 2 * totals.min() + 2:
        found.append(
            "Models that fit about as well disagree on the total, from "
            f"{amount(totals.min())} to {amount(totals.max())}. The interval allows for that."
        )
    return found


def _rises(fit: Fit, schedule: Schedule) -> bool:
    steps = own_steps(fit, fit, replace(schedule, effort="constant"))
    return bool(np.sum(steps) > 1.1 * np.sum(present_pace(fit, schedule)))
