"""A forecast, as it is handed to the user."""

from __future__ import annotations

import html
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from typing import TYPE_CHECKING, Any

from covrel_core import Data, number

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Prediction:
    """An estimate with the limits of its interval. Where the data set no bound, a figure is inf."""

    estimate: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """What is to come after `data`. Made by `forecast`.

    total:      the failures over the whole horizon.
    no_failure: the chance that there is none.
    remaining:  the defects not yet found; None if no model gives a figure.
    to_target:  the steps until the target intensity holds, inf for never; None without a target.
    actual:     the failures that then came over the horizon, where that is known.
    weights:    each model's share of the estimate, by its label, heaviest first.
    """

    data: Data
    level: float
    step: float
    total: Prediction
    no_failure: float
    remaining: Prediction | None
    to_target: Prediction | None
    actual: int | None
    weights: Mapping[str, float]
    dispersion: float
    sentences: Sequence[str]
    doubts: Sequence[str]
    _steps: pd.DataFrame

    @property
    def horizon(self) -> int:
        return len(self._steps)

    def table(self) -> pd.DataFrame:
        """A row for each step: its end, its failures, and their running total from now.

        `no_failure` is the chance of none up to that end. Dated data add `date`, and a forecast
        of rows that were held back adds `actual` and `cumulative_actual`.
        """
        return self._steps.copy()

    def to_dict(self) -> dict[str, Any]:
        """Everything, as `covrel forecast --format json` prints it, but with inf kept."""
        remaining: dict[str, Any] = dict.fromkeys(("estimate", "lower", "upper"))
        remaining |= asdict(self.remaining) if self.remaining else {}
        target = self.to_target
        return {
            "level": self.level,
            "horizon": self.horizon,
            "step": self.step,
            "total": {**asdict(self.total), "no_failure": self.no_failure, "actual": self.actual},
            "steps": self._steps.reset_index().to_dict("records"),
            "remaining": {**remaining, "unbounded": remaining["upper"] == math.inf},
            "to_target": target and {**asdict(target), "never": target.estimate == math.inf},
            "weights": [{"model": name, "weight": share} for name, share in self.weights.items()],
            "dispersion": self.dispersion,
            "sentences": list(self.sentences),
            "doubts": list(self.doubts),
        }

    def __repr__(self) -> str:
        estimate, lower, upper = map(number, asdict(self.total).values())
        return f"<Forecast of {self.horizon} steps: {estimate} failures ({lower} to {upper})>"

    def _repr_html_(self) -> str:
        return as_html([*self.sentences, *self.doubts], self._steps)


def date_of(data: Data, time: float) -> datetime | None:
    """The date at which a step ends. One that ends at midnight ends with the day before."""
    moment = data.clock.date(time)
    if moment is None or data.kind == "times" or moment.time() != datetime.min.time():
        return moment
    return moment - timedelta(days=1) if data.clock.unit not in _WITHIN_A_DAY else moment


_WITHIN_A_DAY = ("second", "minute", "hour")


def as_html(sentences: Sequence[str], table: pd.DataFrame) -> str:
    """For a notebook. The classes keep MathJax from reading a dollar sign in a name."""
    paragraphs = "".join(f"<p>{html.escape(sentence)}</p>" for sentence in sentences)
    body = table.to_html(float_format=number, na_rep="–", max_rows=30)
    return f'<div class="tex2jax_ignore mathjax_ignore">{paragraphs}{body}</div>'
