"""The first screen: each question, its answer in a few words, and the sentences behind it."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import takewhile

from covrel_core import number
from covrel_core.cli import Output
from covrel_forecast import Forecast, Prediction

from ._document import Finding
from ._results import Results
from ._words import span

_UNKNOWN = "Cannot tell"
_LONGEST_ANSWER = 60


def findings(results: Results) -> list[Finding]:
    found = [_growth(results), _remaining(results), _next(results), _trust(results)]
    if results.allocation:
        found.append(_effort(results, results.allocation))
    if results.release:
        found.append(_release(results, results.release))
    return found


def _about(prediction: Prediction) -> str:
    value = prediction.estimate
    if math.isinf(value):
        return f"{_UNKNOWN} ({span(prediction.lower, prediction.upper)})"
    figure = f"{value:,.0f}" if value >= 0.5 else "0"
    hedge = "Perhaps" if math.isinf(prediction.upper) else "About"
    return f"{hedge} {figure} ({span(prediction.lower, prediction.upper)})"


def _starting(sentences: Iterable[str], *openings: str) -> list[str]:
    return [sentence for sentence in sentences if sentence.startswith(openings)]


def _growth(results: Results) -> Finding:
    question, trend = "Is reliability growing?", results.trend
    if isinstance(trend, str):
        return Finding(question, _UNKNOWN, [trend], caution=True)
    answer = {"growth": "Yes", "no trend": "Not clearly", "decay": "No, it is falling"}
    warnings = results.comparison.warnings
    sentences = warnings if trend.verdict != "growth" and warnings else trend.sentences + warnings
    return Finding(question, answer[trend.verdict], sentences, trend.verdict != "growth")


def _remaining(results: Results) -> Finding:
    """The forecast's figure comes first, as its interval allows for the choice of model."""
    question, comparison = "How many defects are left?", results.comparison
    if isinstance(results.forecast, str) or results.forecast.result.remaining is None:
        return Finding(question, "No combined figure", comparison.sentences, caution=True)
    forecast: Forecast = results.forecast.result
    sentences, left = _starting(forecast.sentences, "Remaining"), results.forecast.result.remaining
    fit = next((fit for fit in comparison if fit.remaining is not None), None)
    if fit and len(forecast.weights) > 1:
        which = "the best one" if fit is comparison.best else "the best that gives a figure"
        alone = "sets no limit" if fit.remaining == math.inf else f"gives {fit.remaining:,.1f}"
        sentences.append(f"That combines the models; {which}, {fit.label}, alone {alone}.")
    unsure = math.isinf(left.upper) or bool(comparison.warnings)
    return Finding(question, _about(left), sentences, unsure)


def _next(results: Results) -> Finding:
    question = "How many come next?"
    if isinstance(results.forecast, str):
        return Finding(question, _UNKNOWN, [results.forecast], caution=True)
    first, *rest = results.forecast.sentences
    lags = _starting(results.forecast.doubts, "Lately")
    sentences = [first, *_starting(rest, "What then", "The target"), *lags]
    total = results.forecast.result.total
    return Finding(question, _about(total), sentences, math.isinf(total.upper) or bool(lags))


def _trust(results: Results) -> Finding:
    question, backtest = "Did earlier forecasts hold?", results.backtest
    if isinstance(backtest, str):
        return Finding(question, "Not tested", [backtest], caution=True)
    own = backtest.table().iloc[0]
    answer = f"{own['coverage'] * own['cuts']:.0f} of {own['cuts']:.0f} held"
    missed = _starting(backtest.doubts, "The intervals missed", "On these data")
    return Finding(question, answer, [*backtest.sentences[:2], *missed], bool(missed))


def _effort(results: Results, output: Output) -> Finding:
    values = output.result.values
    shares = [f"{number(x, 3)} to {name}" for name, x in values["effort"].items() if x > 0]
    answer = ", ".join(shares) or "Spend nothing"
    if values["reached"] is False:
        answer = "The target is out of reach"
    elif len(answer) > _LONGEST_ANSWER:
        answer = f"Spend {number(values['spent'])}"
    unsure = _own_warnings(results, output) + _unsure([*output.sentences[2:], *output.doubts])
    caution = bool(unsure) or values["reached"] is False
    return Finding("Where should the effort go?", answer, [*output.sentences[:2], *unsure], caution)


def _own_warnings(results: Results, output: Output) -> list[str]:
    """What the command prints above its table, less what the first answer says of the data."""
    about_data = results.comparison.warnings
    return [warning for warning in output.warnings if warning not in about_data]


def _unsure(sentences: Iterable[str]) -> list[str]:
    """The doubts that could undo a decision, and so belong beside it."""
    signs = ("not sure", "Models that fit about as well", "far beyond")
    return [sentence for sentence in sentences if any(sign in sentence for sign in signs)]


def _release(results: Results, output: Output) -> Finding:
    values, data = output.result.values, results.comparison.data
    time, never = values["time"], math.isinf(values["time"])
    if never:
        answer = "The target is never reached"
    elif time == data.end:
        answer = "Now"
    elif time == values["lifecycle"]:
        answer = "Not within the life cycle"
    else:
        answer = f"On {values['date']:%Y-%m-%d}" if values["date"] else f"At time {number(time)}"
    # What stands before the comparison with shipping now qualifies the headline.
    sentences = list(takewhile(lambda text: not text.startswith("Shipping now"), output.sentences))
    sentences += _own_warnings(results, output) + _unsure(output.doubts)
    caution = never or time == values["lifecycle"] or bool(output.warnings or _unsure(sentences))
    caution = caution or any("But the model" in sentence for sentence in sentences)
    if caution and not never:
        answer = f"Perhaps {answer[0].lower()}{answer[1:]}"
    return Finding("When should we release?", answer, sentences, caution)
