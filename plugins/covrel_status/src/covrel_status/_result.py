"""The status of a test campaign, as it is handed to the user."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any

from covrel_core import Answer, Comparison, Data, Prediction, Statement
from covrel_core.text import as_html
from covrel_forecast import Forecast

from ._backlog import Backlog
from ._calendar import last_day
from ._history import Earlier

if TYPE_CHECKING:
    import pandas as pd

_LIMITS = ("estimate", "lower", "upper")


@dataclass(frozen=True, eq=False, repr=False)
class Status:
    """Where a test campaign stands. Made by `status`; times are on the data's own clock.

    growth:    the verdict of `trend`, idle time and spikes apart; None for too few rows.
    forecast:  the defects to come over the horizon, and those that remain.
    release:   the answer of `release`.
    change:    what would have been said a week or an interval ago, and what came.
    record:    quick earlier forecasts over as long a horizon, and what came.
    backlog:   the open defects, where the data say which are.
    effort:    the covariates to come, where they were given.
    warnings:  what could undo the decision, to be shown first.
    sentences: the lines of the answer.
    doubts:    what limits trust in it, the gravest first.
    """

    comparison: Comparison
    growth: str | None
    forecast: Forecast
    release: Answer
    change: Earlier | None
    record: Sequence[Earlier]
    backlog: Backlog | None
    effort: Mapping[str, float] | None
    warnings: Sequence[Statement] = ()
    sentences: Sequence[Statement] = ()
    doubts: Sequence[Statement] = ()

    @property
    def data(self) -> Data:
        return self.comparison.data

    @property
    def level(self) -> float:
        return self.forecast.level

    @property
    def horizon(self) -> float:
        """The length of time that `next` covers."""
        return self.forecast.horizon * self.forecast.step

    @property
    def next(self) -> Prediction:
        return self.forecast.total

    @property
    def remaining(self) -> Prediction | None:
        return self.forecast.remaining

    @property
    def passed(self) -> bool:
        """Whether the goal holds with a chance of `level` or more: on the planned day, or now."""
        return bool((self.release["chance"] or 0) >= self.level)

    def table(self) -> pd.DataFrame:
        """The main figures as one row, so that those of many projects can be stacked."""
        import pandas as pd

        return pd.DataFrame([self._record()], index=pd.Index([self.data.name], name="name"))

    def _record(self) -> dict[str, Any]:
        """The row with what a table for people would mark or say beside it."""
        best, doubts = self.comparison.fits[0], (*self.warnings, *self.doubts)
        model = None if best.status == "failed" else best.label
        return self._row() | {"model": model, "doubts": " ".join(x.code for x in doubts)}

    def _row(self) -> dict[str, Any]:
        row = {"as_of": self._as_of, "found": self.data.failures, "growth": self.growth}
        row["horizon"] = self.horizon
        for name, figures in (("next", self.next), ("remaining", self.remaining)):
            columns = (name, f"{name}_lower", f"{name}_upper")
            row |= zip(columns, _limits(figures).values(), strict=True)
        dated = self.data.clock.origin is not None
        return row | {
            "likely": self.release["date" if dated else "time"],
            "safe": self.release["latest" if dated else "upper"],
            "chance": self.release["chance"],
            "passed": self.passed,
            "open": self.backlog and self.backlog.open,
        }

    @property
    def _said(self) -> list[Statement]:
        """All that the reader, the forecast and the release said."""
        answers = (self.forecast, self.release)
        said = [*self.data.notes, *(x for a in answers for x in (*a.doubts, *a.sentences))]
        return [x for x in dict.fromkeys(said) if isinstance(x, Statement)]

    @property
    def _borrowed(self) -> bool:
        """Whether the long run rests on other releases, for want of growth in this one."""
        return any(x.code == "remaining.borrowed" for x in self._said)

    @property
    def _as_of(self) -> str | float:
        data = self.data
        return last_day(data, data.end) if data.clock.origin else data.end

    def to_dict(self) -> dict[str, Any]:
        """Everything, as `covrel status --format json` prints it, but with inf kept."""
        change, backlog = self.change, self.backlog
        return {
            "as_of": self._as_of,
            "time": self.data.end,
            "found": self.data.failures,
            "growth": self.growth,
            "level": self.level,
            "horizon": self.horizon,
            "next": _limits(self.next),
            "remaining": _limits(self.remaining),
            "release": dict(self.release.values),
            "passed": self.passed,
            "change": change and self._earlier(change),
            "record": [self._earlier(earlier) for earlier in self.record],
            "backlog": backlog and self._backlog(backlog),
            "warnings": list(self.warnings),
            "sentences": list(self.sentences),
            "doubts": list(self.doubts),
        }

    def _earlier(self, earlier: Earlier) -> dict[str, Any]:
        return {**asdict(earlier), "date": self._date(earlier.time), "held": earlier.held}

    def _backlog(self, backlog: Backlog) -> dict[str, Any]:
        date = backlog.cleared and self._date(backlog.cleared.estimate)
        return {**asdict(backlog), "growing": backlog.growing, "date": date}

    def _date(self, time: float) -> datetime | None:
        moment = self.data.clock.date(time)
        return moment and moment.replace(microsecond=0)

    def __repr__(self) -> str:
        return f"<Status of {self.data.name} as of {self._as_of}: {self.data.failures} found>"

    def __str__(self) -> str:
        return "\n".join([*self.warnings, *self.sentences, *self.doubts])

    def _repr_html_(self) -> str:
        return as_html([*self.warnings, *self.sentences, *self.doubts], self.table()[:0])


def _limits(figures: Prediction | None) -> dict[str, Any]:
    return asdict(figures) if figures else dict.fromkeys(_LIMITS)
