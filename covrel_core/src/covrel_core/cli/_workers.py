"""The executor that --jobs or --scheduler asks for, and a progress bar."""

from __future__ import annotations

import contextlib
import multiprocessing
import signal
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from typing import Any

from .._errors import InputError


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
        # Ctrl-C is for this process alone, which then ends its workers without waiting.
        ignore = (signal.SIGINT, signal.SIG_IGN)
        with ProcessPoolExecutor(jobs, initializer=signal.signal, initargs=ignore) as pool:
            try:
                yield pool
            except BaseException:
                for worker in set(multiprocessing.active_children()) - others:
                    worker.terminate()
                raise
    else:
        yield None


def _dask_client(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Run: pip install distributed") from None
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check the address."
        ) from None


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
