"""Writes the simulated `example:` data sets. Run it from the repository's root."""

from pathlib import Path

import covrel_core as cr
import numpy as np
import pandas as pd

FOLDER = Path("covrel_core/src/covrel_core/_io/reading/examples")


def weekly() -> pd.DataFrame:
    """24 weeks with the hours of three activities, of which the last has no effect."""
    random = np.random.default_rng(1)
    hours = {
        name: random.integers(low, high, 24)
        for name, low, high in [("testing", 5, 41), ("review", 0, 17), ("tooling", 0, 9)]
    }
    parameters = {"omega": 180, "b": 0.07, "beta_testing": 0.03, "beta_review": 0.045}
    data = cr.simulate("nb2", parameters, 24, covariates=hours, seed=3)
    return pd.DataFrame({"week": range(1, 25), "defects": data.counts.astype(int), **hours})


def daily() -> pd.DataFrame:
    """60 dated days with no covariates."""
    data = cr.simulate("dss", {"omega": 240, "b": 0.065}, 60, seed=2)
    days = pd.date_range("2025-03-03", periods=60).strftime("%Y-%m-%d")
    return pd.DataFrame({"date": days, "defects": data.counts.astype(int)})


def times() -> pd.DataFrame:
    """The times of the first 80 of 95 failures."""
    data = cr.simulate("jelinski-moranda", {"omega": 0.002, "n0": 95}, 80, seed=4)
    return cr.Times(data.times.round(2)).table().round(2)


def tracker() -> pd.DataFrame:
    """An export in Jira's layout, with some reports that are open or no defects."""
    random = np.random.default_rng(5)
    days = cr.simulate("exp", {"omega": 300, "b": 0.009}, 240, kind="times", seed=5).times
    created, count = pd.Timestamp("2025-01-06 09:00") + pd.to_timedelta(days, "D"), len(days)
    resolved = created + pd.to_timedelta(random.exponential(9, count), "D")
    stamp = "%d/%b/%y %H:%M"
    export = pd.DataFrame(
        {
            "Issue Type": random.choice(["Bug", "Improvement"], count, p=[0.9, 0.1]),
            "Issue key": [f"DEMO-{number}" for number in range(1, count + 1)],
            "Assignee": random.choice(["team-a", "team-b", "team-c"], count, p=[0.5, 0.3, 0.2]),
            "Priority": random.choice(["Major", "Minor"], count),
            "Status": "Resolved",
            "Resolution": random.choice(["Fixed", "Duplicate"], count, p=[0.93, 0.07]),
            "Created": created.strftime(stamp),
            "Resolved": resolved.strftime(stamp),
        }
    )
    still_open = (resolved > created.max()) & (export["Resolution"] == "Fixed")
    export.loc[still_open, ["Status", "Resolution", "Resolved"]] = "Open", "", ""
    return export


if __name__ == "__main__":
    for make in (weekly, daily, times, tracker):
        make().to_csv(FOLDER / f"{make.__name__}.csv", index=False, lineterminator="\n")
