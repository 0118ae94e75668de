"""Scores every installed forecaster on real series: python benchmarks/forecast.py CORPUS.

The calibrated one is trained afresh for each fold, so that no group is scored by coefficients
that have seen it.
"""

import argparse
import math
from dataclasses import astuple
from pathlib import Path

import covrel_core as cr
import numpy as np
import pandas as pd
from corpus import CAP, case_weights, fitted, in_parallel, read_cases
from covrel_gof_builtin._forecasters.calibrated import evidence_in, paths_from
from train import train

FOLDS = 5
LEVELS = (0.5, 0.6, 0.7, 0.8, 0.9, 0.95)
PLOTTED = {"next": "the next quarter", "far": "as long again", "left": "all that remain"}


def interval_scores(name, prediction, outcome, found):
    """On ln(1 + failures). The score is the width, and 20 times any miss."""
    *figures, seen = np.log1p(np.minimum([*astuple(prediction), outcome], CAP * found))
    estimate, lower, upper = figures
    miss = max(lower - seen, seen - upper, 0)
    return {
        f"{name} error": abs(estimate - seen),
        f"{name} covered": miss < 1e-9,
        f"{name} above": seen > upper + 1e-9,
        f"{name} score": upper - lower + 20 * miss,
    }


def release_scores(case, future):
    """The target is a fifth of the mean rate so far. Was it met after the safe time?"""
    target = case.found / case.cut / 5
    safe = future.time_to(intensity=target).upper
    row = {"ship bounded": safe < math.inf, "ship wait": math.log(min(safe / case.cut, CAP))}
    if safe < math.inf:
        after = case.counts[math.ceil(safe - 1e-9) :][: case.quarter]
        row["ship held"] = after.sum() <= target * case.quarter
    return row


def scores(case, future):
    cut, row = case.cut, {}
    questions = {
        "next": (lambda level: future.failures(cut + case.quarter, level=level), case.quarter),
        "far": (lambda level: future.failures(2 * cut, level=level), cut),
        "left": (future.remaining, None),
    }
    for name, (ask, steps) in questions.items():
        outcome = case.outcome(steps) if steps else case.final - case.found
        if not math.isnan(outcome):
            row |= interval_scores(name, ask(0.9), outcome, case.found)
            row |= {f"{name} at {x}": ask(x).lower <= outcome <= ask(x).upper for x in LEVELS}
    if (none := future.reliability(case.quarter).mean()) >= 0.25:
        row |= {"quiet stated": none, "quiet seen": case.outcome(case.quarter) == 0}
    most = future.remaining().upper
    if not case.finished:
        return row | {"left above": case.counts[cut:].sum() > most}
    return row | {"left bounded": most < math.inf} | release_scores(case, future)


def means(cases, rows):
    """A column for each kind of series, and one for all."""
    table, weights = pd.DataFrame(rows).astype(float), case_weights(cases)
    kinds = np.array([case.kind for case in cases])
    parts = {kind: weights * (kinds == kind) for kind in sorted(set(kinds))} | {"all": weights}
    return pd.DataFrame({k: (w @ table.fillna(0)) / (w @ table.notna()) for k, w in parts.items()})


def others_on(case, comparison):
    names = [name for name in cr.available("forecasters") if name != "calibrated"]
    return {name: scores(case, cr.predict(comparison, name)) for name in names if case.scored}


def prepared(case):
    comparison = fitted(case)
    return evidence_in(comparison), others_on(case, comparison)


def one_fold(task):
    training, tested = task
    coefficients = train(*map(list, zip(*training, strict=True)))
    return [(case, scores(case, paths_from(x, None, coefficients))) for case, x in tested]


def cross_validated(cases, evidence):
    fold = {group: k % FOLDS for k, group in enumerate(sorted({case.group for case in cases}))}
    pairs = list(zip(cases, evidence, strict=True))
    tasks = [
        (
            [pair for pair in pairs if fold[pair[0].group] != k],
            [pair for pair in pairs if fold[pair[0].group] == k and pair[0].scored],
        )
        for k in range(FOLDS)
    ]
    return means(*zip(*(x for part in in_parallel(one_fold, tasks, 1) for x in part), strict=True))


def draw_calibration(table, path):
    from matplotlib.figure import Figure
    from matplotlib.ticker import PercentFormatter

    figure = Figure(figsize=(9, 3.3), layout="constrained")
    kinds = table.columns.drop("all")
    for axes, kind in zip(figure.subplots(1, len(kinds), sharey=True), kinds, strict=True):
        axes.plot([0.45, 1], [0.45, 1], color="0.6", linestyle=":")
        for (name, label), marker in zip(PLOTTED.items(), "os^", strict=True):
            seen = table.loc[[f"{name} at {x}" for x in LEVELS], kind]
            axes.plot(LEVELS, seen, marker=marker, label=label)
        axes.set(title=f"{kind}s", xlabel="stated", xlim=(0.45, 1), ylim=(0.4, 1))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(PercentFormatter(1, 0))
    figure.axes[0].set_ylabel("seen")
    axes.legend(frameon=False, loc="lower right")
    figure.savefig(path, dpi=110)


def show(name, table):
    shown = table[~table.index.str.contains(" at ")].sort_index().round(3)
    print(f"\n{name}\n{shown.to_string(na_rep='')}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--plot", type=Path, help="write the calibration plot to this file")
    options = parser.parse_args()
    cases = read_cases(options.corpus)
    evidence, others = zip(*in_parallel(prepared, cases), strict=True)
    table = cross_validated(cases, evidence)
    show("calibrated, with groups left out", table)
    scored, others = [case for case in cases if case.scored], list(filter(None, others))
    for name in others[0]:
        show(name, means(scored, [rows[name] for rows in others]))
    if options.plot:
        draw_calibration(table, options.plot)


if __name__ == "__main__":
    main()
