"""The executor that --jobs or --scheduler asks for, and a progress bar."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, Executor
from multiprocessing.process import BaseProcess
from typing import Any

import click

from .._kernel.errors import InputError
from ._output import note


@contextlib.contextmanager
def workers(jobs: int | None, scheduler: str | None) -> Iterator[Executor | None]:
    if jobs and scheduler:
        raise InputError("Give --jobs or --scheduler, not both.")
    if scheduler:
        with _dask_client(scheduler) as client:
            yield client.get_executor(pure=False)
    elif jobs and jobs > 1:
        from concurrent.futures import ProcessPoolExecutor

        others = set(multiprocessing.active_children())
        with ProcessPoolExecutor(jobs, initializer=_follow_parent) as pool:
            try:
                yield pool
            except BrokenExecutor:
                raise click.ClickException(
                    "A worker process died, perhaps for lack of memory. Try fewer --jobs."
                ) from None
            except BaseException:
                # First, or the pool would print a traceback on finding its workers gone.
                pool.shutdown(wait=False, cancel_futures=True)
                for worker in set(multiprocessing.active_children()) - others:
                    worker.terminate()
                    worker.join()
                raise
    else:
        yield None


def _follow_parent() -> None:
    """In a worker: leave Ctrl-C to the parent, and end if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with(parent: BaseProcess) -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=end_with, args=[multiprocessing.parent_process()], daemon=True).start()


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Run: pip install distributed") from None
    try:
        client = Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check the address."
        ) from None
    if not client.nthreads():
        note(f"The scheduler at {address} has no worker yet. Waiting for one; Ctrl-C stops.")
    return client


class ProgressBar:
    """Appears on a terminal once work has lasted a second, and leaves nothing behind."""

    def __init__(self) -> None:
        self.bar: Any = None

    def __call__(self, done: int, total: int) -> None:
        if not sys.stderr.isatty():
            return
        if self.bar is None:
            from tqdm import tqdm

            layout = "Working {bar:30} {n}/{total}, {remaining} left"
            self.bar = tqdm(total=total, delay=1, leave=False, bar_format=layout)
        self.bar.update(done - self.bar.n)
        if done == total:
            self.bar.close()
            self.bar = None
