"""Finds the columns of an export, by name or else by what they hold, and knows an export."""

import functools
import re
from collections.abc import Iterable, Iterator, Mapping
from typing import Literal, TypeAlias

import numpy as np
from covrel_core import InputError, Table

from . import _vocabulary as words
from ._calendar import DAY, readable_dates
from ._vocabulary import plain
from ._wording import option

Tracker: TypeAlias = Literal["Bugzilla", "Jira", "GitHub", "GitLab"]
Fields: TypeAlias = Mapping[str, str]  # the column of each field that the export has

_HOW_TO_ADD = {
    "Bugzilla": "In the search results choose Change Columns, add Opened, and export again; or add "
    "opendate to columnlist in the address.",
    "Jira": "In the issue search add Created under Columns and export the current fields again, "
    "or export all fields.",
    "GitLab": "Export the issues again with Export as CSV, and keep the column Created At (UTC).",
    "GitHub": "Add createdAt to the fields of `gh issue list --json`; from the REST API, keep "
    "created_at.",
}
_COUNT = re.compile(r"count|total|^fc$|fault|failure|defect|bug|error|issues", re.IGNORECASE)
_ABOUT_ONE_REPORT = re.compile(
    r"(\w+ )?(comment|note|vote|watch|merge request|attachment|reaction)\w* ?(count|total)|"
    r"(defect|bug|error|fault|failure) (severity|priority|summary|description|title|type|status)|"
    r".*(account|discount|country|county).*"
)
_NO_AMOUNT = re.compile(r"(defect |bug )?(severity|priority)|seq(uence)?|serial|index")
_ID = re.compile(r"(?i:(\b|_)(id|key)\.?)$|[a-z]I[dD]$")
_SERIAL = re.compile(r"(\b|_)(no|nr|number)\.?$|#$", re.IGNORECASE)
_KEY = re.compile(r"([A-Z][A-Z\d_]*)-(\d{1,9})")
_LATER_DATE = re.compile(
    r"updat|chang|modif|clos|resol|fix|due|view|target|verif|releas|deadline|last|\bend|week|month"
)
_SAMPLE = 300


def _squeezed(name: str) -> str:
    return plain(name).replace(" ", "") or name


@functools.cache
def _spellings(names: str) -> list[str]:
    return list(map(_squeezed, names.split(", ")))


def named(table: Table, names: str) -> str | None:
    """The column with the first of these `names`. APIs keep them under a prefix such as fields."""
    columns = _by_spelling(table.columns)
    return next(filter(None, map(columns.get, _spellings(names))), None)


@functools.lru_cache(maxsize=16)
def _by_spelling(columns: tuple[str, ...]) -> dict[str, str]:
    prefix = re.compile(r"^(fields|data|node)\.(System\.)?")
    inner = {_squeezed(prefix.sub("", column)): column for column in columns[::-1]}
    return inner | {_squeezed(column): column for column in columns[::-1]}


def cells(table: Table, column: str | None) -> list[str]:
    """The first value of a column in each row; empty where the export lacks it."""
    try:
        return table.text(column) if column else [""] * len(table)
    except InputError:  # the name heads several columns
        return [row[0] if row else "" for row in table.lists(column or "")]


def sample(table: Table) -> Table:
    """Enough rows, evenly spaced, to tell what a column holds."""
    return table.take(range(0, len(table), len(table) // _SAMPLE + 1))


def tracker_of(table: Table) -> Tracker | None:
    """The tracker whose own columns the table has."""
    if named(table, "Bug ID") and table.find("Resolution", "bug_status", "changeddate", "opendate"):
        return "Bugzilla"
    if named(table, "creation_time") and named(table, "last_change_time, assigned_to, is_open"):
        return "Bugzilla"
    if named(table, words.JIRA_KEYS) or table.find("fields.issuetype", "fields.summary"):
        return "Jira"
    if named(table, "Author Username, Created At (UTC), iid") and named(table, "Title"):
        return "GitLab"
    if named(table, "number") and named(table, "title, labels, stateReason"):
        return "GitHub"
    key = _key_column(table)
    return "Jira" if key and (named(table, "Issue Type") or _jira_type(table, key)) else None


def fields_of(table: Table, tracker: Tracker | None) -> dict[str, str]:
    """The column of each field. That of the creation date is found here by its name alone."""
    found = {field: named(table, names) for field, names in words.COLUMNS.items()}
    if tracker not in ("GitHub", "GitLab"):  # only they use URL for the report's own address
        found["id"] = named(table, words.COLUMNS["id"].replace("URL, ", ""))
    found["id"] = found["id"] or _key_column(table)
    if found["type"] is None and tracker in ("Jira", None):
        found["type"] = _types(table, found.values()) or _jira_type(table, found["id"])
    return {field: column for field, column in found.items() if column}


def _key_column(table: Table) -> str | None:
    """The column of keys such as SHOP-12."""
    top = table.take(range(min(len(table), 30)))
    for column in table.columns[:8]:
        keys = list(filter(None, cells(top, column)))
        if 2 * len(set(keys)) > max(len(keys), 4) and all(map(_KEY.fullmatch, keys)):
            return column
    return None


def _types(table: Table, taken: Iterable[str | None]) -> str | None:
    """A column of any name that holds mostly types, such as Bug and Task."""
    for column, values in calling_some_bugs(table, taken):
        bugs = sum(value in words.JIRAS_BUG for value in values)
        work = sum(value in words.NOT_BUGS for value in values)
        if bugs == len(values) or (work and 2 * (bugs + work) > len(values)):
            return column
    return None


def calling_some_bugs(table: Table, taken: Iterable[str | None]) -> Iterator[tuple[str, list[str]]]:
    """Each column that is not `taken` and has few values, Bug among them; with a sample of it."""
    table, others = sample(table), set(taken)
    for column in (column for column in table.columns if column not in others):
        distinct = set(values := cells(table, column))
        if len(distinct) <= 30 and any(value in words.JIRAS_BUG for value in distinct):
            yield column, values


def _jira_type(table: Table, key: str | None) -> str | None:
    """In every language, Jira puts a number after the key, and the type before or after the two."""
    if key is None or _squeezed(key) == "issuekey":
        return None
    table, at = sample(table), table.columns.index(key)
    ids = cells(table, table.columns[at + 1]) if at + 1 < len(table.columns) else [""]
    if len(set(ids)) < len(ids) or not all(cell.isdigit() and len(cell) > 4 for cell in ids):
        return None
    known = {named(table, names) for names in words.COLUMNS.values()} - {
        named(table, words.COLUMNS["type"])
    }
    for column in (*table.columns[max(at - 1, 0) : at], *table.columns[at + 2 : at + 3]):
        values = cells(table, column)
        repeating = all(values) and 2 * len(set(values)) <= len(values)
        if repeating and column not in known and table.holds(column) == "text":
            return column
    return None


def lists_reports(table: Table) -> bool:
    """Whether each row is one report, and not a count for a date."""
    if tracker_of(table):
        return True
    fields, few = fields_of(table, None), sample(table)
    created = fields.get("created") or _plain_date(few)
    if created and not _may_hold_dates(few, created):
        return False
    ids = {column for column in table.columns if _is_id(table, column)}
    if (key := fields.get("id")) and not _SERIAL.search(key) and _identifies(few, key):
        ids.add(key)
    others = {c: _holds(few, c) for c in table.columns if c != created and c not in ids}
    if any(_is_count(few, column) for column in others):
        return False
    described = fields.keys() & {"summary", "status", "severity"}
    if "created" in fields and (ids or described):
        return True
    if not (created or ("dates" in others.values() and (ids or described or "type" in fields))):
        return False
    numeric = [c for c, kind in others.items() if kind == "numbers"]
    if "text" not in others.values():
        return not numeric and created is not None and few.holds(created) == "dates"
    if "created" in fields or described or "type" in fields:
        numeric = [
            c
            for c in numeric
            if not (_NO_AMOUNT.fullmatch(plain(c)) or _numbers_the_rows(table, c))
        ]
    return not numeric or (bool(ids) and "summary" in described and len(described) > 1)


def _holds(table: Table, column: str) -> str:
    """As `Table.holds`, but a spreadsheet's serial numbers under a name with Date are dates."""
    kind = table.holds(column)
    serial = kind == "numbers" and "date" in plain(column).split()
    return "dates" if serial and _may_hold_dates(table, column) else kind


def _may_hold_dates(table: Table, column: str) -> bool:
    """Long numbers may be serial dates; short ones under Reported or Raised are counts."""
    kind = table.holds(column)
    return kind != "text" and (kind != "numbers" or max(map(len, cells(table, column))) > 4)


def _identifies(table: Table, column: str) -> bool:
    return table.holds(column) == "text" or len(set(cells(table, column))) == len(table)


def _is_id(table: Table, column: str) -> bool:
    if _ID.search(column):
        return True
    alone = column.lower() in ("bug", "defect", "issue", "ticket")
    alone = alone and bool(named(table, words.COLUMNS["created"]))
    if not (alone or _SERIAL.search(column)):
        return False
    # "Bug" and "Number" may as well be counts, unless they look like serial numbers.
    ids = [(len(cell), cell) for row in table.lists(column) for cell in row]
    return len(set(ids)) == len(ids) if alone else ids == sorted(set(ids))


def _numbers_the_rows(table: Table, column: str) -> bool:
    numbers = [cell.lstrip("0") for cell in cells(table, column) if cell]
    return numbers == [str(number + 1) for number in range(len(numbers))]


def _is_count(table: Table, column: str) -> bool:
    """Whether a column named like "Defects" counts them, and does not describe one."""
    if not _COUNT.search(column) or _ABOUT_ONE_REPORT.fullmatch(plain(column)):
        return False
    filled = [cell for row in table.lists(column) for cell in row]
    return table.holds(column) != "dates" and 2 * sum(c[0].isdigit() for c in filled) >= len(filled)


def _plain_date(table: Table) -> str | None:
    column = table.find("Date", "Timestamp", "Datetime", "Found", "Failure Time", "Time")
    return column if column and table.holds(column) == "dates" else None


def created_column(table: Table, tracker: Tracker | None, fields: Fields) -> tuple[str, bool]:
    """The column of creation dates, and whether it was only inferred from the dates."""
    few = sample(table)
    if created := fields.get("created") or _plain_date(few):
        return created, False
    dated = [
        column
        for column in table.columns
        if column not in fields.values()
        and not _LATER_DATE.search(plain(column))
        and _holds(few, column) == "dates"
    ]
    if inferred := [column for column in dated if _comes_first(few, column, dated, fields)]:
        return inferred[0], True
    what = f"This {tracker} export" if tracker else "The table"
    choices = " or ".join(option("created", column) for column in dated[:6]) or "--created COLUMN"
    raise InputError(
        f"{table.name}: {what} does not say when each report was created. "
        f"{_HOW_TO_ADD.get(tracker or '', 'Add a column Created.')} "
        f"If a column of another name holds that date, give {choices}."
    )


def _comes_first(table: Table, column: str, dated: list[str], fields: Fields) -> bool:
    """Whether a column's dates precede each report's other dates, and rise with the ids."""
    ids = cells(table, fields.get("id"))
    if firsts := {name: row for row, name in list(enumerate(ids))[::-1] if name}:
        table = table.take(firsts[name] for name in sorted(firsts, key=lambda x: (len(x), x)))
    if sum(map(bool, cells(table, column))) < 0.9 * len(table):
        return False
    moments = readable_dates(table, column)
    rivals = {*dated, fields.get("resolved", column), fields.get("changed", column)} - {column}
    if any(np.mean(moments > readable_dates(table, rival)) > 0.05 for rival in rivals):
        return False
    return not firsts or bool(np.sum(np.diff(moments) < -DAY) < 0.15 * len(table))
