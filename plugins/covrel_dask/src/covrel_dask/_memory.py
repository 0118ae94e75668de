"""Lets a task reuse the memory that it frees.

Dask has glibc hand all freed memory back at once. Asking for it again, for each large array, would
add a quarter to the time of a task.
"""

import ctypes
import os
import platform
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # of mallopt(3)
_KEPT, _USUAL_MMAP = 2**24, 2**17


def keeping_memory(function: Callable[..., T]) -> Callable[..., T]:
    """`function`, for a worker, which has its own settings back afterwards."""

    def task(*args: object, **named: object) -> T:
        usual = os.environ.get("MALLOC_TRIM_THRESHOLD_", "")
        if not usual.isdecimal() or platform.libc_ver()[0] != "glibc":
            return function(*args, **named)
        libc = ctypes.CDLL(None)
        libc.mallopt(_TRIM_THRESHOLD, 2 * _KEPT)
        libc.mallopt(_MMAP_THRESHOLD, _KEPT)
        try:
            return function(*args, **named)
        finally:
            mmap = os.environ.get("MALLOC_MMAP_THRESHOLD_", "")
            libc.mallopt(_TRIM_THRESHOLD, int(usual))
            libc.mallopt(_MMAP_THRESHOLD, int(mmap) if mmap.isdecimal() else _USUAL_MMAP)
            libc.malloc_trim(0)

    return task
