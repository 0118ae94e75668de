"""The doubts that could change the decision, in plain words and the gravest first."""

from __future__ import annotations

import math
from collections.abc import Iterator

from covrel_core import Data, Statement

from ._calendar import duration, week_of
from ._result import Status

_ONE_MODEL = "These figures rest on one model alone, so their ranges are too narrow."
_PLAIN = {
    "release.far_ahead": "The likely date is further off than all testing so far: a rough guide.",
    "release.not_falling": "Defects are not slowing down yet, so the date is a guess.",
    "release.low_effort": "The goal is easier because little testing is assumed. Check --effort.",
    "release.endless": "In the model that you chose, defects never run out.",
    "remaining.borrowed": "What remains, and any date, rest on how other releases went.",
    "forecast.baseline": "This --forecaster is only a yardstick. Do not decide on its figures.",
    "forecast.extrapolation": "The effort assumed is unlike any so far, so its effect is a guess.",
    "forecast.effort_unused": "Some of the effort that you gave shows no effect in these data.",
    "forecast.no_models": "No curve fits these data, so the figures rest on the plain counts.",
    "fit.own_figures": f"{_ONE_MODEL} Leave out --hazards.",
    "fit.lags": "More defects came lately than the model that you chose allows: it is too hopeful.",
    "fit.boundary": "The model that you chose does not suit these data well.",
    "fit.dispersion": "The counts jump about more than the model that you chose allows.",
    "fit.few_data": "The data are too few for the model that you chose.",
    "fit.no_intervals": "The --estimator that you chose gives no reliable ranges.",
    "fit.passed_over": "The model that fits best cannot answer this, so another does.",
}
_TOO_FINE = ("fit.unclear_effect", "fit.uneven", "forecast.steps")
# Notes elsewhere, but here they change what a line means.
_WORTH_A_DOUBT = ("fit.own_figures", "data.part_period", "data.renumbered")
_LONGEST_RELEASE = 3 * 52  # weeks
_GRAVEST_FIRST = ("data", "backtest", "fit", "remaining", "release", "forecast")


def doubts_of(status: Status) -> list[Statement]:
    """Warnings too. The reader's keep their words, as do those whose code is unknown."""
    codes = {x.code for x in status._said}
    skipped = [*_TOO_FINE]
    if "growth.none" in codes:  # which says as much
        skipped += ["remaining.borrowed", "release.not_falling"]
    if status._borrowed:  # no date is offered as such
        skipped.append("release.far_ahead")
    found = [*_about_the_span(status.data), *_about_the_record(status)]
    for x in status._said:
        if x.code not in skipped and (x.severity != "note" or x.code in _WORTH_A_DOUBT):
            text = _no_growth(status) if x.code == "growth.none" else _PLAIN.get(x.code, x)
            found.append(Statement(x.code, text, "doubt" if x.severity == "note" else x.severity))
    return sorted(dict.fromkeys(found), key=_gravity)


def _gravity(doubt: Statement) -> int:
    return _GRAVEST_FIRST.index(doubt.topic) if doubt.topic in _GRAVEST_FIRST else 0


def _no_growth(status: Status) -> str:
    basis = "how other releases went" if status._borrowed else "an assumption"
    return (
        "Over the whole test, defects are not clearly slowing down. So what remains, and any "
        f"date, rest on {basis}, not on these data. Test on, and promise no date yet."
    )


def _about_the_span(data: Data) -> Iterator[Statement]:
    if data.lifetimes is not None and data.end > _LONGEST_RELEASE * (week_of(data) or math.inf):
        text = (
            f"These reports span {duration(data, data.end)}, but the total and the dates assume "
            "one release. Keep to one with --since or --where."
        )
        yield Statement("data.long_span", text, "warning")


def _about_the_record(status: Status) -> Iterator[Statement]:
    above = sum(x.came > x.expected.upper for x in status.record)
    below = sum(x.came < x.expected.lower for x in status.record)
    # One more than twice what the level allows, since a miss or two is to be expected.
    if above + below > max(2 * (1 - status.level) * len(status.record), 1):
        way = "too hopeful" if not below else "too gloomy" if not above else "too sure"
        text = f"Earlier forecasts on these data were {way}, so this one may be too."
        yield Statement("backtest.missed", text, "doubt")
