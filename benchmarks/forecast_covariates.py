"""Whether knowing the effort to come helps: python benchmarks/forecast_covariates.py FOLDER.

FOLDER holds ds1.csv, ds2.csv and the other published data with covariates.
"""

import argparse
import math
from pathlib import Path

import covrel_core as cr
import numpy as np
import pandas as pd
from covrel_forecast import forecast
from covrel_forecast._scoring import scores

RULES = ("known", "constant", "linear", "exponential")
SERIES = ("ds1", "ds2", "tohma_testers", "tohma_test_items")


def totals(whole):
    """The scores of each way to treat the effort, at the cuts of benchmarks/forecast.py."""
    for share in (0.5, 0.6, 0.7, 0.8):
        data = whole.first(round(share * whole.n))
        horizon = min(round(0.2 * whole.n), whole.n - data.n)
        comparison = cr.compare(data)
        ways = {rule: (comparison, rule) for rule in RULES[:3]}
        ways["no covariates"] = (cr.compare(data, covariates=[]), None)
        for way, (source, rule) in ways.items():
            found = forecast(source, horizon, effort=rule, whole=whole)
            usual = horizon * data.counts.mean()
            yield {
                "data": whole.name,
                "effort": way,
                **scores(found.total, found.actual, 0.9, usual),
            }


def pmse(source, whole, rule):
    """√PSSE/ℓ of the running total over all ℓ later rows; NaN where the rule is refused."""
    data = source.data
    try:
        table = forecast(source, whole.n - data.n, effort=rule, whole=whole).table()
    except cr.InputError:  # the exponential rule, on a covariate with zeros
        return math.nan
    is_fit = isinstance(source, cr.Fit)
    start = source.mean(data.end) if is_fit else data.failures
    errors = start + table["cumulative"] - whole.cumulative[data.n :]
    return float(np.sqrt((errors**2).sum()) / len(table))


def pmse_rows(whole):
    for share in (0.5, 0.8):
        comparison = cr.compare(whole.first(round(share * whole.n)))
        for name, source in (("combination", comparison), (comparison.best.label, comparison.best)):
            place = {"data": whole.name, "rows": comparison.data.n, "model": name}
            yield place | {rule: pmse(source, whole, rule) for rule in RULES}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    series = [cr.read(folder / f"{name}.csv") for name in SERIES]
    for whole in series:
        print(whole)
    cases = pd.DataFrame([row for whole in series for row in totals(whole)])
    print(cases.pivot_table("error", "data", "effort", sort=False).round(3).to_string(), "\n")
    print(cases.drop(columns="data").groupby("effort", sort=False).mean().round(3).to_string())
    print("\nPMSE")
    rows = [row for whole in series[:2] for row in pmse_rows(whole)]
    print(pd.DataFrame(rows).round(3).to_string(index=False, na_rep="refused"))


if __name__ == "__main__":
    main()
