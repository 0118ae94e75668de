"""`covrel trend`."""

import click
import numpy as np
from covrel_core.cli import CHANCE, Job, Output, data_command

from ._trend import trend


@data_command("trend", models=False)
@click.option("--level", type=CHANCE, default=0.95, help="How sure a verdict is. Default: 95%.")
def trend_command(job: Job, level: float) -> Output:
    """Test whether reliability is growing, without a model.

    The table shows the Laplace statistic and the running mean as they stood after rows spread
    over the data.
    """
    found = trend(job.data, level=level)
    table = found.table()
    rows = np.unique(np.linspace(len(table) - 1, 1, job.top or 12).round().astype(int))
    return Output(
        table,
        found.to_dict,
        shown=table.iloc[rows],
        row={"verdict": found.verdict, "laplace": found.laplace, "p_value": found.p_value},
        sentences=found.sentences,
        result=found,
    )
