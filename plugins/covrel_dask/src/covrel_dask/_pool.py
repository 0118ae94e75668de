"""An executor of local processes, which end with the command."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent import futures
from multiprocessing.process import BaseProcess

import click


@contextlib.contextmanager
def local_pool(jobs: int) -> Iterator[futures.Executor]:
    others, pressed = set(multiprocessing.active_children()), []
    with futures.ProcessPoolExecutor(jobs, initializer=_follow_parent) as pool:
        try:
            # A fork swallows KeyboardInterrupt, so Ctrl-C is put off until the workers are there.
            if threading.current_thread() is threading.main_thread():
                handler = signal.signal(signal.SIGINT, lambda number, _: pressed.append(number))
                try:
                    pool.submit(int)
                finally:
                    signal.signal(signal.SIGINT, handler)
            for number in pressed:
                signal.raise_signal(number)
            yield pool
        except futures.BrokenExecutor:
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


def _follow_parent() -> None:
    """In a worker: leave Ctrl-C to the parent, and end if the parent is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with(parent: BaseProcess) -> None:
        parent.join()
        os._exit(1)

    threading.Thread(target=end_with, args=[multiprocessing.parent_process()], daemon=True).start()
