"""What is known of an export as a whole, whichever of its rows are chosen."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np
from covrel_core import Source, Statement, Table

from . import _caps, _closing, _columns, _odd_dates
from ._calendar import Moments, readable_dates
from ._report_types import Types

# Under --by, each of up to 1,000 groups asks about the same export.
_KNOWN: "WeakKeyDictionary[Source, dict[str | None, Export]]" = WeakKeyDictionary()


@dataclass(frozen=True)
class Export:
    tracker: _columns.Tracker | None
    fields: _columns.Fields
    types: Types
    states: _closing.States | None
    latest: np.datetime64  # the last report of any kind; NaT if no date can be read
    lone_dates: list[_odd_dates.LoneDate]
    notes: list[str]

    def cells(self, table: Table, field: str) -> list[str]:
        """A field's value in each row of `table`; empty where the export lacks it."""
        return _columns.cells(table, self.fields.get(field))


def export_of(source: Source, created: str | None) -> Export:
    known = _KNOWN.setdefault(source.whole, {})
    if created not in known:
        known[created] = _examine(source.whole, created)
    return known[created]


def _examine(source: Source, created: str | None) -> Export:
    table = source.table()
    tracker = _columns.tracker_of(table)
    fields = _columns.fields_of(table, tracker)
    column, inferred = (
        (table.column(created), False)
        if created
        else _columns.created_column(table, tracker, fields)
    )
    fields["created"] = column
    moments: Moments = readable_dates(table, column)
    states = _closing.states_of(table, fields)
    notes: list[str] = [*_caps.warnings(source, table, tracker, fields, states)]
    if inferred:
        text = (
            f"No column is named as the creation date, so {column} is taken for it. If another "
            "holds the day on which each defect was found, give --created COLUMN."
        )
        notes.append(Statement("data.created", text, "doubt" if tracker else "note"))
    return Export(
        tracker,
        fields,
        Types.of(table, fields.get("type"), tracker),
        states,
        np.fmax.reduce(moments),
        _odd_dates.lone_dates(table, column, moments),
        notes,
    )
