"""Chooses the reader for a source, and holds it to its options."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from ..._kernel.data.series import Counts, Data, Times
from ..._kernel.errors import InputError, PluginError, unknown
from ..._kernel.plugins.inputs import Input, inputs_of
from ..._kernel.plugins.registry import available, owner
from . import workbook
from .layout import read_table
from .reader import Reader
from .source import EXAMPLE, Source, spelt
from .text import fold, listing, printable, quote

_TABLE = Reader("table", read_table, lambda source: True)
_MOST_GROUPS = 1000


def read(
    source: Any,
    *,
    sheet: str | None = None,
    first: int | None = None,
    reader: str | None = None,
    covariates: Sequence[str] | None = None,
    **options: Any,
) -> Data:
    """Read a path, "-" for standard input, "example:NAME", a DataFrame or a `Source`.

    `first` keeps only that many rows. `covariates` names the covariate columns, which are
    otherwise chosen. The other options are those of the command line, such as `count="Bugs"`.
    """
    opened, chosen, given, notes = _prepare(source, sheet, reader, options)
    return _run(opened, chosen, given, notes, first, covariates)


def read_groups(
    source: Any,
    by: str,
    *,
    sheet: str | None = None,
    first: int | None = None,
    reader: str | None = None,
    covariates: Sequence[str] | None = None,
    **options: Any,
) -> dict[str, Data | InputError]:
    """Like `read`, for the rows of each value of column `by`. A bad group gives its error."""
    opened, chosen, given, notes = _prepare(source, sheet, reader, options)
    table = opened.table().where(given.get("where", ()))
    by = table.column(by)
    groups: dict[str, tuple[str, list[int]]] = {}
    for row, values in enumerate(table.lists(by)):
        for folded, value in {fold(value): value for value in values or ["(empty)"]}.items():
            groups.setdefault(folded, (printable(value), []))[1].append(row)
    if len(groups) > _MOST_GROUPS:
        raise InputError(
            f"{table.name}: {by} has {len(groups):,} values, and --by takes at most "
            f"{_MOST_GROUPS:,}. Choose another column, or fewer rows with --where."
        )
    found: dict[str, Data | InputError] = {}
    for value, rows in groups.values():
        group = table.take(rows)
        group.name = f"{table.name}, {by}={value}"
        if chosen is _TABLE:  # the same in every row, so neither time nor covariate
            group.columns = tuple(column for column in group.columns if column != by)
            given["where"] = [c for c in given.get("where", ()) if group.find(c.split("=")[0])]
        try:
            part = Source(group.name, _group=group)
            found[value] = _run(part, chosen, given, notes, first, covariates)
        except InputError as error:
            found[value] = error
    return found


def sheets(source: Any) -> list[str]:
    """The visible sheets of a workbook that hold anything; none for other sources."""
    opened = Source.open(source)
    if not workbook.is_workbook(opened.content):
        return []
    return workbook.sheet_names(opened.name, opened.content)


def reader_inputs() -> list[Input]:
    """The options of all readers. Of two with the same name, the first stands for both."""
    found: dict[str, Input] = {}
    for reader in (_TABLE, *available("readers").values()):
        found |= {name: item for name, item in _inputs(reader).items() if name not in found}
    return [*found.values(), *inputs_of(spelt)]


def _inputs(reader: Reader) -> dict[str, Input]:
    return {item.name: item for item in inputs_of(reader.function) if item.name != "covariates"}


def _prepare(
    source: Any, sheet: str | None, name: str | None, options: Mapping[str, Any]
) -> tuple[Source, Reader, dict[str, Any], list[str]]:
    given = {
        option: value
        for option, value in options.items()
        if value is not None and value is not False and (isinstance(value, Real) or value)
    }
    spelling = {i.name: _typed(i, given.pop(i.name)) for i in inputs_of(spelt) if i.name in given}
    opened = spelt(Source.open(source, sheet), **spelling)
    readers = {**available("readers"), _TABLE.name: _TABLE}
    notes: list[str] = []
    if name and fold(name) not in map(fold, readers):
        raise unknown("reader", name, readers)
    chosen = next(
        reader
        for reader in readers.values()
        if (fold(reader.name) == fold(name) if name else _accepts(reader, opened, notes))
    )
    inputs = _inputs(chosen)
    for option in sorted(given.keys() - inputs.keys()):
        takers = [other.name for other in readers.values() if option in _inputs(other)]
        if not takers:
            raise unknown("option", option, (item.name for item in reader_inputs()))
        if chosen is _TABLE:
            opened.table()  # a file that cannot be read at all is the greater fault
        raise InputError(
            f"{opened.name} is read by the {chosen.name} reader, which takes no "
            f"--{option.replace('_', '-')}. Leave it out, or give --reader {takers[0]}."
        )
    for item in inputs.values():
        if item.required and item.name not in given:
            raise InputError(f"The {chosen.name} reader needs {item.flag} to read {opened.name}.")
    return opened, chosen, {o: _typed(inputs[o], value) for o, value in given.items()}, notes


def _typed(item: Input, value: Any) -> Any:
    if item.type is list:
        return [value] if isinstance(value, str) else list(map(str, value))
    if item.type is str and item.choices and value not in item.choices:
        raise unknown(f"value of {item.flag}", value, item.choices)
    wanted = {float: Real, int: Real, bool: bool}.get(item.type)
    if item.type is str and not isinstance(value, bool):
        return str(value)
    if item.type is str or (wanted and not isinstance(value, wanted) and value not in item.choices):
        kind = {str: "text", bool: "True or False"}.get(item.type, "a number")
        raise InputError(f"{item.flag} takes {kind}, not {value!r}. {item.help}")
    return value


def _accepts(reader: Reader, source: Source, notes: list[str]) -> bool:
    try:
        return bool(reader.accepts(source))
    except InputError:
        return False
    except Exception as error:
        notes.append(f"{_blame(reader)} was passed over. {type(error).__name__}: {error}")
        return False


def _blame(reader: Reader) -> str:
    return f"The reader '{reader.name}' of plugin '{owner(reader)}'"


def _run(
    source: Source,
    reader: Reader,
    options: dict[str, Any],
    notes: list[str],
    first: int | None,
    covariates: Sequence[str] | None,
) -> Data:
    covariates = [covariates] if isinstance(covariates, str) else covariates
    chooses = any(item.name == "covariates" for item in inputs_of(reader.function))
    if chooses and covariates is not None:
        options = options | {"covariates": list(covariates)}
    try:
        # Sums of absurd numbers overflow; the data types then refuse what is not finite.
        with np.errstate(all="ignore"):
            data = reader.function(source, **options)
    except InputError as error:
        raise type(error)(" ".join([str(error), *_other_sheets(source), *notes])) from None
    except Exception as error:
        if reader is _TABLE:
            raise
        raise PluginError(
            f"{_blame(reader)} failed on {source.name}. {type(error).__name__}: {error}"
        ) from error
    if not isinstance(data, Counts | Times):
        raise PluginError(f"{_blame(reader)} must return Counts or Times, not {type(data)}.")
    if covariates is not None and not chooses:
        data = _with_only(data, covariates)
    about = ["simulated data"] * source.name.startswith(EXAMPLE) + [data.description]
    if first is not None and first != data.n:
        about.append(f"only the first {first} of {data.n:,} rows")
    data = replace(
        data,
        name=source.name if data.name == "data" else data.name,
        description="; ".join(filter(None, about)),
        notes=(*data.notes, *notes),
    )
    data = data if first is None else data.first(first)
    if not data.failures:
        raise InputError(f"{data.name} has no failures in its {data.n:,} rows, so nothing to fit.")
    return data


def _other_sheets(source: Source) -> list[str]:
    with contextlib.suppress(InputError):
        if source.sheet is None and (others := sheets(source)[1:]):
            return [f"For another sheet, give --sheet with one of: {listing(others, 50)}."]
    return []


def _with_only(data: Data, names: Sequence[str]) -> Data:
    known = {fold(name): name for name in data.covariates}
    for name in names:
        if fold(name) not in known:
            raise InputError(
                f"{data.name} has no covariate {quote(name)}. "
                f"It has: {listing(data.covariates) or 'none'}."
            )
    chosen = [known[fold(name)] for name in names]
    return replace(data, covariates={name: data.covariates[name] for name in chosen})
