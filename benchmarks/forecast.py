"""Scores forecasts on real series of counts: python benchmarks/forecast.py FOLDER [--cache DIR].

Each series is cut at 50, 60, 70 and 80% of its intervals, and the total of the next 20% is
forecast. The exit status is 1 if the combination misses a target.
"""

import argparse
import itertools
import sys
import time
from dataclasses import astuple, dataclass, replace
from pathlib import Path

import covrel_core as cr
import numpy as np
import pandas as pd
from covrel_forecast import Prediction, forecast
from covrel_forecast._combine import TUNING, Tuning, columns, gather
from covrel_forecast._forecast import total_of
from covrel_forecast._panel import panel_for
from covrel_forecast._schedule import schedule_for
from covrel_forecast._scoring import best_model, no_model, scores

SRATS = "exp gamma pareto tnorm lnorm tlogist llogist txvmax lxvmax txvmin lxvmin"
GRID = [
    Tuning(*values)
    for values in itertools.product((0, 0.25, 0.5), (0.125, 0.25, 0.5), (2, 3, 10), (0, 1, 2))
]


@dataclass
class Case:
    whole: cr.Counts
    comparison: cr.Comparison
    horizon: int

    @property
    def schedule(self):
        return schedule_for(self.comparison.data, self.horizon, None, None, self.whole)

    def opinions(self, source=None):
        return gather(panel_for(source or self.comparison, self.schedule), self.schedule)

    def score(self, prediction, level=0.9):
        past = self.comparison.data
        actual = self.whole.counts[past.n : past.n + self.horizon].sum()
        return scores(prediction, actual, level, self.horizon * past.counts.mean())

    def ahead(self, share):
        left = self.whole.n - self.comparison.data.n
        return replace(self, horizon=min(max(round(share * self.whole.n), 1), left))


def cases_in(folder, cache, shares=(0.5, 0.6, 0.7, 0.8)):
    cases = []
    for path, share in itertools.product(sorted(folder.glob("*.csv")), shares):
        whole = cr.read(path)
        rows = round(share * whole.n)
        saved = cache and cache / f"{path.stem}-{rows}.json"
        comparison = cr.load(saved) if saved and saved.exists() else cr.compare(whole.first(rows))
        if saved and not saved.exists():
            comparison.save(saved)
        cases.append(Case(whole, comparison, 1).ahead(0.2))
    return cases


def means(cases, predict, level=0.9):
    return pd.DataFrame([case.score(predict(case), level) for case in cases]).mean()


def combined(case, level=0.9):
    return total_of(columns(case.opinions(), level))


def practice(case, hazards=None):
    fits = [f for f in case.comparison if f.llf is not None and f.hazard in (hazards or [f.hazard])]
    return best_model(min(fits, key=lambda fit: fit.measure("aic")), case.schedule, 0.9)


def show(title, rows):
    print(f"\n{title}\n{pd.DataFrame(rows).T.round(3).to_string()}", flush=True)


def left_out(cases):
    """The constants chosen on all series but one, and scored on that one, for each in turn."""
    names = np.array([case.whole.name for case in cases])
    table = np.array(
        [
            [list(case.score(total_of(columns(seen, 0.9, tuning))).values()) for tuning in GRID]
            for case, seen in ((case, case.opinions()) for case in cases)
        ]
    )
    held, chosen = [], []
    for name in np.unique(names):
        error, _, score = table[names != name].mean(axis=0).T
        chosen.append(int(np.argmin(error / error.min() + score / score.min())))
        held.append(table[names == name, chosen[-1]])
    keys = ["error", "covered", "interval_score"]
    rows = {"chosen without the series": np.concatenate(held).mean(axis=0)}
    for index, tuning in enumerate(GRID):
        if np.not_equal(astuple(tuning), astuple(TUNING)).sum() <= 1:
            rows[str(tuning)] = table[:, index].mean(axis=0)
    show("Leaving one series out; then one constant at a time", pd.DataFrame(rows, keys))
    print("Chosen:", pd.Series([str(GRID[j]) for j in chosen]).value_counts().to_dict())
    own = pd.DataFrame(table[:, GRID.index(TUNING)], columns=keys).groupby(names).mean()
    print("Standard error over series:", own.sem().round(3).to_dict())


def other_figures(cases):
    found = [forecast(case.comparison, case.horizon, whole=case.whole) for case in cases]
    steps = pd.concat([item.table() for item in found], keys=range(len(found)))
    inside = steps["actual"].between(steps["lower"], steps["upper"]).groupby(level=0).mean()
    print(f"\nCoverage of single steps: {inside.mean():.3f}")
    first = steps.xs(1, level="step")
    print(
        f"No failure in the first step: forecast {first['no_failure'].mean():.2f}, "
        f"seen {(first['actual'] == 0).mean():.2f}"
    )
    later = np.array([case.whole.failures - case.comparison.data.failures for case in cases])
    upper = np.array([item.remaining.upper for item in found])
    print(
        f"Remaining defects: no upper limit in {np.isinf(upper).sum()} of {len(cases)} cases; "
        f"more than the upper limit were later found in {(later > upper).sum()}"
    )


def timing():
    data = cr.simulate("dw3", {"omega": 900, "c": 0.004, "b": 0.3}, n=200, seed=1)
    runs = []
    for _ in range(2):
        start = time.perf_counter()
        runs.append((forecast(data, 40).to_dict(), time.perf_counter() - start))
    same = runs[0][0] == runs[1][0]
    print(f"\n200 intervals, fits included: {runs[0][1]:.2f} s; the same again: {same}")
    return same and runs[0][1] < 5


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="a folder of CSV files of counts")
    parser.add_argument("--cache", type=Path, help="a folder in which to keep the fits")
    given = parser.parse_args()
    if given.cache:
        given.cache.mkdir(parents=True, exist_ok=True)
    fast = timing()
    if not (cases := cases_in(given.folder, given.cache)):
        parser.error(f"{given.folder} holds no CSV file")
    methods = {
        "combination": lambda case: forecast(case.comparison, case.horizon).total,
        "lowest AIC of the eleven SRATS models": lambda case: practice(case, SRATS.split()),
        "lowest AIC of all": practice,
        "no model": lambda case: no_model(case.schedule, 0.9),
    }
    results = {name: means(cases, predict) for name, predict in methods.items()}
    show(f"{len(cases)} cases, 90% intervals", results)
    show(
        "Other levels",
        {x: means(cases, lambda case, x=x: combined(case, x), x) for x in (0.5, 0.8, 0.95)},
    )
    show(
        "Other horizons, as a share of the series",
        {x: means([case.ahead(x) for case in cases], combined) for x in (0.05, 0.1, 0.3, 0.5)},
    )
    early = cases_in(given.folder, given.cache, (0.3, 0.4))
    show("Early cuts, at 30 and 40%", {k: means(early, predict) for k, predict in methods.items()})
    left_out(cases)
    alone = {hazard: means(cases, _alone(hazard)) for hazard in sorted(_hazards(cases))}
    show("One model alone", alone)
    other_figures(cases)
    error, covered, score = results["combination"]
    return int(not (fast and error <= 0.52 and 0.85 <= covered <= 0.95 and score <= 1.55))


def _hazards(cases):
    fitted = ({fit.hazard for fit in case.comparison if fit.llf is not None} for case in cases)
    return set.intersection(*fitted)


def _alone(hazard):
    def predict(case) -> Prediction:
        fit = next(fit for fit in case.comparison if fit.hazard == hazard)
        return total_of(columns(case.opinions(fit), 0.9))

    return predict


if __name__ == "__main__":
    sys.exit(main())
