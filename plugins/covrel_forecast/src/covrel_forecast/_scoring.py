"""The two baselines of a backtest, the scores, and what they say."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

import numpy as np
from covrel_core import Data, Fit

from ._distribution import central_counts
from ._panel import own_steps
from ._result import Prediction
from ._schedule import Schedule
from ._wording import level_name, plural

if TYPE_CHECKING:
    import pandas as pd

METHODS = ("combination", "best model", "no model")


def _poisson(mean: float, level: float) -> Prediction:
    from scipy.special import pdtr

    if not mean < 1e9:
        return Prediction(math.inf, math.inf, math.inf)
    limits = central_counts(lambda count: pdtr(count, mean), np.array(mean), level)
    return Prediction(mean, *limits.tolist())


def best_model(fit: Fit, schedule: Schedule, level: float) -> Prediction:
    """The usual practice: the best-ranked model, taken at its word."""
    return _poisson(float(own_steps(fit, fit, schedule).sum()), level)


def no_model(schedule: Schedule, level: float) -> Prediction:
    """As many failures again as in the last stretch of the same length."""
    data, share = schedule.data, float(schedule.elapsed[-1])
    start = data.end * (1 - share)
    if start <= 0:
        return _poisson(data.failures * share, level)
    if data.kind == "times":
        return _poisson(float((data.times > start).sum()), level)
    before = np.interp(start, np.r_[0, data.times], np.r_[0, data.cumulative])
    return _poisson(round(data.failures - float(before), 9), level)


def scores(prediction: Prediction, actual: float, level: float, usual: float) -> dict[str, Any]:
    """`usual` is the number of failures that the average rate so far gives over the horizon."""
    lower, upper = prediction.lower, prediction.upper
    miss = max(lower - actual, actual - upper, 0)
    width = upper - lower if upper < math.inf else math.inf
    return {
        "error": abs(math.log((prediction.estimate + 1) / (actual + 1))),
        "covered": bool(miss == 0),
        "interval_score": (width + 2 / (1 - level) * miss) / usual,
    }


def summarise(cases: pd.DataFrame) -> pd.DataFrame:
    return cases.groupby("method", sort=False).agg(
        cuts=("cut", "size"),
        error=("error", "mean"),
        coverage=("covered", "mean"),
        interval_score=("interval_score", "mean"),
    )


def verdict(
    cases: pd.DataFrame, data: Data, level: float, effort: str | None
) -> tuple[list[str], list[str]]:
    """The sentences and the doubts."""
    from scipy.special import bdtr

    summary, own = summarise(cases), cases[cases["method"] == METHODS[0]]
    count, held, errors = len(own), int(own["covered"].sum()), summary["error"]
    factors = [f"{math.exp(error):,.2f}" if error < 20 else "unbounded" for error in errors]
    first, last = own["cut"].min(), own["cut"].max()
    where = f"row {first:,}" if count == 1 else f"rows {first:,} to {last:,}"
    sentences = [
        f"{plural(count, 'forecast')}, made after {where} of {data.n:,} from the earlier rows "
        f"alone. The combination's {level_name(level)} interval held the outcome in {held}.",
        f"Its estimate was typically off by a factor of {factors[0]}; the best model's by "
        f"{factors[1]}; and with no model, repeating the last stretch, by {factors[2]}.",
        "The error is |ln((estimate + 1)/(outcome + 1))|. The interval score adds a penalty for "
        "each miss to the width. For both, lower is better.",
    ]
    if data.covariates:
        sentences.append(f"Future covariates follow the {effort or 'constant'} rule.")
    doubts = []
    if bdtr(held, count, level) < 0.1:
        doubts.append("The intervals missed too often on these data. Take them as too narrow.")
    if errors.iloc[2] < errors.iloc[0]:
        doubts.append("On these data, repeating the last stretch beat the combination.")
    if not np.isfinite(cases["upper"]).all():
        doubts.append("A forecast ran away at some cut, which makes its scores unbounded.")
    doubts.append("Forecasts of one series are few and overlap, so these scores are rough.")
    return sentences, doubts
