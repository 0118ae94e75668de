"""The scores of a backtest, and what they say."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from covrel_core import Data, Prediction, Statement
from covrel_core.text import counted, level_name, listed

if TYPE_CHECKING:
    import pandas as pd

_ENOUGH_SERIES = 30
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
    """A row for each forecaster. Of many series, each counts equally."""
    keys, means = ["method", "forecaster"], ["error", "coverage", "interval_score"]
    pooled = "series" in cases
    table = cases.groupby(keys + ["series"] * pooled, sort=False).agg(
        cuts=("cut", "size"),
        error=("error", "mean"),
        coverage=("covered", "mean"),
        interval_score=("interval_score", "mean"),
    )
    if pooled:
        table = table.groupby(keys, sort=False).agg(
            series=("cuts", "size"), cuts=("cuts", "sum"), **{x: (x, "mean") for x in means}
        )
    return table.reset_index("forecaster")[[*table.columns, "forecaster"]]


LEGEND = Statement(
    "backtest.legend",
    "The error is |ln((estimate + 1)/(outcome + 1))|. The interval score adds a penalty for each "
    "miss to the width. For both, lower is better.",
)


def verdict(
    cases: pd.DataFrame, data: Data, level: float, effort: str | None
) -> Iterator[Statement]:
    """About the first forecaster, beside the others."""
    table = summarise(cases).set_index("forecaster")
    name, own = table.index[0], cases[cases["forecaster"] == table.index[0]]
    count, held = len(own), int(own["covered"].sum())
    first, last = own["cut"].min(), own["cut"].max()
    where = f"row {first:,}" if count == 1 else f"rows {first:,} to {last:,}"
    text = (
        f"{counted(count, 'forecast')}, made after {where} of {data.n:,} from the earlier rows "
        f"alone. The {level_name(level)} interval of {name} held the outcome in {held}."
    )
    yield Statement("backtest.held", text)
    yield from _compared(table, count, level, effort, bool(data.covariates))
    text = "Forecasts of one series are few and overlap, so these scores are rough."
    yield Statement("backtest.rough", text, "doubt")


def pooled_verdict(
    cases: pd.DataFrame, level: float, effort: str | None, covariates: bool
) -> Iterator[Statement]:
    """The same over many series. The cuts of one overlap, so a series is the unit of evidence."""
    table = summarise(cases).set_index("forecaster")
    name, own = table.index[0], table.iloc[0]
    text = (
        f"{counted(own['cuts'], 'forecast', 9)} of {own['series']:,.0f} series, each made from the "
        f"earlier rows alone. Each series counts equally. The {level_name(level)} interval of "
        f"{name} held the outcome in {own['coverage']:.0%}."
    )
    yield Statement("backtest.held", text)
    errors = cases.groupby(["series", "forecaster"])["error"].mean().unstack()
    if wins := [
        f"{other} on {(errors[name] < errors[other]).sum():,}" for other in table.index[1:]
    ]:
        text = f"Series by series, {name} had a lower error than {listed(wins)}."
        yield Statement("backtest.wins", text)
    yield from _compared(table, int(own["series"]), level, effort, covariates)
    if "calibrated" in table.index:
        text = "calibrated was trained on public series, so on those its scores flatter it."
        yield Statement("backtest.rough", text, "doubt")
    if own["series"] < _ENOUGH_SERIES:
        text = f"With under {_ENOUGH_SERIES} series, small differences in these scores are chance."
        yield Statement("backtest.rough", text, "doubt")


def _compared(
    table: pd.DataFrame, trials: int, level: float, effort: str | None, covariates: bool
) -> Iterator[Statement]:
    from scipy.special import bdtr

    errors = table["error"]
    factors = (
        f"{f'{math.exp(x):,.2f}' if x < 20 else 'unbounded'} for {n}" for n, x in errors.items()
    )
    yield Statement(
        "backtest.error", f"Estimates were typically off by a factor of {listed(factors)}."
    )
    yield LEGEND
    if covariates:
        yield Statement(
            "forecast.effort", f"Future covariates follow the {effort or 'constant'} rule."
        )
    if bdtr(round(table["coverage"].iloc[0] * trials), trials, level) < 0.1:
        text = "The intervals missed too often on these data. Take them as too narrow."
        yield Statement("backtest.missed", text, "warning")
    if errors.get("recent-rate", math.inf) < errors.iloc[0]:
        text = f"On these data, the recent rate with no model beat {table.index[0]}."
        yield Statement("backtest.beaten", text, "doubt")
    if short := list(table.index[table["cuts"] < table["cuts"].max()]):
        text = f"The scores of {listed(short)} rest on fewer cuts, so they cannot be compared."
        yield Statement("backtest.unequal", text, "warning")
