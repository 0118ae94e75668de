"""A Dask cluster on loopback that is left with no worker."""

import json
import subprocess
import sys

import covrel_core as cr
import pandas as pd
import pytest
from covrel_core import cli
from distributed import Client, LocalCluster
from support import run


@pytest.fixture
def address():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    with LocalCluster(n_workers=0, scheduler_port=0, **options) as cluster:
        yield cluster.scheduler_address


def test_the_run_says_so_gives_up_and_keeps_what_was_finished(address, tmp_path):
    def count(job):
        import os
        import time

        from distributed import get_worker

        if get_worker().state.executed_count == 2:
            time.sleep(1)  # for the two results to be fetched
            os._exit(1)
        return cli.Output(pd.DataFrame(), {}, row={"found": job.data.failures})

    files = [tmp_path / f"{k}.csv" for k in range(4)]
    for path in files:
        path.write_text("FC\n5\n3\n1\n")
    start = [sys.executable, "-m", "distributed.cli.dask_worker", address, "--host", "127.0.0.1"]
    start += ["--no-nanny", "--no-dashboard", "--nthreads", "1", "--local-directory", tmp_path]
    worker = subprocess.Popen(start, stderr=subprocess.DEVNULL)
    name = cr.register(cli.data_command("count")(count))
    try:
        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
        remote = ("--scheduler", address, "--worker-timeout", 1)
        result = run("count", *files, *remote, "--format", "json")
    finally:
        cr.unregister(name)
        worker.kill()
        worker.wait()
    rows = json.loads(result.stdout)["results"]
    assert (
        sorted((x["found"] or 0, bool(x["error"])) for x in rows)
        == [(0, True)] * 2 + [(9, False)] * 2
    )
    assert result.exit_code == 1
    assert "no worker. Waiting 1 s" in result.stderr and "Gave up on the cluster" in result.stderr


def test_one_analysis_gives_up_with_no_partial_ranking(address):
    result = run("fit", "example:weekly", "--scheduler", address, "--worker-timeout", 1)
    assert (result.exit_code, result.stdout) == (1, "") and "Gave up" in result.stderr
