"""Reads an export with one row for each report, as failure times or as counts."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any, Literal

import numpy as np
from covrel_core import Clock, Counts, Data, Derivation, InputError, Source, Statement, Table, Times

from . import _calendar, _closing, _columns, _covariates, _selection
from ._calendar import DAY, Moments, day_of

NAME = "tracker"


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
    covariates: Sequence[str] | None = None,
) -> Data:
    """Bugzilla, Jira, GitHub and GitLab exports, and any table of defects with a date."""
    whole = source.table()
    column = _columns.created_column(whole, created)
    start = _calendar.moment("--since", since, closing=False) if since else None
    end = _calendar.moment("--until", until, closing=True) if until else None
    table, dropped = _select(whole, column, keep_all, where, label)
    moments = table.dates(column)
    notes = table.notes
    rows = np.arange(len(table))
    # A filter must not stop the clock: the export shows that reports were still being taken.
    everything = _calendar.readable_dates(whole, column)
    latest = np.nanmax(np.append(everything, moments))
    whole_day = bool(latest == latest.astype("datetime64[D]"))
    if start is not None or end is not None:
        first, last = moments.min(), moments.max()
        early = moments < (first if start is None else start)
        late = moments >= (last + 1 if end is None else end)
        rows = rows[~early & ~late]
        dropped |= {"before --since": int(early.sum()), "after --until": int(late.sum())}
        if not rows.size:
            raise InputError(
                f"{table.name}: no report lies within --since and --until. "
                f"They run from {day_of(first)} to {day_of(last)}."
            )
        if end is not None and end > latest + DAY:
            notes.append(_quiet_end(table.name, moments[rows].min(), latest, end))
    table, moments, date_only = _in_order(table.take(rows), column, moments[rows])

    tracker = _columns.tracker(whole)
    what = f"{tracker} export" if tracker else "one defect in each row"
    parts = [f"{what}, {len(table):,} of {len(whole):,} reports kept, dated by {column}"]
    data: Data
    if bin:
        if covariates:
            raise InputError("Counts from --bin have no covariates. Drop --covariates or --bin.")
        seen = latest + int(whole_day and date_only[-1]) * DAY
        counts, clock, more = _calendar.count_by_period(
            table.name, moments, bin, start, seen if end is None else end
        )
        data = Counts(counts, clock=clock, name=table.name, notes=(*notes, *more))
        parts.append(f"counted per {bin} from {clock.origin:%Y-%m-%d}")
    else:
        seen = latest + int(whole_day and date_only[-1]) * np.timedelta64(12, "h")
        data = _failure_times(table, moments, date_only, seen if end is None else end, covariates)
        parts.append(f"time in days from the first, on {day_of(moments[0])}")
        parts.append(
            f"covariates {', '.join(data.covariates)}" if data.covariates else "no covariates"
        )
    if left := [f"{number:,} {why}" for why, number in dropped.items() if number]:
        parts.append(f"left out {', '.join(left)}")
    opened = _calendar.spread(moments, date_only)
    return _with_lifetimes(replace(data, description="; ".join(parts)), table, opened, end)


def _with_lifetimes(data: Data, table: Table, opened: Moments, until: np.datetime64 | None) -> Data:
    if (found := _closing.closings(table)) is None:
        return data
    start, stop = (_calendar.times_on(data.clock, m) for m in (opened, found.moments))
    still_open = ~found.closed if until is None else ~found.closed | (found.moments >= until)
    lifetimes = np.column_stack([start, np.where(still_open, np.inf, np.maximum(start, stop))])
    notes = data.notes
    if found.by_last_change:
        text = f"{found.by_last_change:,} reports count as closed on the day of their last change."
        notes = (Statement("data.closing_dates", text), *notes)
    return replace(data, lifetimes=lifetimes, notes=notes)


def _select(
    table: Table, created: str, keep_all: bool, where: Sequence[str], label: Sequence[str]
) -> tuple[Table, dict[str, int]]:
    """The reports that count, and how many were dropped for each reason."""
    once = _selection.without_repeats(table, created)
    chosen = once.where(where)
    labelled = _selection.with_labels(chosen, label) if label else chosen
    dropped = {
        "repeated": len(table) - len(once),
        "by --where": len(once) - len(chosen),
        "by --label": len(chosen) - len(labelled),
    }
    if keep_all:
        return labelled, dropped
    reasons = _selection.reasons_to_drop(labelled, bool(label))
    kept = labelled.take(row for row, reason in enumerate(reasons) if not reason)
    tally = sorted(Counter(filter(None, reasons)).items(), key=lambda item: (-item[1], item[0]))
    if not kept:
        raise InputError(
            f"{table.name}: no report counts as a defect ({', '.join(w for w, _ in tally[:8])}). "
            "Give --keep-all to keep them."
        )
    if tally:
        kept.notes.append(
            f"--keep-all also keeps the reports that are no defect ({len(labelled) - len(kept):,})."
        )
    return kept, dropped | dict(tally[:8]) | {"others": sum(number for _, number in tally[8:])}


def _quiet_end(name: str, first: np.datetime64, last: np.datetime64, end: np.datetime64) -> str:
    if end - last > 10 * (last - first + DAY):
        raise InputError(
            f"{name}: --until ends observation, but the last report is from {day_of(last)}, long "
            "before. Give the day of the export, or leave --until out."
        )
    return (
        f"The {(end - last) / DAY:,.0f} days from the last report to --until count as observed, "
        "with no failure. That is right only if the export covers them."
    )


def _in_order(table: Table, column: str, moments: Moments) -> tuple[Table, Moments, Any]:
    """The reports by time and then id, so that the order of the file does not matter."""
    midnight = moments == moments.astype("datetime64[D]")
    date_only = midnight.all() | (midnight & [":" not in cell for cell in table.text(column)])
    ids = _selection.cells(table, "id")
    by_id = np.array(sorted(range(len(ids)), key=lambda row: (len(ids[row]), ids[row])))
    order = by_id[np.argsort(moments[by_id], kind="stable")]
    return table.take(order.tolist()), moments[order], date_only[order]


def _failure_times(
    table: Table,
    moments: Moments,
    date_only: Any,
    end: np.datetime64,
    named: Sequence[str] | None,
) -> Times:
    notes = table.notes
    if date_only.any():
        moments = _calendar.spread(moments, date_only)
        notes.append(
            f"{date_only.sum():,} reports have a date but no time, and are spread evenly over "
            "their day. --bin day counts them instead."
        )
    order = np.argsort(moments, kind="stable")
    # A failure at time 0 would make the likelihood of several models infinite.
    if tied := int((moments == moments.min()).sum()) - 1:
        notes.append(f"The first {tied + 1:,} reports share time 0, so none counts as a failure.")
    order = order[tied:]
    if len(order) < 2:
        raise InputError(
            f"{table.name}: the first report marks time 0, and no later one is left to count as a "
            "failure. Export more reports, or filter less."
        )
    table, origin = table.take(order.tolist()), moments[order[0]]
    opened = (moments[order] - origin) / DAY
    covariates, inputs = _derived(table, origin, opened, named)
    return Times(
        opened[1:],
        max((end - origin) / DAY, opened[-1]),
        covariates=covariates,
        clock=Clock("day", origin.item()),
        name=table.name,
        notes=tuple(table.notes),
        derivation=Derivation(NAME, inputs, _covariates.derive) if len(inputs) > 1 else None,
    )


def _derived(
    table: Table, origin: np.datetime64, opened: Any, named: Sequence[str] | None
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The covariates, and the inputs from which a hold-out derives them again."""
    wanted = _covariates.NAMES if named is None else [name.strip().lower() for name in named]
    inputs: dict[str, Any] = {"opened": opened.tolist()}
    lacking = {
        "assignee_frequency": "it is the same for every report"
        if _columns.find(table, "assignee")
        else "the export has no assignee column",
        "mtbc": "too few reports have the date of a correction",
    }
    if "assignee_frequency" in wanted:
        inputs["assignee"] = _covariates.assignees(table)
    if "mtbc" in wanted and (found := _closing.closings(table)):
        days = (found.moments - origin) / DAY
        inputs["corrected"] = [None if np.isnan(day) else day for day in days.tolist()]
    derived = _covariates.derive(inputs, len(opened) - 1)
    covariates = {}
    for name, given in zip(wanted, named or wanted, strict=True):
        if name in derived and np.ptp(derived[name]) > 0:
            covariates[name] = derived[name]
        elif name in lacking and named is None:
            table.notes.append(f"{name} is left out: {lacking[name]}.")
        elif name in lacking:
            raise InputError(f"{table.name}: {name} cannot be derived: {lacking[name]}.")
        elif column := table.find(given):
            covariates[column] = table.take(range(1, len(table))).numbers(column)
        else:
            raise InputError(
                f"{table.name} has no covariate {given!r}. Choose from "
                f"{', '.join(_covariates.NAMES)} and the export's columns of numbers."
            )
    return covariates, inputs
