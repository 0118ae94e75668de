"""The table reader: counts per interval, or the time of each failure."""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from .._data.clock import Clock
from .._data.series import Array, Counts, Data, Times
from .._errors import InputError
from . import numbers, roles
from .axis import read_axis
from .covariates import increments_of, is_total_of, read_covariates
from .source import Source
from .table import Table
from .text import fold, listing, option, quote

WHERE_HELP = "Keep the rows with COLUMN=VALUE, or with COLUMN!=VALUE. May be repeated."


def read_table(
    source: Source,
    *,
    time: Annotated[str | None, "The column of times or dates of counts, or none."] = None,
    count: Annotated[str | None, "The column of failures in each interval."] = None,
    cumulative: Annotated[str | None, "The column of failures so far."] = None,
    failure_times: Annotated[str | None, "The column of the time of each failure."] = None,
    gaps: Annotated[str | None, "The column of times between failures."] = None,
    end: Annotated[float | None, "When observation ended, if after the last failure time."] = None,
    increments: Annotated[
        Sequence[str], "A running total whose rise in each row is a covariate. May be repeated."
    ] = (),
    where: Annotated[Sequence[str], WHERE_HELP] = (),
    covariates: Sequence[str] | None = None,
) -> Data:
    """Any table with a column of counts, failure times or times between failures."""
    table = source.table().where(where)
    given = {"count": count, "cumulative": cumulative, "failure_times": failure_times, "gaps": gaps}
    columns = {role: table.column(name) for role, name in given.items() if name}
    counted = bool(count or cumulative)
    if counted and (failure_times or gaps):
        raise InputError("Give --count or --cumulative, or else --failure-times or --gaps.")
    columns = columns or _failure_columns(table)
    # A column by which the rows were chosen says nothing more.
    used = [table.column(condition.partition("=")[0].removesuffix("!")) for condition in where]
    used = [column for column in used if len(set(table.lists(column))) == 1]
    used += columns.values()
    parts = [f"rows with {listing(where)}"] if where else []
    if "count" in columns or "cumulative" in columns:
        if end is not None:
            raise InputError(f"{table.name} holds counts, which end at the last row. Drop --end.")
        column = _time_column(table, used) if time is None else None
        if time is not None and fold(time) != "none":
            column = table.column(time)
        if column in columns.values():
            raise InputError(f"{table.name}: {column} cannot be both the time and the failures.")
        axis = read_axis(_without_margins(table, column, columns), column)
        table, times, clock = axis.table, axis.times, axis.clock
        counts = _counts(table, columns, asked=counted)
        used += [column] if column else []
        parts += [axis.description]
    else:
        if time is not None:
            raise InputError(
                f"{table.name} holds failure times, whose column is named by --failure-times or "
                "--gaps. Drop --time, or name the counts with --count."
            )
        times, counts = _failure_times(table, columns), None
        clock = Clock(next(filter(None, map(roles.unit, columns.values())), "time unit"))
        used += _named(table, "number")
    what = {"count": "counts", "cumulative": "cumulative counts", "failure_times": "failure times"}
    parts += [f"{what.get(role, role)} from {column}" for role, column in columns.items()]
    found, more = read_covariates(table, used, np.diff(times, prepend=0), covariates, increments)
    about = {"name": table.name, "description": "; ".join(parts + more), "clock": clock}
    about |= {"covariates": found, "notes": tuple(table.notes)}
    if counts is None:
        return Times(times, end, **about)  # type: ignore[arg-type]
    return Counts(counts, times, **about)  # type: ignore[arg-type]


def _named(table: Table, *wanted: str) -> list[str]:
    return [c for role in wanted for c in table.columns if roles.role(c) == role]


def _failure_columns(table: Table) -> dict[str, str]:
    """The columns of counts, or else of failure times, by role."""
    found = {}
    for role in ("count", "cumulative", "failure_times", "gaps"):
        named = _named(table, role)
        standard = list(filter(roles.is_standard, named))
        found[role] = standard or [c for c in named if table.holds(c) in ("numbers", "nothing")]
    counts, times = found["count"] + found["cumulative"], found["failure_times"] + found["gaps"]
    if times and counts and not any(map(roles.is_standard, counts)):
        serial = [str(row + 1) for row in range(len(table))]
        if any(table.text(column) != serial for column in counts):
            raise InputError(
                f"{table.name} has both counts and failure times. Give {option('count', counts[0])}"
                f" or {option('failure-times' if found['failure_times'] else 'gaps', times[0])}."
            )
        counts = []
    if not counts and not times:
        raise InputError(
            f"{table.name}: no column is named like failure data ({listing(table.columns)}). Name "
            "it with --count, --cumulative, --failure-times or --gaps. If each row is one defect "
            "with a date, give --reader tracker --created COLUMN."
        )
    if len(found["count"]) == 2 and not found["cumulative"]:
        for steps, total in (found["count"], found["count"][::-1]):
            if is_total_of(table.numbers(total), table.numbers(steps)):
                found |= {"count": [steps], "cumulative": [total]}
    kinds = ("count", "cumulative") if counts else ("failure_times", "gaps")
    for role in kinds:
        if len(found[role]) > 1:
            choices = " or ".join(option(role.replace("_", "-"), c) for c in found[role][:6])
            raise InputError(f"{table.name}: several columns may be the failures. Give {choices}.")
    return {role: found[role][0] for role in kinds if found[role]}


def _time_column(table: Table, used: list[str]) -> str | None:
    named = [c for c in _named(table, "date", "period", "time") if c not in used]
    if standard := list(filter(roles.is_standard, named)):
        return standard[0]
    named += [c for c in table.columns if c not in named + used and table.holds(c) == "dates"]
    for column in named:
        if len(set(table.lists(column))) == len(table):
            return column
    if named:
        return max(named, key=lambda column: len(set(table.lists(column))))
    # "Hours" is the time if it always rises, and otherwise the effort in each interval.
    for column in _named(table, "elapsed"):
        if len(table) > 5 and (np.diff(list(map(numbers.parse, table.text(column)))) > 0).all():
            return column
    return None


def _without_margins(table: Table, time: str | None, columns: dict[str, str]) -> Table:
    """The table without a first row that only marks time 0, or a last that only sums up."""
    if len(table) < 3:
        return table
    column = next(iter(columns.values()))
    counts = [numbers.parse(cell) for cell in table.text(column)]
    times = table.text(time) if time else None
    rows = range(len(table))
    if "count" in columns and counts[-1] == sum(counts[:-1]):
        if times and not times[-1]:
            table.notes.append(f"Skipped the last row, which has no {time} and holds the total.")
            rows = rows[:-1]
        elif not times and counts[-1] > max(counts[:-1]):
            table.notes.append(f"The last {column} is the sum of the rest. If a total, delete it.")
    if times and numbers.parse(times[0]) == 0 and counts[0] == 0:
        table.notes.append(f"Skipped the first row, which marks the start: {time} is 0.")
        rows = rows[1:]
    return table.take(rows)


def _whole_numbers(table: Table, column: str) -> Array:
    values = table.numbers(column)
    wrong = (values < 0) | (np.abs(values - values.round()) > 1e-9) | (values >= 1e15)
    if wrong.any():
        row = int(np.argmax(wrong))
        cell = quote(table.text(column)[row])
        raise table.error(column, row, f"{cell} is no count. Give a whole number, 0 or more.")
    return values.round()


def _counts(table: Table, columns: dict[str, str], asked: bool) -> Array:
    values = {role: _whole_numbers(table, column) for role, column in columns.items()}
    if total := columns.get("cumulative"):
        if "count" not in columns:
            remedy = f"Correct it; if it holds each interval's own, give {option('count', total)}."
            return increments_of(table, total, remedy).round()
        summed = np.cumsum(values["count"])
        _require_agreement(table, columns, summed == values["cumulative"], summed)
        return values["count"]
    column, counts = columns["count"], values["count"]
    if not asked and (np.diff(counts) >= 0).all() and len(set(counts)) > 2:
        doubt = (
            f"{column} never falls, so it may be a running total. If it is, give "
            f"{option('cumulative', column)}; if each row has its own, {option('count', column)}."
        )
        if len(counts) > 4 and not roles.is_standard(column):
            raise InputError(f"{table.name}: {doubt}")
        table.notes.append(doubt)
    return counts


def _failure_times(table: Table, columns: dict[str, str]) -> Array:
    for column in _named(table, "number"):
        steps = np.diff(list(map(numbers.parse, table.text(column))))
        if (steps < 0).any():
            complaint = "the failures are out of order. Sort them, or split the series with --by."
            raise table.error(column, int(np.argmax(steps < 0)) + 1, complaint)
        if (steps > 1).any():
            table.notes.append(f"{column} skips numbers, but each row is taken as one failure.")
    if column := columns.get("gaps"):
        gaps = table.numbers(column)
        if (gaps < 0).any():
            complaint = "a gap cannot be negative. For time after the last failure, give --end."
            raise table.error(column, int(np.argmax(gaps < 0)), complaint)
        if "failure_times" not in columns:
            return np.cumsum(gaps)
    column = columns["failure_times"]
    times = table.numbers(column)
    if "gaps" in columns:
        # Each column may have been rounded by itself.
        slack = 1.5 * max(_resolution(times), _resolution(gaps)) + 1e-9 * np.abs(times)
        summed = np.cumsum(gaps)
        agree = np.abs(np.diff(times, prepend=0) - gaps) <= slack
        _require_agreement(
            table, columns, agree & (abs(summed - times) <= slack + times / 50), summed
        )
    remedy = f"Sort the rows; if it holds times between failures, give {option('gaps', column)}."
    increments_of(table, column, remedy)
    return times


def _resolution(values: Array) -> float:
    places = (p for p in range(9) if np.allclose(values, values.round(p), rtol=1e-12, atol=0))
    return 10.0 ** -next(places, 9)


def _require_agreement(table: Table, columns: dict[str, str], agree: Array, summed: Array) -> None:
    if not agree.all():
        row = int(np.argmin(agree))
        total = columns.get("cumulative") or columns["failure_times"]
        steps = columns.get("count") or columns["gaps"]
        choices = " or ".join(option(role.replace("_", "-"), c) for role, c in columns.items())
        raise table.error(
            total,
            row,
            f"{steps} and {total} disagree: this is {quote(table.text(total)[row])}, but {steps} "
            f"adds up to {summed[row]:.12g}. Choose one with {choices}.",
        )
