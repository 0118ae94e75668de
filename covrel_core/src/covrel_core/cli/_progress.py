"""Shows on a terminal that work goes on, and how far it is where that is known."""

from __future__ import annotations

import contextlib
import sys
import threading
from collections.abc import Iterator

from .._kernel.plugins.parallel import Progress

_QUIET_SECONDS = 1.0


@contextlib.contextmanager
def progress_line() -> Iterator[Progress]:
    """Appears once the block has lasted a second, and leaves nothing behind."""
    finished, count = threading.Event(), [0, 0]

    def report(done: int, total: int) -> None:
        count[:] = done, total

    def draw() -> None:
        if finished.wait(_QUIET_SECONDS):
            return
        from tqdm import tqdm

        with tqdm(leave=False, bar_format="Working {elapsed}{desc}") as line:
            while not finished.wait(0.2):
                done, total = count
                bar = tqdm.format_meter(done, total, 0, ascii=True, bar_format=" [{bar:30}]")
                line.set_description_str(f"{bar} {done}/{total}" if done < total else "")

    drawer = threading.Thread(target=draw, daemon=True)
    if sys.stderr.isatty():
        drawer.start()
    try:
        yield report
    finally:
        finished.set()
        if drawer.is_alive():
            drawer.join()


def line_cleared() -> contextlib.AbstractContextManager[None]:
    """For printing while the line may be shown."""
    tqdm = getattr(sys.modules.get("tqdm"), "tqdm", None)
    return tqdm.external_write_mode() if tqdm else contextlib.nullcontext()
