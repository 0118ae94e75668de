"""From a file or DataFrame to `Counts` or `Times`."""

from __future__ import annotations

import io
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from .._data.series import Counts, Data, Times
from .._errors import InputError
from .._plugins.inputs import Input


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes = b""
    sheet: str | None = None
    frame: Any = None

    @classmethod
    def open(cls, source: Any, sheet: str | None = None) -> Source:
        if isinstance(source, Source):
            return source
        if hasattr(source, "columns"):
            return cls("data", frame=source)
        if source == "-":
            return cls("standard input", sys.stdin.buffer.read())
        if str(source).startswith("example:"):
            path = resources.files(__package__) / "examples" / f"{source[8:]}.csv"
            return cls(source, path.read_bytes())
        return cls(Path(source).name, Path(source).read_bytes())


def read(
    source: Any, *, first: int | None = None, covariates: Sequence[str] | None = None, **_: Any
) -> Data:
    import pandas as pd

    source = Source.open(source)
    frame = pd.read_csv(io.BytesIO(source.content)) if source.frame is None else source.frame
    if covariates is None:
        covariates = [c for c in frame if c not in ("T", "FC", "CFC", "FN", "IF", "FT")]
    common: Any = {"name": source.name, "covariates": {c: frame[c] for c in covariates}}
    data: Data = (
        Times(frame["FT"], **common)
        if "FT" in frame
        else Counts(frame["FC"], frame.get("T"), **common)
    )
    return data.first(first) if first else data


def read_groups(source: Any, by: str, **options: Any) -> dict[str, Data | InputError]:
    raise InputError("Groups cannot be read yet.")


def sheets(source: Any) -> list[str]:
    return []


def reader_inputs() -> list[Input]:
    return []
