"""The maxima and CPU time of the phase-type hazards, beside pysrat run to convergence.

    python benchmarks/phase_type.py FOLDER [SERIES ...]

FOLDER holds data/counts and reference/phase_type.csv. Without SERIES, every row of that table is
fitted, and the exit status is 1 if one falls short of pysrat. pysrat is timed if it is installed.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import importlib.util
import sys
import time
import warnings
from pathlib import Path

import covrel_core as cr
import pandas as pd

SLACK = 0.01


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def covrel(data, stages):
    return cr.fit(data, f"ph{stages}").llf


def pysrat(data, stages):
    from pysrat.data import NHPPData
    from pysrat.nhpp import CanonicalPhaseTypeNHPP

    theirs = NHPPData.from_intervals(intervals=data.gaps, counts=data.counts)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Did not converge")
        model = CanonicalPhaseTypeNHPP(stages)
        return model.fit(theirs, maxiter=20_000, reltol=1e-10, abstol=1e-8).llf_


def main(folder, *series):
    table = pd.read_csv(Path(folder, "reference/phase_type.csv"))
    table = table[["data", "phases", "pysrat_llf", "highest_llf"]]
    if series:
        table = pd.DataFrame({"data": name, "phases": k} for name in series for k in (2, 3, 5, 10))
    data = {name: cr.read(Path(folder, f"data/counts/{name}.csv")) for name in table.data.unique()}
    tools = [covrel, *([pysrat] if importlib.util.find_spec("pysrat") else [])]
    for tool in tools:
        tool(cr.Counts([9, 7, 8, 4, 2, 2, 1, 0]), 2)  # imports are not timed
    runs = [
        [figure for tool in tools for figure in timed(tool, data[name], stages)]
        for name, stages in zip(table.data, table.phases, strict=True)
    ]
    seconds = [f"{tool.__name__}_seconds" for tool in tools]
    table[[name for tool in tools for name in (tool.__name__, f"{tool.__name__}_seconds")]] = runs
    print(table.round(3).to_string(index=False), end="\n\n")
    print(table.pivot_table(seconds, "phases", aggfunc="sum", margins=True).round(2), end="\n\n")
    if pysrat in tools:
        print(f"Faster on {(table[seconds[0]] < table[seconds[1]]).sum()} of {len(table)}.")
    for rival in table.columns.intersection(["pysrat", "pysrat_llf", "highest_llf"]):
        gain = table.covrel - table[rival]
        print(
            f"Reaches {rival} on {(gain > -SLACK).sum()}, and passes it on {(gain > SLACK).sum()}."
        )
    return int(not series and not (table.covrel > table.pysrat_llf - SLACK).all())


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
