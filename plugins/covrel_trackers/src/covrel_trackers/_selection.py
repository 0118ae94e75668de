"""Which rows count as defects."""

import functools
import re
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
from covrel_core import InputError, NoFailuresError, Statement, Table

from . import _vocabulary as words
from ._calendar import readable_dates
from ._columns import cells, sample
from ._export import Export
from ._report_types import possible_types
from ._vocabulary import plain
from ._wording import several, shown

_LABEL_GROUP = re.compile(r"^(type|kind|status|resolution|triage|issue|[tcr]) ")
_PROSE = re.compile(r"summary|title|descr|subject|headline")
_CONTINUING = "continuing the row above"


class Selection:
    """The rows that are still kept, with how many were left out for each reason."""

    def __init__(self, table: Table, export: Export) -> None:
        self.table, self.export = table, export
        self.left_out: Counter[str] = Counter()
        self.reports = len(table)

    def drop(self, reasons: Iterable[str]) -> None:
        """Leave out each row whose reason is not empty."""
        reasons = list(reasons)
        self.left_out.update(filter(None, reasons))
        self.table = self.table.without(reasons)

    def choose(self, where: Sequence[str], labels: Sequence[str], keep_all: bool) -> None:
        """Keep the defects that the options ask for, each once."""
        self._drop_continuations()
        chosen = self.table.where(where)
        self.left_out["by --where"] = len(self.table) - len(chosen)
        self.table = chosen
        if labels:
            self._keep_labelled(labels)
        self._drop_repeats()
        types = self.export.types
        # A user who names the types has said which are defects.
        named = {self.table.find(c.split("=")[0]) for c in where if "!=" not in c} - {None}
        any_type = keep_all or types.column in named
        self.table.notes += types.account(cells(self.table, types.column), any_type)
        if not keep_all:
            self.table.notes += possible_types(self.table, self.export.fields, named)
            self._drop_other_work(any_type, bool(labels))

    def account(self) -> str:
        """The commonest reasons for leaving rows out, with their counts."""
        ranked = sorted((+self.left_out).items(), key=lambda item: (-item[1], item[0]))
        parts = [f"{number:,} {why}" for why, number in ranked[:10]]
        if others := sum(number for _, number in ranked[10:]):
            parts.append(f"{others:,} others")
        return ", ".join(parts)

    def _cells(self, field: str) -> list[str]:
        return self.export.cells(self.table, field)

    def _drop_continuations(self) -> None:
        """Under merged cells, a defect's further rows have no date and no id of their own."""
        dates = self._cells("created")
        if all(dates):
            return
        ids, summaries = self._cells("id"), self._cells("summary")
        own = ids if any(ids) else summaries if any(summaries) else ["unknown"] * len(ids)
        continuing = [
            not date and (not name or (any(ids) and name == above))
            for date, name, above in zip(dates, own, ["", *ids[:-1]], strict=True)
        ]
        if described := sum(c and bool(s) for c, s in zip(continuing, summaries, strict=True)):
            text = (
                f"Taken to continue the row above: {several(described, 'row')} with a summary, "
                "but no date or id. If any is a defect of its own, give it a date."
            )
            self.table.notes.append(Statement("data.skipped", text, "doubt"))
        self.drop(_CONTINUING * flag for flag in continuing)
        self.reports = len(self.table)
        if not self.table:
            raise InputError(f"{self.table.name}: no row has a date. Fill in the dates.")

    def _labels(self) -> list[tuple[str, ...]]:
        """GitLab and Bugzilla list labels in one cell; Jira and JSON in several."""
        column = self.export.fields.get("labels")
        rows = self.table.lists(column) if column else [()] * len(self.table)
        split = {row: tuple(filter(None, re.split(r"\s*,\s*", ",".join(row)))) for row in set(rows)}
        return [split[row] for row in rows]

    def _keep_labelled(self, wanted: Sequence[str]) -> None:
        labels, needed = self._labels(), set(map(plain, wanted))
        self.drop("" if needed <= set(map(plain, found)) else "by --label" for found in labels)
        if not self.table:
            usual = Counter(label for found in labels for label in found).most_common(12)
            have = f"The usual ones are: {', '.join(repr(label[:40]) for label, _ in usual)}."
            raise InputError(
                f"{self.table.name}: no report has the label {' and '.join(map(repr, wanted))}. "
                + (have if usual else "The export has no labels; add them, or use --where.")
            )

    def _drop_repeats(self) -> None:
        """Each report once, in its latest state, where exports that overlap were joined."""
        ids = self._cells("id")
        if len(set(ids)) == len(ids) or not any(ids):
            return
        telling = map(self.table.lists, (self.export.fields["created"], *self._telling_columns()))
        keys = list(zip((name or row for row, name in enumerate(ids)), *telling, strict=True))
        order: Iterable[int] = range(len(keys))
        if changed := self.export.fields.get("changed"):
            order = np.argsort(readable_dates(self.table, changed).astype(int), kind="stable")
        latest = set({keys[row]: row for row in order}.values())
        self.drop("" if row in latest else "repeated" for row in range(len(keys)))
        ids = list(filter(None, self._cells("id")))
        if reused := [name for name, rows in Counter(ids).items() if rows > 1]:
            text = (
                f"Rows that differ share an id, such as {shown(reused[0])}, and each counts as a "
                f"defect: {len(ids):,} rows have {len(set(ids)):,} ids. If they are events in the "
                "life of one defect, choose the opening ones with --where COLUMN=VALUE."
            )
            many = 4 * len(reused) > len(set(ids))
            self.table.notes.append(
                Statement("data.reused_ids", text, "warning" if many else "doubt")
            )

    def _telling_columns(self) -> list[str]:
        """Those that tell two defects with the same id and date apart."""
        fields, table = self.export.fields, self.table
        if self.export.tracker and all(":" in cell for cell in self._cells("created")):
            return []  # a tracker reuses no id within a minute, but a summary may be edited
        prose = [c for c in table.columns if c == fields.get("summary") or _PROSE.search(plain(c))]
        changing = {column for field, column in fields.items() if field != "type"}
        few = sample(table)
        return prose or [c for c in table.columns if c not in changing and few.holds(c) == "text"]

    def _drop_other_work(self, any_type: bool, labelled: bool) -> None:
        table, export = self.table, self.export
        pull = next((c for c in table.columns if plain(c).startswith("pull request")), None)

        # Jira's labels and Bugzilla's keywords describe a bug; they do not say whether it is one.
        by_label = not labelled and (
            export.tracker == "GitHub" or "resolution" not in export.fields
        )
        kinds = self._cells("type")
        reports = zip(
            (any_type or kind in export.types.defects for kind in kinds),
            kinds,
            *map(self._cells, ("severity", "resolution", "status")),
            self._labels() if by_label else [()] * len(table),
            strict=True,
        )
        reasons = (_why_no_defect(*report) for report in reports)
        links = zip(cells(table, pull), self._cells("duplicate of"), reasons, strict=True)
        self.drop("pull request" if p else "duplicate" if d else why for p, d, why in links)
        if not self.table:
            raise NoFailuresError(
                f"{table.name}: no report counts as a defect ({self.account()}). "
                "Give --keep-all to keep them."
            )
        if dropped := len(table) - len(self.table):
            text = f"--keep-all also keeps the reports that are no defect ({dropped:,})."
            self.table.notes.append(Statement("data.skipped", text))


@functools.lru_cache(maxsize=4096)
def _why_no_defect(
    counts: bool, kind: str, severity: str, resolution: str, status: str, labels: tuple[str, ...]
) -> str:
    """Why a report is no defect; empty if it is one. `counts` says whether its `kind` does."""
    if not counts:
        return shown(kind).lower() or "other type"
    if severity in words.NOT_BUGS:
        return shown(severity).lower()
    names = sorted(_LABEL_GROUP.sub("", plain(label)) for label in labels)
    if not any(map(words.BUG_LABELS.occur_in, [kind, *names])):
        for name in names:
            if name in words.NOT_BUGS:
                return name
    return next((shown(x).lower() for x in (resolution, status, *names) if x in words.REJECTED), "")
