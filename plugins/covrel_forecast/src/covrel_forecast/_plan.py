"""Reads a plan: a table of the covariates in each coming interval."""

from __future__ import annotations

from typing import TYPE_CHECKING

from covrel_core import Data, InputError, Source, Statement

if TYPE_CHECKING:
    import pandas as pd


def read_plan(path: str, data: Data) -> pd.DataFrame:
    """Read a plan of effort, to give to `forecast`.

    Args:
        path: A table with a column for each covariate, and a row for each coming interval.
        data: The data whose covariates it plans.

    Returns:
        The plan, with the reader's notes as a list in `attrs["notes"]`.

    Raises:
        InputError: If it plans no covariate, or a cell is no valid effort.
    """
    import pandas as pd

    if not data.covariates:
        raise InputError(f"{data.name} has no covariates to plan. Leave out --plan.")
    table = Source.open(path).table()
    found = {name: column for name in data.covariates if (column := table.find(name))}
    if not found or not len(table):
        raise InputError(
            f"{table.name} plans none of the covariates. Give it a column for one or more of "
            f"{', '.join(data.covariates)}, and a row for each coming interval."
        )
    plan = pd.DataFrame({name: table.numbers(column) for name, column in found.items()})
    for name, column in found.items():
        if plan[name].min() < 0 <= data.covariates[name].min():
            row = int(plan[name].argmin())
            raise table.error(column, row, "effort cannot be negative. Give 0 or more.")
    if others := [column for column in table.columns if column not in found.values()]:
        table.notes.append(f"Columns that are no covariate are left out: {', '.join(others)}.")
    plan.attrs["notes"] = [Statement("forecast.plan", f"{table.name}: {x}") for x in table.notes]
    return plan
