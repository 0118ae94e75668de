"""The tables of the workbook."""

from __future__ import annotations

from collections.abc import Sequence

import pandas as pd
from covrel_core import Comparison

from ._document import Finding
from ._results import Results


def sheets(results: Results, findings: Sequence[Finding]) -> dict[str, pd.DataFrame]:
    comparison = results.comparison
    answers = [(item.question, item.answer, " ".join(item.sentences)) for item in findings]
    tables = {
        "Summary": pd.DataFrame(answers, columns=["question", "answer", "in full"]),
        "Data": _data(comparison),
        "Models": comparison.table(intervals=True),
        "Parameters": _parameters(comparison),
    }
    if not isinstance(results.trend, str):
        tables["Trend"] = results.trend.table()
    if not isinstance(results.forecast, str):
        forecast = results.forecast.result
        tables["Forecast"] = forecast.table()
        tables["Weights"] = pd.DataFrame(forecast.weights.items(), columns=["model", "weight"])
    if not isinstance(results.backtest, str):
        tables |= {"Backtest": results.backtest.table(), "Backtest cases": results.backtest.cases()}
    for name, output in (("Allocation", results.allocation), ("Release", results.release)):
        if output:
            tables[name] = output.result.table()
            tables |= {f"{name} {part}": table for part, table in output.result.details.items()}
    return tables


def _data(comparison: Comparison) -> pd.DataFrame:
    data = comparison.data
    added = {
        "cumulative": data.cumulative,
        f"fitted: {comparison.best.label}": comparison.best.fitted,
    }
    dates = {"ends": [data.clock.date(time) for time in data.times]} if data.clock.origin else {}
    return pd.concat([data.table(), pd.DataFrame(dates | added)], axis=1)


def _parameters(comparison: Comparison) -> pd.DataFrame:
    rows = [
        {"rank": rank, "model": fit.label, "parameter": name, **figures}
        for rank, fit in enumerate(comparison, 1)
        for name, figures in fit.parameters.items()
    ]
    return pd.DataFrame(rows)
