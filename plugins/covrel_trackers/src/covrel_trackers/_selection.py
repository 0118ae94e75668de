"""Which reports count as defects."""

import functools
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from covrel_core import InputError, Table

from ._columns import find

_BUG = re.compile(r"\b(bugs?|defects?|faults?|incident|problem|regression|crash|vulnerability)\b")
_NOT_BUGS = re.compile(
    r"enhancement|improvement|(new )?feature( request)?|wish(list)?|(user )?story|epic|"
    r"(sub ?)?task|question|support|documentation|docs|change request|test case"
)
_REJECTED = re.compile(
    r"duplicated?|invalid|rejected|works ?for ?me|not ?a ?(bug|problem|defect)|"
    r"(cannot|can t|could not|unable to) reproduce|(not |non |un|ir)reproducible|"
    r"(works )?as (designed|intended)|by design|duplikat|nicht reproduzierbar"
)
_LABEL_GROUP = re.compile(r"^(type|kind|status|resolution|triage|issue|[tcr]) ")


@functools.lru_cache(maxsize=4096)
def plain(value: str) -> str:
    """A keyword as lower-case words."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", value).casefold()))


def cells(table: Table, field: str) -> list[str]:
    """The first value of a field in each row; empty where the export lacks it."""
    column = find(table, field)
    return [row[0] if row else "" for row in table.lists(column)] if column else [""] * len(table)


def labels_of(table: Table) -> list[tuple[str, ...]]:
    """GitLab and Bugzilla list labels in one cell; Jira and JSON in several."""
    column = find(table, "labels")
    rows = table.lists(column) if column else [()] * len(table)
    split = {row: tuple(filter(None, re.split(r"\s*,\s*", ",".join(row)))) for row in set(rows)}
    return [split[row] for row in rows]


def with_labels(table: Table, wanted: Sequence[str]) -> Table:
    """The reports that have every wanted label."""
    labels, needed = labels_of(table), set(map(plain, wanted))
    rows = [row for row, found in enumerate(labels) if needed <= set(map(plain, found))]
    if not rows:
        usual = Counter(label for found in labels for label in found).most_common(12)
        have = f"The usual ones are: {', '.join(repr(label[:40]) for label, _ in usual)}."
        raise InputError(
            f"{table.name}: no report has the label {' and '.join(map(repr, wanted))}. "
            + (have if usual else "The export has no labels; add them, or use --where.")
        )
    return table.take(rows)


def without_repeats(table: Table, created: str) -> Table:
    """Each report once, where exports that overlap were joined."""
    ids = cells(table, "id")
    if not all(ids):
        return table
    # An id alone may recur when several projects share a file.
    keys = zip(ids, table.text(created), cells(table, "summary"), strict=True)
    rows = {key: row for row, key in enumerate(keys)}
    return table.take(sorted(rows.values()))


def reasons_to_drop(table: Table, labelled: bool) -> list[str]:
    """For each report, why it is no defect; empty if it is one.

    Labels drop nothing once the user has chosen by label.
    """
    pull = next((c for c in table.columns if plain(c).startswith("pull request")), None)
    pulls = map(bool, table.lists(pull)) if pull else [False] * len(table)
    types = cells(table, "type")
    # Where some reports are typed Bug the rest are not; elsewhere a type may be a kind of bug.
    typed = not {"bug", "defect"}.isdisjoint(map(plain, set(types)))

    @functools.cache
    def reason(
        pull: bool, kind: str, severity: str, resolution: str, status: str, labels: tuple[str, ...]
    ) -> str:
        if pull:
            return "pull request"
        if kind and not _BUG.search(plain(kind)) and (typed or _NOT_BUGS.fullmatch(plain(kind))):
            return plain(kind) or "other type"
        if _NOT_BUGS.fullmatch(plain(severity)):
            return plain(severity)
        names = [_LABEL_GROUP.sub("", plain(label)) for label in labels]
        if not any(map(_BUG.search, [plain(kind), *names])):
            for name in filter(_NOT_BUGS.fullmatch, sorted(names)):
                return name
        return next(filter(_REJECTED.fullmatch, [plain(resolution), plain(status), *names]), "")

    # Jira's labels and Bugzilla's keywords describe a bug; they do not say whether it is one.
    by_label = not labelled and table.find("Resolution") is None
    labels = labels_of(table) if by_label else [()] * len(table)
    others = (cells(table, field) for field in ("severity", "resolution", "status"))
    return list(map(reason, pulls, types, *others, labels))
