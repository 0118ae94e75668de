"""`report`: from a comparison to the bytes of a file."""

import importlib
from collections.abc import Callable
from concurrent.futures import Executor
from typing import Any

from covrel_core import Comparison, Data, InputError

from ._analyses import analyse

FORMATS = ("html", "pdf", "xlsx")


def report(
    comparison: Comparison,
    format: str = "html",
    *,
    command: str | None = None,
    whole: Data | None = None,
    executor: Executor | None = None,
    progress: Callable[[int, int], None] | None = None,
    **inputs: Any,
) -> bytes:
    """Make a report, which opens on the status and goes on to the evidence.

    Args:
        comparison: The fits, from `compare` or `load`.
        format: "html", "pdf" or "xlsx".
        command: Shown as the way to reproduce the report.
        whole: The data with their later rows, to set the forecast beside what then happened.
        executor: Where the backtest's fits run.
        progress: Called as they finish.
        **inputs: The options of `covrel forecast`, `allocate` and `release`, such as `horizon=8`,
            `budget=40` or `share=0.9`.

    Returns:
        The file's content. The same input gives the same bytes.

    Raises:
        InputError: If an argument is not valid, or every fit failed.
    """
    from ._sections import document

    if not isinstance(comparison, Comparison):
        raise InputError("A report needs a Comparison. Pass the data to compare first.")
    if format not in FORMATS:
        raise InputError(f"A report cannot be made in '{format}'. Choose html, pdf or xlsx.")
    writer = importlib.import_module(f"._formats.{format}", __package__)
    return writer.write(document(analyse(comparison, inputs, whole, executor, progress), command))
