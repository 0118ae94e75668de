"""Reads an export with one row for each report, as failure times or as counts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Literal, Self

import numpy as np
from covrel_core import (
    Clock,
    Counts,
    Data,
    Derivation,
    InputError,
    NoFailuresError,
    Source,
    Statement,
    Table,
    Times,
)
from numpy.typing import NDArray

from . import _calendar, _covariates, _odd_dates
from ._calendar import DAY, INSTANT, Moments, Periods, day_of, workdays
from ._closing import Closings
from ._export import Export, export_of
from ._selection import Selection
from ._timesheet import Timesheet
from ._wording import several

NAME = "tracker"
_ON_WEEKDAYS = 0.95  # of the reports


@dataclass(frozen=True)
class _Reports:
    """The kept reports, by time and then id, so that the order of the file does not matter."""

    table: Table
    moments: Moments  # those with a date alone are spread over their day
    date_only: NDArray[np.bool_]
    closings: Closings | None

    @classmethod
    def of(cls, table: Table, export: Export, moments: Moments) -> Self:
        midnight = moments == moments.astype("datetime64[D]")
        timeless = [":" not in cell for cell in export.cells(table, "created")]
        date_only = midnight.all() | (midnight & timeless)
        ids = export.cells(table, "id")
        order = np.array(sorted(range(len(ids)), key=lambda row: (len(ids[row]), ids[row])))
        order = order[np.argsort(moments[order], kind="stable")]
        placed = _calendar.spread(moments[order], date_only[order])
        order = order[np.argsort(placed, kind="stable")]
        table = table.take(order.tolist())
        closings = export.states.closings(table) if export.states else None
        return cls(table, np.sort(placed), date_only[order], closings)


def read_tracker(
    source: Source,
    *,
    created: Annotated[str | None, "The column of the date of each report."] = None,
    keep_all: Annotated[bool, "Keep duplicates, invalid reports and non-bug types."] = False,
    where: Annotated[Sequence[str], "Keep the rows with COLUMN=VALUE."] = (),
    label: Annotated[Sequence[str], "Keep the reports with this label. May be repeated."] = (),
    since: Annotated[str | None, "Keep the reports from this date on, as 2024-03-31."] = None,
    until: Annotated[str | None, "End observation with this date, as 2024-03-31."] = None,
    bin: Annotated[
        Literal["day", "week", "month"] | None, "Count the reports in each such period."
    ] = None,
    hours: Annotated[
        str | Path | None, "A timesheet of dates and hours, to join to an export."
    ] = None,
    covariates: Sequence[str] | None = None,
) -> Data:
    """Bugzilla, Jira, GitHub and GitLab exports, and any table of defects with a date."""
    export = export_of(source, created)
    start = _calendar.moment("--since", since, closing=False) if since else None
    end = _calendar.moment("--until", until, closing=True) if until else None
    if bin and covariates and hours is None:
        raise InputError(
            "Counts from --bin have covariates only from a timesheet. Drop --covariates or --bin."
        )
    selection = Selection(source.table(), export)
    selection.choose(where, label, keep_all)
    moments = _within(selection, selection.table.dates(export.fields["created"]), start, end)
    notes = [*export.notes, *_lone_dates(export, moments, end)]
    sheet = Timesheet.of(source.beside(hours).table(), covariates) if hours is not None else None
    periods = sheet.periods(bin) if sheet else Periods(bin) if bin else None
    if sheet and periods:
        moments, end = _covered(selection, moments, sheet, periods, end)
    reports = _Reports.of(selection.table, export, moments)
    notes += _odd_dates.bulk_import(reports.moments[~reports.date_only])

    # A filter must not stop the clock: the export shows that reports were still being taken.
    latest = np.fmax(export.latest, moments.max())
    rest_of_day = DAY * bool(reports.date_only[-1] and latest == latest.astype("datetime64[D]"))
    data: Data
    if periods:
        seen = latest + rest_of_day if end is None else end
        if sheet and end is None:
            seen = _with_weekend(seen, reports.moments, periods)
        data = _counts(reports, periods, start, seen, sheet, open_end=end is None)
        how = f"counted per {periods.unit} from {data.clock.origin:%Y-%m-%d}"
        how += (
            f"; hours of {', '.join(data.covariates) or 'none'} from {sheet.name}" if sheet else ""
        )
    else:
        seen = latest + rest_of_day.astype("timedelta64[h]") / 2 if end is None else end
        data = _failure_times(reports, export, seen, covariates)
        how = f"time in days from the first, on {day_of(reports.moments[0])}"
        how += f", to the export's end on {day_of(latest)}" * (end is None and _quiet(data))
        how += (
            f"; covariates {', '.join(data.covariates)}" if data.covariates else "; no covariates"
        )
    for field, column in export.fields.items():
        reports.table.assign(column, _ROLES.get(field, field))
    return replace(
        data,
        description=_description(selection, how),
        notes=(*notes, *(reports.closings.notes if reports.closings else ()), *data.notes),
        lifetimes=_lifetimes(reports, data.clock, end),
    )


_ROLES = {"created": "date found", "resolved": "date closed", "changed": "date of the last change"}


def _with_weekend(seen: np.datetime64, moments: Moments, periods: Periods) -> np.datetime64:
    """Where weekends bring next to no report, a week is complete on its Friday."""
    last = seen - INSTANT
    end, days = periods.start(periods.at(last) + 1), moments.astype("datetime64[D]")
    rest = np.is_busday(days).mean() > _ON_WEEKDAYS and not workdays(last + DAY, end)
    return end if rest and periods.unit == "week" else seen


def _quiet(data: Data) -> bool:
    return bool(data.end - data.times[-1] >= 1)


def _description(selection: Selection, how: str) -> str:
    export = selection.export
    what = f"{export.tracker} export" if export.tracker else "one defect in each row"
    kept = f"{len(selection.table):,} of {selection.reports:,} reports kept"
    left_out = selection.account()
    return f"{what}, {kept}, dated by {export.fields['created']}; {how}" + (
        f"; left out {left_out}" if left_out else ""
    )


def _within(
    selection: Selection, moments: Moments, start: np.datetime64 | None, end: np.datetime64 | None
) -> Moments:
    """Keeps the reports from --since to --until, and gives their moments."""
    name, first, last = selection.table.name, moments.min(), moments.max()
    early = moments < (first if start is None else start)
    late = moments >= (last + INSTANT if end is None else end)
    if (early | late).all():
        raise InputError(
            f"{name}: no report lies within --since and --until. "
            f"They run from {day_of(first)} to {day_of(last)}."
        )
    selection.drop(np.select([early, late], ["before --since", "after --until"], "").tolist())
    moments, last = moments[~early & ~late], np.fmax(selection.export.latest, last)
    if end is not None and end > last + DAY:
        if end - last > 10 * (last - moments.min() + DAY):
            raise InputError(
                f"{name}: --until ends observation, but the last report is from {day_of(last)}, "
                "long before. Give the day of the export, or leave --until out."
            )
        text = (
            f"The {(end - last) / DAY:,.0f} days from the last report to --until count as "
            "observed, with no failure. That is right only if the export covers them."
        )
        selection.table.notes.append(Statement("data.quiet_end", text))
    return moments


def _lone_dates(export: Export, moments: Moments, end: np.datetime64 | None) -> list[str]:
    """The warnings of those that are kept, or that set the end of observation."""
    return [
        lone.warning
        for lone in export.lone_dates
        if lone.moment in moments or (end is None and lone.moment == export.latest)
    ]


def _covered(
    selection: Selection,
    moments: Moments,
    sheet: Timesheet,
    periods: Periods,
    end: np.datetime64 | None,
) -> tuple[Moments, np.datetime64 | None]:
    """Keeps the reports of the time that the timesheet covers, and ends observation with it."""
    start, stop = sheet.covered(periods, moments)
    outside = (moments < start) | (moments >= stop)
    selection.drop("outside the timesheet" * bool(flag) for flag in outside)
    last = np.fmax(selection.export.latest, moments.max())
    cut = stop <= last if end is None else stop < end
    if outside.any() or cut:
        text = (
            f"{sheet.name} covers the {periods.unit}s from {day_of(start)} to {day_of(stop - DAY)} "
            f"only. The rest is left out, with {several(int(outside.sum()), 'report')}. To use it, "
            f"add the hours before {day_of(sheet.days.min())} or after {day_of(sheet.days.max())}, "
            "with rows of 0 for weekdays without testing."
        )
        severity: Literal["warning", "doubt"] = "warning" if outside.any() else "doubt"
        selection.table.notes.append(Statement("data.hours", text, severity))
    return moments[~outside], stop if cut else end


def _counts(
    reports: _Reports,
    periods: Periods,
    start: np.datetime64 | None,
    end: np.datetime64,
    sheet: Timesheet | None,
    open_end: bool,
) -> Counts:
    name = reports.table.name
    counts, first, notes = _calendar.count_by_period(name, reports.moments, periods, start, end)
    hours, about_hours = sheet.joined(periods, first, counts) if sheet else ({}, [])
    if sheet and open_end and periods.at(reports.moments[-1]) < first + len(counts):
        notes += sheet.beyond(periods, first + len(counts))
    return Counts(
        counts,
        covariates=hours,
        clock=periods.clock(first),
        name=name,
        notes=(*reports.table.notes, *about_hours, *notes),
    )


def _failure_times(
    reports: _Reports, export: Export, end: np.datetime64, named: Sequence[str] | None
) -> Times:
    table, origin = reports.table, reports.moments[0]
    if reports.date_only.any():
        text = (
            f"{reports.date_only.sum():,} reports have a date but no time, and are spread evenly "
            "over their day. --bin day counts them instead."
        )
        table.notes.append(Statement("data.times", text))
    # A failure at time 0 would make the likelihood of several models infinite.
    if tied := int((reports.moments == origin).sum()) - 1:
        text = f"The first {tied + 1:,} reports share time 0, so none counts as a failure."
        table.notes.append(Statement("data.times", text))
    if len(table) - tied < 2:
        raise NoFailuresError(
            f"{table.name}: the first report marks time 0, and no later one is left to count as a "
            "failure. Export more reports, or filter less."
        )
    table = table.take(range(tied, len(table)))
    opened = (reports.moments[tied:] - origin) / DAY
    corrected = (reports.closings.moments[tied:] - origin) / DAY if reports.closings else None
    covariates, inputs = _covariates.covariates_of(table, export, opened, corrected, named)
    return Times(
        opened[1:],
        max((end - origin) / DAY, opened[-1]),
        covariates=covariates,
        clock=Clock("day", origin.item()),
        name=table.name,
        notes=tuple(table.notes),
        derivation=Derivation(NAME, dict(inputs), _covariates.derive) if len(inputs) > 1 else None,
    )


def _lifetimes(
    reports: _Reports, clock: Clock, end: np.datetime64 | None
) -> NDArray[np.float64] | None:
    """When each defect was opened and closed, as things stood at `end`, or else at the export."""
    if (found := reports.closings) is None:
        return None
    opened, closed = (_calendar.times_on(clock, m) for m in (reports.moments, found.moments))
    still_open = ~found.closed if end is None else ~found.closed | (found.moments >= end)
    return np.column_stack([opened, np.where(still_open, np.inf, np.maximum(opened, closed))])
