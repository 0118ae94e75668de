"""Whole commands, as multiples of the time to import pandas and scipy.optimize.

    python benchmarks/commands.py DATA [--beside OTHER_COVREL] [--only TEXT] [--runs N]

DATA is the folder of published data. The multiples are of CPU time, which other work on the
machine disturbs less than it does the clock. Each time is the least of the runs.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import workloads

IMPORTS = [sys.executable, "-c", "import pandas, scipy.optimize"]
# Each command, and the multiple that it should stay under.
TARGETS = {
    "status ds1.csv": 2,
    "forecast ds1.csv --intensity 0.5": 2,
    "release ds1.csv --intensity 0.5": 2,
    "status bugzilla_httpd.csv": 2.5,
    "status bugzilla_httpd.csv --by Component": 10,
    "fit ds1.csv --estimator ecm": 3.5,
    "report ds1.csv -o report.html": 5,
    "report 20000_reports.csv -o report.html": 7,
}


def run(words, folder):
    """CPU and wall seconds; None if the command fails, as one does that a release lacks."""
    before, began = resource.getrusage(resource.RUSAGE_CHILDREN), time.perf_counter()
    done = subprocess.run(words, cwd=folder, env=workloads.AS_INSTALLED, capture_output=True)
    wall, after = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    return None if done.returncode else (sum(after[:2]) - sum(before[:2]), wall)


def least(commands, folder, runs):
    """For each command. They take turns, so that all meet the same load."""
    rounds = [[run(words, folder) for words in commands] for _ in range(runs)]
    return [
        None if None in times else tuple(map(min, zip(*times, strict=True)))
        for times in zip(*rounds, strict=True)
    ]


def cell(times, unit):
    if times is None:
        return f"{'failed':>27}"
    return f"{times[0] / unit:8.2f} {times[0]:6.2f} s ({times[1]:5.2f} s)"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--beside", type=os.path.abspath, help="another covrel executable")
    parser.add_argument("--only", default="", help="only the commands that hold this text")
    parser.add_argument("--runs", type=int, default=3)
    given = parser.parse_args()
    if not (rows := [row for row in TARGETS if given.only in row]):
        parser.error(f"no command holds '{given.only}'")
    programs, failed = [workloads.COVREL, *filter(None, [given.beside])], False
    columns = f"{'multiple':>8} {'CPU':>8} {'(wall)':>9}"
    print(f"{'command':<41} {'import':>6} target {columns}" + f" {columns}" * bool(given.beside))
    with tempfile.TemporaryDirectory() as folder:
        for name in ("covariates/ds1.csv", "trackers/bugzilla_httpd.csv"):
            Path(folder, Path(name).name).symlink_to((given.data / name).resolve(strict=True))
        workloads.write_bugzilla_export(Path(folder, "20000_reports.csv"), 20_000)
        for row in rows:
            commands = [IMPORTS, *([program, *row.split()] for program in programs)]
            (unit, _), *times = least(commands, folder, given.runs)
            cells = " ".join(cell(x, unit) for x in times)
            print(f"{row:<41} {unit:4.2f} s {TARGETS[row]:6g} {cells}", flush=True)
            failed |= times[0] is None
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
