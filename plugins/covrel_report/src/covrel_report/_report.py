"""The report as bytes."""

import importlib
from typing import Any

from covrel_core import Comparison, InputError
from covrel_core.cli import Job

FORMATS = ("html", "pdf", "xlsx")


def report(
    comparison: Comparison, format: str = "html", *, command: str | None = None, **inputs: Any
) -> bytes:
    """The report on a comparison, in html, pdf or xlsx.

    `inputs` are the options of `covrel forecast`, `allocate` and `release`, such as `horizon=8`,
    `budget=40` or `cost_test=100`. `command` is shown as the way to reproduce the report.
    """
    if not isinstance(comparison, Comparison):
        raise InputError("A report needs a Comparison. Pass the data to compare first.")
    job = Job(comparison.data, comparison.data, comparison.options, saved=comparison)
    return report_on(job, format, command, inputs)


def report_on(job: Job, format: str, command: str | None, inputs: dict[str, Any]) -> bytes:
    from ._content import document
    from ._results import gather

    if format not in FORMATS:
        raise InputError(f"A report cannot be made in '{format}'. Choose html, pdf or xlsx.")
    writer = importlib.import_module(f"._formats.{format}", __package__)
    return writer.write(document(gather(job, inputs), command))
