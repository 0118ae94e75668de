"""Time and peak memory beside the baselines: python benchmarks/speed.py DATA [PART ...].

DATA is the folder of published data, with covariates/ and counts/. Each measurement runs in a
new process, on one core. A time is the least of a few runs, after a first that loads the code.
"""

import argparse
import multiprocessing
import os
import platform
import resource
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import covrel_core as cr
import rivals
import workloads

COVREL = [sys.executable, "-m", "covrel_core"]


def timed(work, *arguments, runs=5, **options):
    """The result and the least time. Work that takes seconds is not repeated."""
    times = []
    while len(times) < runs and sum(times) < 4:
        start = time.perf_counter()
        result = work(*arguments, **options)
        times.append(time.perf_counter() - start)
    return result, min(times)


def megabytes(who=resource.RUSAGE_SELF):
    return resource.getrusage(who).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def apart(function, *arguments):
    """Run in a new process, so that the peak of memory is that of this work alone."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def discrete_fits(data):
    cr.compare(workloads.counts(12, 1), family="discrete")
    comparison, seconds = timed(cr.compare, data, family="discrete")
    return comparison, seconds, megabytes()


def allocated(data):
    """The most megabytes that the fits themselves hold at one time."""
    tracemalloc.start()
    cr.compare(data, family="discrete")
    return tracemalloc.get_traced_memory()[1] / 2**20


def command(*words):
    _, seconds = timed(subprocess.run, words, capture_output=True, check=True)
    return seconds, megabytes(resource.RUSAGE_CHILDREN)


def line(work, seconds, peak, remark=""):
    memory = f"{peak:5.0f} MB" if peak else ""
    print(f"{work:<44} {seconds:8.3f} s {memory:>8}  {remark}", flush=True)


def ds1(folder):
    data = cr.read(folder / "covariates/ds1.csv")
    comparison, seconds, peak = apart(discrete_fits, data)
    line(f"ds1: {len(comparison)} discrete fits", seconds, peak)
    found, plain = timed(lambda: [rivals.plain_autograd(fit) for fit in comparison], runs=2)
    gaps = [llf - fit.llf for llf, fit in zip(found, comparison, strict=True)]
    remark = (
        f"{plain / seconds:.1f} times as long; LLF lower by over 0.001 in "
        f"{sum(gap < -1e-3 for gap in gaps)}, higher in {sum(gap > 1e-3 for gap in gaps)}"
    )
    line("  L-BFGS-B on plain autograd, same starts", plain, None, remark)


def length(_):
    for n in (100, 1_000, 10_000):
        data = workloads.counts(n, 3)
        comparison, seconds, peak = apart(discrete_fits, data)
        remark = f"{1e3 * seconds / n:.2f} ms a row; {apart(allocated, data):.1f} MB allocated"
        line(f"n = {n:,}: {len(comparison)} discrete fits", seconds, peak, remark)


def covariates(_):
    comparison, seconds, peak = apart(discrete_fits, workloads.counts(100, 8))
    line(f"8 covariates, n = 100: {len(comparison):,} fits", seconds, peak)


def pysrat(folder):
    warnings.simplefilter("ignore")  # pysrat warns where it stops short
    ours = theirs = 0
    for path in sorted(folder.glob("counts/*.csv")):
        data = cr.read(path)
        comparison, seconds = timed(cr.compare, data, list(rivals.PYSRAT))
        found, rival = timed(rivals.pysrat, data, runs=2)
        gaps = [fit.llf - found[fit.hazard] for fit in comparison]
        remark = (
            f"pysrat {rival:.2f} s, {rival / seconds:.1f} times as long; "
            f"our LLF less theirs from {min(gaps):.4f} to {max(gaps):.4f}"
        )
        line(f"  {path.stem}, n = {data.n}", seconds, None, remark)
        ours, theirs = ours + seconds, theirs + rival
    remark = f"pysrat {theirs:.1f} s, {theirs / ours:.1f} times as long"
    line("eleven baselines on every series", ours, megabytes(), remark)


def tracker(_):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "bugs.csv")
        apart(workloads.write_bugzilla_export, path, 100_000)
        line("covrel fit on 100,000 reports", *apart(command, *COVREL, "fit", path))


def start(folder):
    imports, peak = apart(command, sys.executable, "-c", "import pandas, scipy.optimize")
    line("import pandas, scipy.optimize", imports, peak)
    for name, rest in (("--help", []), ("fit", [folder / "covariates/ds1.csv"])):
        seconds, peak = apart(command, *COVREL, name, *rest)
        label = " ".join(["covrel", name, *(path.name for path in rest)])
        line(label, seconds, peak, f"{seconds / imports:.2f} times that")


PARTS = {part.__name__: part for part in (ds1, length, covariates, pysrat, tracker, start)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part {min(unknown)}")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for name in given.parts or PARTS:
        apart(PARTS[name], given.data)


if __name__ == "__main__":
    main()
