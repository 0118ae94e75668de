"""The scores of a backtest, and what they say."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from covrel_core import Data, Prediction, Statement
from covrel_core.text import counted, level_name, listed

if TYPE_CHECKING:
    import pandas as pd

OWN = "one-model"
# What JSON and tables have always called these forecasters.
METHODS = {"calibrated": "combination", "best-model": "best model", "recent-rate": "no model"}


def scores(prediction: Prediction, actual: float, level: float, usual: float) -> dict[str, float]:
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
        forecaster=("forecaster", "first"),
    )


LEGEND = Statement(
    "backtest.legend",
    "The error is |ln((estimate + 1)/(outcome + 1))|. The interval score adds a penalty for each "
    "miss to the width. For both, lower is better.",
)


def verdict(
    cases: pd.DataFrame, data: Data, level: float, effort: str | None
) -> Iterator[Statement]:
    """About the first forecaster, beside the others."""
    from scipy.special import bdtr

    errors = summarise(cases).set_index("forecaster")["error"]
    name, own = errors.index[0], cases[cases["forecaster"] == errors.index[0]]
    count, held = len(own), int(own["covered"].sum())
    first, last = own["cut"].min(), own["cut"].max()
    where = f"row {first:,}" if count == 1 else f"rows {first:,} to {last:,}"
    text = (
        f"{counted(count, 'forecast')}, made after {where} of {data.n:,} from the earlier rows "
        f"alone. The {level_name(level)} interval of {name} held the outcome in {held}."
    )
    yield Statement("backtest.held", text)
    factors = (
        f"{f'{math.exp(x):,.2f}' if x < 20 else 'unbounded'} for {n}" for n, x in errors.items()
    )
    yield Statement(
        "backtest.error", f"Estimates were typically off by a factor of {listed(factors)}."
    )
    yield LEGEND
    if data.covariates:
        yield Statement(
            "forecast.effort", f"Future covariates follow the {effort or 'constant'} rule."
        )
    if bdtr(held, count, level) < 0.1:
        text = "The intervals missed too often on these data. Take them as too narrow."
        yield Statement("backtest.missed", text, "warning")
    if errors.get("recent-rate", math.inf) < errors.iloc[0]:
        text = f"On these data, the recent rate with no model beat {name}."
        yield Statement("backtest.beaten", text, "doubt")
    text = "Forecasts of one series are few and overlap, so these scores are rough."
    yield Statement("backtest.rough", text, "doubt")
