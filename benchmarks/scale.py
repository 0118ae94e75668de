"""Many projects on one core, two processes and a local Dask cluster: python benchmarks/scale.py.

The exit status is 1 if any run differs from the serial one. The speed-ups need two idle cores.
"""

import argparse
import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import workloads
from distributed import Client, LocalCluster

TASKS = 16  # about the fewest into which the command splits many files


def start(program, paths, *options):
    """`covrel fit` on all the files, with every hazard that applies."""
    words = [program, "fit", *paths, "--format", "json", *options]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    return subprocess.Popen(words, env=workloads.AS_INSTALLED, **pipes)


def side_by_side(paths, other):
    """Both run at once, so that they meet the same load until the first is done."""
    commands = [start(program, paths) for program in (workloads.COVREL, other)]
    seconds = []
    for command in commands:
        before = sum(os.times()[2:4])
        command.communicate()
        if command.returncode:
            sys.exit(f"{command.args[0]} failed.")
        seconds.append(sum(os.times()[2:4]) - before)
    ours, theirs = seconds
    print(f"serial: {ours:.1f} s of CPU, beside {theirs:.1f} s; the ratio is {ours / theirs:.2f}")


def kill_a_worker(client, command, after):
    """Once the cluster has run `after` tasks, end one of its workers without warning."""

    def executed():
        return sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values())

    before = executed()
    while executed() - before < after:
        if command.poll() is not None:
            sys.exit("The command ended before a worker could be killed.")
        time.sleep(0.2)
    os.kill(min(client.run(os.getpid).values()), signal.SIGKILL)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--projects", type=int, default=1000)
    parser.add_argument("--lengths", type=int, default=1, help="how many lengths they have")
    parser.add_argument("--beside", help="only time the serial run, and this other covrel")
    given, results = parser.parse_args(), []
    count, lengths = given.projects, range(30, 30 + given.lengths)

    def run(label, *options, meanwhile=lambda command: None):
        began = time.perf_counter()
        command = start(workloads.COVREL, paths, *options)
        meanwhile(command)
        output = command.communicate()[0]
        results.append((time.perf_counter() - began, command.returncode == 0 and output))
        seconds, same = results[-1][0], bool(output) and results[-1][1] == results[0][1]
        speed = results[0][0] / seconds
        print(f"{label:<34} {seconds:6.1f} s  speed-up {speed:.2f}  same bytes: {same}", flush=True)
        return same

    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{seed}.csv") for seed in range(count)]
        for seed, path in enumerate(paths):
            n = lengths[seed % len(lengths)]
            workloads.counts(n, 1, seed).table().to_csv(path, index=False)
        print(f"{count:,} projects of {lengths[0]} to {lengths[-1]} intervals and one covariate")
        if given.beside:
            return side_by_side(paths, given.beside)
        same = [run("serial"), run("--jobs 2", "--jobs", "2")]
        options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
        with (
            LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
            Client(cluster) as client,
        ):
            dask = ("--scheduler", cluster.scheduler_address)
            same.append(run("Dask, two workers", *dask))
            midway = {"meanwhile": lambda command: kill_a_worker(client, command, TASKS // 2)}
            same.append(run("Dask, one worker killed midway", *dask, **midway))
    return int(not all(same))


if __name__ == "__main__":
    sys.exit(main())
