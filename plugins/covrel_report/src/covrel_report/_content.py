"""The report after its first screen: the evidence, the doubts, and how to reproduce it."""

from __future__ import annotations

import platform
from collections.abc import Sequence
from functools import partial
from importlib import metadata

import pandas as pd
from covrel_core import Comparison, Data, Measure, available, number, plugins
from covrel_core.cli import Output

from . import plots
from ._document import Block, Bullets, Code, Document, Finding, Picture, Section, Table
from ._findings import findings
from ._results import Results
from ._sheets import sheets
from ._words import units_of

_TOP = 8  # models in the ranking
_LIBRARIES = ("numpy", "scipy", "autograd", "pandas", "matplotlib")


def document(results: Results, command: str | None) -> Document:
    data, answers, doubts = results.comparison.data, findings(results), _doubts(results)
    parts = {
        "Forecast": _forecast(results, answers),
        "Backtest": _backtest(results),
        "Effort": results.allocation and _allocation(results.allocation, answers),
        "Release": results.release and _release(results.release, data, answers),
        "Trend": _trend(results),
        "Models": _models(results.comparison),
        "Best model": _best(results.comparison, results.inputs.get("mission")),
        "Doubts": [Bullets(doubts) if doubts else "The checks raised no doubt."],
        "Data and method": _method(results, command),
    }
    sections = [Section(title, blocks) for title, blocks in parts.items() if blocks]

    def tables() -> dict[str, pd.DataFrame]:
        method = [getattr(block, "text", block) for block in _method(results, command)]
        words = {"Doubts": {"doubt": doubts}, "Method": {"data and method": method}}
        return sheets(results, answers) | {name: pd.DataFrame(x) for name, x in words.items()}

    footnote = "Ranges in brackets are intervals. Orange marks an answer that needs care."
    if doubts:
        footnote += " Read the doubts near the end before you decide."
    title = f"Reliability report: {data.name}"
    return Document(title, _extent(data), answers, footnote, sections, tables)


def _extent(data: Data) -> str:
    failures = f"{data.failures:,} failure{'s' * (data.failures != 1)}"
    text = f"{failures} in {units_of(data.clock, data.end)}"
    if data.clock.origin:
        text += f" from {data.clock.origin:%Y-%m-%d}"
    if data.covariates:
        text += f", with the covariates {', '.join(data.covariates)}"
    return f"{text}."


def _unsaid(sentences: Sequence[str], answers: Sequence[Finding]) -> str:
    said = {sentence for answer in answers for sentence in answer.sentences}
    return " ".join(sentence for sentence in sentences if sentence not in said)


def _shown(output: Output) -> pd.DataFrame:
    table = output.table if output.shown is None else output.shown
    return table() if callable(table) else table


def _forecast(results: Results, answers: Sequence[Finding]) -> list[Block]:
    if isinstance(results.forecast, str):
        return []
    forecast, table = results.forecast.result, _shown(results.forecast)
    both = [partial(plots.forecast, forecast, cumulative=total) for total in (True, False)]
    which = "Each step" if len(table) == forecast.horizon else f"{len(table)} of the steps"
    band = (
        "The band allows for chance, for doubt about the parameters, and for the choice of model."
    )
    return [
        Picture(band if len(forecast.weights) > 1 else "The dashed line is now.", both[:1], 3.0),
        Picture("The same forecast, step by step.", both[1:], 2.4),
        _unsaid(forecast.sentences, answers),
        Table(f"{which}, with the total counted from now.", table),
    ]


def _backtest(results: Results) -> list[Block]:
    if isinstance(backtest := results.backtest, str):
        return []
    table = backtest.table().rename(columns={"interval_score": "interval score"})
    table["coverage"] = (100 * table["coverage"]).round()
    caption = (
        "A forecast held where its line crosses the black one. The report uses the combination."
    )
    return [
        Picture(caption, [partial(plots.backtest, backtest)], 2.8),
        " ".join(backtest.sentences[2:]),
        Table("Means over the forecasts.", table.rename(columns={"coverage": "held (%)"})),
    ]


def _allocation(output: Output, answers: Sequence[Finding]) -> list[Block]:
    answer = output.result
    height = 1.2 + 0.3 * len(answer["effort"])
    caption = "The plan."
    if "marginal" in answer.rows:
        caption += (
            " Marginal is the defects that one more unit of money would find, and first is how "
            "often the activity is the best first use of money."
        )
    blocks: list[Block] = [_unsaid(output.sentences, answers), Table(caption, _shown(output))]
    several, longer = len(answer["effort"]) > 1, len(answer["plan"]) > 1  # one bar says nothing
    if several or longer:
        plan = [partial(plots.allocation, answer)]
        blocks.append(Picture("Each in its own unit.", plan, 2.8 if longer else height))
    curve = [partial(plots.sensitivity, answer)]
    blocks.append(Picture("Each budget is spent in its best way.", curve, 2.6))
    if several:
        margins = [partial(plots.marginal, answer)]
        blocks.append(
            Picture("What more would find, beyond the plan and its caps.", margins, height)
        )
    return blocks


def _release(output: Output, data: Data, answers: Sequence[Finding]) -> list[Block]:
    blocks: list[Block] = [_unsaid(output.sentences, answers)]
    if "cost" in output.result.details:
        curve = partial(plots.release_cost, output.result, clock=data.clock)
        blocks.append(
            Picture("Fixes in test, fixes in the field, and the testing itself.", [curve])
        )
    else:
        times = [partial(plots.release_times, output.result, clock=data.clock)]
        height = 1.3 + 0.3 * len(output.result["goals"])
        blocks.append(Picture("An arrow marks an interval that goes on.", times, height))
    return [*blocks, Table("Shipping now, and at the time that meets each goal.", _shown(output))]


def _trend(results: Results) -> list[Block]:
    if isinstance(trend := results.trend, str):
        return []
    way = "fall" if trend.data.kind == "counts" else "rise"
    tests = [partial(plot, trend) for plot in (plots.laplace, plots.running_mean)]
    return [
        Picture(
            f"These tests use no model. Growth makes the mean {way}. {trend.sentences[1]}",
            tests,
            2.6,
        )
    ]


def _models(comparison: Comparison) -> list[Block]:
    known = [name for name, item in available("measures").items() if isinstance(item, Measure)]
    wanted = dict.fromkeys([comparison.rank_by, "llf", "aicc", "bic", "psse"])
    measures = [name for name in wanted if name in known]
    table = comparison.table(_TOP, measures)[["status", "score", *measures, "remaining"]]
    table.insert(0, "model", [fit.label for fit in comparison.fits[:_TOP]])
    caption = (
        "For llf higher is better; for aicc, bic and psse (the error on held-out rows), lower. "
        "A boundary fit has its best value at a limit."
    )
    curves = {
        plots.cumulative: "The best models over the data.",
        plots.intensity: "The same models, as the rate at which defects are found.",
    }
    blocks: list[Block] = [
        " ".join(comparison.sentences),
        *(Picture(text, [partial(plot, comparison)], 2.8) for plot, text in curves.items()),
    ]
    if len(comparison) > 1:
        ranking = partial(plots.ranking, comparison, top=_TOP)
        height = 0.9 + 0.27 * len(table)
        blocks.append(Picture("Close scores mean that the data cannot choose.", [ranking], height))
    return [*blocks, Table(caption, table.rename_axis("#"))]


def _best(comparison: Comparison, mission: float | None) -> list[Block]:
    fit = comparison.best
    caption = f"The estimates of {fit.label} ({fit.model.hazard.title}), with 95% intervals."
    blocks: list[Block] = [Table(caption, fit.summary().dropna(axis=1, how="all").map(number))]
    if fit.covariates:
        caption = (
            "Right of the line, more of it goes with more defects found. A hollow point is not "
            "clearly other than 0. This shows association, not cause."
        )
        blocks.append(
            Picture(caption, [partial(plots.effects, fit)], 1.1 + 0.3 * len(fit.covariates))
        )
    caption = "Long runs on one side, or many points outside the band, speak against the model."
    blocks.append(Picture(caption, [partial(plots.residuals, fit)], 2.4))
    blocks.append(Picture("On a log scale. Growth makes it rise.", [partial(plots.mtbf, fit)], 2.4))
    growth = [partial(plots.reliability, fit, mission=mission)]
    blocks.append(Picture("By this model alone, with no allowance for doubt.", growth, 2.4))
    if fit.path is not None:
        caption = "Contours give the fall in log-likelihood from the estimate."
        blocks.append(Picture(caption, [partial(plots.likelihood, fit)], 3.4))
    return blocks


def _doubts(results: Results) -> list[str]:
    """Each once, with the part that raised it."""
    comparison = results.comparison
    parts = {
        "Models": comparison,
        "Forecast": results.forecast,
        "Backtest": results.backtest,
        "Effort": results.allocation,
        "Release": results.release,
    }
    sources = dict.fromkeys(comparison.warnings, "Data")
    for name, part in parts.items():
        for doubt in getattr(part, "doubts", ()):
            sources.setdefault(doubt, name)
    return [f"{name}: {doubt}" for doubt, name in sources.items()]


def _method(results: Results, command: str | None) -> list[Block]:
    comparison, data = results.comparison, results.comparison.data
    read = [f"Read from {data.name}: {data.description.rstrip('.')}."] if data.description else []
    blocks: list[Block] = [*read, *data.notes, *comparison.notes]
    versions = [
        f"covrel_core {metadata.version('covrel-core')}",
        *sorted(f"{plugin.name} {plugin.version}" for plugin in plugins() if plugin.version),
        *(f"{name} {metadata.version(name)}" for name in _LIBRARIES),
        f"Python {platform.python_version()}",
    ]
    blocks.append(f"Versions: {', '.join(versions)}.")
    if command:
        return [*blocks, "This command gives the same report:", Code(command)]
    settings = {**comparison.options, **results.inputs}
    given = ", ".join(f"{name}={x!r}" for name, x in settings.items() if x is not None)
    return [*blocks, "Made in Python, by compare and report with these arguments:", Code(given)]
