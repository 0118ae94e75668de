"""Runs independent tasks in order, here or on any executor."""

from __future__ import annotations

import os
import pickle
import socket
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from typing import Any, TypeAlias, TypeVar

from ..errors import PluginError
from . import registry

T = TypeVar("T")

# Called with the number of tasks done, and the number in all.
Progress: TypeAlias = Callable[[int, int], None]


def run_all(
    function: Callable[..., T],
    tasks: Sequence[tuple[Any, ...]],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> list[T]:
    """`function(*task)` for each task, in order. The results do not depend on the executor.

    Workers get the plugins registered in this process, and must have the same ones installed.
    """
    futures, results = [], []
    try:
        if executor is not None:
            import cloudpickle

            # Unpacked inside the task, so that a missing package is an error and not a dead worker.
            plugins = cloudpickle.dumps(registry.needed_by_workers())
            for task in tasks:
                work = cloudpickle.dumps((function, task))
                futures.append(executor.submit(_work, _process(), plugins, work))
        for index, task in enumerate(tasks):
            results.append(pickle.loads(futures[index].result()) if futures else function(*task))
            if progress:
                progress(index + 1, len(tasks))
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return results


def _process() -> tuple[str, int]:
    return socket.gethostname(), os.getpid()


def _work(sender: tuple[str, int], plugins: bytes, work: bytes) -> bytes:
    import cloudpickle

    try:
        if sender != _process():
            registry.adopt(pickle.loads(plugins))
        function, task = pickle.loads(work)
    except ModuleNotFoundError as error:
        raise PluginError(
            f"A worker lacks the package {error.name}. Install it on every worker."
        ) from None
    return cloudpickle.dumps(function(*task))
