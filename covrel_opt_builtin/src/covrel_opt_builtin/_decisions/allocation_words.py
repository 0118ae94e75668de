"""An allocation in words."""

import math

import numpy as np
from covrel_core import number

from .advice import Advice
from .uncertainty import interval_doubts
from .words import convention_doubts, counted, level_of, listed, model_sentence, percent

_SURE = 0.9  # the share of the draws that must agree on the first activity
_SLIGHT = 0.05  # defects


def sentences(advice: Advice) -> list[str]:
    parts = [
        _headline(advice),
        _yield(advice),
        _unspent(advice),
        _gains(advice),
        _passed_over(advice),
        _order(advice),
        _basis(advice),
    ]
    return [part for part in parts if part]


def _span(advice: Advice) -> str:
    count = advice.planner.intervals
    return "the next interval" if count == 1 else f"the next {count} intervals"


def _headline(advice: Advice) -> str:
    efforts = zip(advice.activities.names, advice.plan.sum(axis=0), strict=True)
    shares = [f"{number(effort)} to {name}" for name, effort in efforts if effort > 0]
    action = f"give {listed(shares)}, at a cost of {number(advice.spent)}" if shares else ""
    action = action or "spend nothing"
    if advice.target is None:
        return f"With a budget of {number(advice.budget)} for {_span(advice)}, {action}."
    goal = f"{counted(advice.target, 'defect', 6)} in {_span(advice)}"
    if advice.reached:
        return f"To find {goal} with the least budget, {action}."
    left, why = advice.activities.fit.remaining, ""
    if left is not None and left < advice.target:
        why = f", as the model expects only {number(left, 3)} to remain"
    elif (advice.at_cap & (advice.activities.beta > 0)).any():
        why = " within the caps"
    return (
        f"The target of {goal} cannot be reached{why}. The most that can be reached is "
        f"{number(advice.expected, 3)}: for that, {action}."
    )


def _yield(advice: Advice) -> str:
    if math.isinf(advice.expected):
        return "The model gives no credible number of defects for so much effort. Set --caps."
    found = f"Expect {counted(advice.expected, 'defect')}"
    if advice.interval is None:
        return f"{found}."
    lower, upper = (number(limit, 3) for limit in advice.interval)
    return (
        f"{found}. That mean's {level_of(advice.level, advice.activities.fit)} runs from {lower} "
        f"to {upper}; the count itself varies more."
    )


def _unspent(advice: Advice) -> str:
    left, given = advice.budget - advice.spent, advice.activities
    useful, parts = given.beta > 0, []
    if left > 1e-6 * advice.budget and math.isfinite(advice.expected):
        if not useful.any():
            why = "in this model no activity raises the defects found"
        elif advice.at_cap[useful].all():
            why = "each activity that helps is at its cap (--caps; by default the most observed)"
        else:
            why = "the model expects more effort to find nothing more"
        parts.append(f"The other {number(left)} would buy nothing: {why}.")
    if math.isfinite(advice.expected) and advice.nearly_all < 0.8 * advice.spent:
        parts.append(f"A budget of {number(advice.nearly_all)} already buys 99% of the gain.")
    return " ".join(parts)


def _gains(advice: Advice) -> str:
    if math.isinf(advice.expected) or not advice.spent:
        return ""

    def against(other: float) -> str:
        gain = advice.expected - other
        if abs(gain) < 1e-3 * advice.expected or not gain:
            return "the same"
        verb = "gains" if gain > 0 else "loses"
        return f"{number(other, 3)} (this plan {verb} {number(abs(gain), 3)})"

    zero = f"Zero effort would find {against(advice.zero_effort)}."
    if advice.last_mix is None:
        return f"{zero} The last interval had no effort, so there is no mix to compare with."
    return (
        "The last interval's mix, with the same budget and limits, would find "
        f"{against(advice.last_mix)}. {zero}"
    )


def _passed_over(advice: Advice) -> str:
    given, fit, parts = advice.activities, advice.activities.fit, []
    more = " beyond the floors" if given.floors.any() else ""
    if idle := [x for x in given.names if x in fit.covariates and fit.beta[x] <= 0]:
        parts.append(
            f"Nothing goes to {listed(idle)}{more}: in the data, more of it found no more."
        )
    if absent := [x for x in fit.data.covariates if x not in (*fit.covariates, *given.fixed)]:
        parts.append(f"The model leaves out {listed(absent)}, so the plan does too{more}.")
    if held := [f"{x} = {number(v)}" for x, v in given.fixed.items() if x in fit.covariates]:
        parts.append(f"Held fixed, at no cost: {listed(held)}.")
    if len(given.names) > 1 and (given.costs == 1).all():
        parts.append("A unit of each activity is taken to cost 1 (--costs).")
    return " ".join(parts)


def _order(advice: Advice) -> str:
    given, first = advice.activities, advice.first
    if first is None or not (given.caps > given.floors).any():
        return ""
    shares = [f"{given.names[j]} in {percent(first[j])}" for j in np.argsort(-first) if first[j]]
    if (neither := 1 - first.sum()) > 1e-9:
        shares.append(f"none in {percent(neither)}")
    worth = given.worth(given.beta)
    sure = (first[worth.argmax()] if worth.max() > 0 else neither) >= _SURE
    tally = f"Over the uncertainty in β, the best first use of money is {listed(shares)} of draws."
    if len(given.names) == 1:
        tally = (
            f"Over the uncertainty in β, more {given.names[0]} goes with more defects found in "
            f"{percent(first[0])} of draws."
        )
    if sure:
        return tally
    if len(given.names) > 1 and advice.at_cap.all():
        return f"{tally} That order is not sure, but this budget fills them all."
    return f"This advice is not sure. {tally}"


def _basis(advice: Advice) -> str:
    searched = " The split over the intervals is the best found by a search, not a proven optimum."
    return (
        f"{model_sentence(advice.activities.fit)} Its coefficients show association, not cause."
        + (searched if advice.planner.intervals > 1 else "")
    )


def doubts(advice: Advice) -> list[str]:
    given, fit, count = advice.activities, advice.activities.fit, advice.planner.intervals
    found = fit.extrapolations(count, given.effort(advice.plan))
    if fit.model.transform == "cumulative" and advice.spent:
        found.append(
            "The model uses running totals, so any further effort lies beyond the totals "
            "observed, and its effect is an extrapolation."
        )
    if advice.by_interval.max() > 2 * fit.data.counts.max():
        found.append(
            "The plan expects far more defects than any interval has shown (at most "
            f"{fit.data.counts.max():,.0f}). Do not rely on that figure."
        )
    if count > fit.data.n:
        found.append(f"The plan covers {count} intervals, far beyond the {fit.data.n} observed.")
    if advice.split.any() and advice.expected - advice.zero_effort < _SLIGHT:
        found.append(f"All this spending gains under {_SLIGHT} defects, which is hardly worth it.")
    for name, values in zip(given.names, given.observed, strict=True):
        rises = np.diff(values)
        if len(rises) >= 5 and (rises >= 0).all() and (rises > 0).mean() > 0.5:
            found.append(
                f"{name} never falls, like a running total or a coverage. If it is not effort "
                f"per interval, hold it with --fixed {name}={values[-1]:g}."
            )
    found += [f"{name} has negative values, so it is not taken as effort." for name in given.signed]
    return [*found, *convention_doubts(fit), *interval_doubts(fit, advice.draws)]
