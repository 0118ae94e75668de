"""The columns of tracker exports, and how to know an export."""

import re

from covrel_core import InputError, Source, Table

# Each field's names, the best first. `Table.find` ignores case, spaces and punctuation.
_NAMES = {
    "created": (
        "Opened, opendate, creation_time, creation_ts, Created, Created At, Created At (UTC), "
        "Created On, Created Date, Creation Date, Date Created, Open Date, Opened At, Opened On, "
        "Date Opened, Reported, Reported At, Reported On, Date Reported, Reported Date, Submitted, "
        "Date Submitted, Filed, Date Found, Found On, Detected On, Date Detected, Failure Date, "
        "Erstellt, Création, Creada"
    ),
    "resolved": (
        "Resolved, resolutiondate, cf_last_resolved, Last Resolved, Resolved At, Resolved On, "
        "Resolved Date, Date Resolved, Closed At, Closed At (UTC), Closed On, Closed Date, "
        "Date Closed, Fixed On, Date Fixed, Closed, Fixed, Erledigt"
    ),
    "changed": (
        "Changed, changeddate, last_change_time, Updated, Updated At, Updated At (UTC), "
        "Updated On, Changed Date, Last Updated, Modified, Aktualisiert"
    ),
    "id": "Bug ID, Issue key, URL, Issue ID, Defect ID, ID, Key, Number, IID, #",
    "type": "Issue Type, Work Type, Work Item Type, Bug Type, Type, Tracker, Kind, Vorgangstyp",
    "severity": "Severity, bug_severity",
    "status": "Status, bug_status, State",
    "resolution": "Resolution, State Reason, Lösung",
    "assignee": "Assignee Username, Assignee, assigned_to, Assignees, Owner, Bearbeiter",
    "labels": "Labels, Label, Keywords, Tags",
    "summary": "Summary, short_desc, Title, Subject, Description",
}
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
_ID = re.compile(r"(?i:(\b|_)(id|key))$|[a-z]I[dD]$")
_SERIAL = re.compile(r"(\b|_)(no|nr|number)\.?$|#$", re.IGNORECASE)


def find(table: Table, field: str) -> str | None:
    """The column of a field. Jira's API keeps all of them under `fields`."""
    names = _NAMES[field].split(", ")
    if field == "id" and table.find("Bug ID", "Issue key") is None and tracker(table) is None:
        names.remove("URL")  # only GitHub and GitLab use it for the report's own address
    return table.find(*names, *(f"fields.{name}" for name in names))


def tracker(table: Table) -> str | None:
    """The tracker whose own columns the table has."""
    if table.find("Bug ID") and table.find("Resolution", "bug_status", "changeddate", "opendate"):
        return "Bugzilla"
    if table.find("Issue key", "fields.issuetype", "fields.summary"):
        return "Jira"
    if table.find("Author Username", "Created At (UTC)") and table.find("Title"):
        return "GitLab"
    if table.find("number") and table.find("title", "labels", "stateReason"):
        return "GitHub"
    return None


def accepts(source: Source) -> bool:
    """Whether each row is one report, and not a count for a date."""
    table = source.table()
    if tracker(table):
        return True
    if (created := _created(table)) is None or table.holds(created) == "text":
        return False
    others = [c for c in table.columns if c != created and not _is_id(table, c)]
    numeric = [column for column in others if table.holds(column) == "numbers"]
    if any(_COUNT.search(column) and not _is_prose(table, column) for column in others):
        return False
    described = len(others) < len(table.columns) - 1 or any(
        find(table, field) for field in ("summary", "status", "severity")
    )
    if created == find(table, "created") and described:
        return True
    return not numeric and table.holds(created) == "dates"


def _is_id(table: Table, column: str) -> bool:
    if _ID.search(column):
        return True
    alone = column.lower() in ("bug", "defect", "issue", "ticket") and find(table, "created")
    if not (alone or _SERIAL.search(column)):
        return False
    # "Bug" and "Number" may as well be counts, unless they look like serial numbers.
    ids = [(len(cell), cell) for row in table.lists(column) for cell in row]
    return len(set(ids)) == len(ids) if alone else ids == sorted(set(ids))


def _is_prose(table: Table, column: str) -> bool:
    """Whether a column named like "Defect" describes one, and does not count them."""
    cells = [cell for row in table.lists(column) for cell in row]
    return table.holds(column) == "dates" or 2 * sum(c[0].isdigit() for c in cells) < len(cells)


def created_column(table: Table, given: str | None) -> str:
    if given:
        return table.column(given)
    if created := _created(table):
        return created
    name = tracker(table)
    what = f"This {name} export" if name else "The table"
    raise InputError(
        f"{table.name}: {what} does not say when each report was created. "
        f"{_HOW_TO_ADD.get(name or '', 'Add a column Created.')} "
        "If a column of another name holds that date, give --created COLUMN."
    )


def _created(table: Table) -> str | None:
    if created := find(table, "created"):
        return created
    plain = table.find("Date", "Timestamp", "Datetime", "Found", "Failure Time", "Time")
    return plain if plain and table.holds(plain) == "dates" else None
