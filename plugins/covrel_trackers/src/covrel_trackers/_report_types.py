"""Which values of an export's type column are defects."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, Self

from covrel_core import Statement, Table

from . import _vocabulary as words
from ._columns import Fields, Tracker, calling_some_bugs, cells, named
from ._wording import option, shown, tallied


@dataclass(frozen=True)
class Types:
    column: str | None
    defects: frozenset[str]  # the values that are kept
    unknown: frozenset[str]  # those whose names mean nothing to us, kept or not
    severity: Literal["doubt", "warning"] = "doubt"  # of keeping unknown ones

    @classmethod
    def of(cls, table: Table, column: str | None, tracker: Tracker | None) -> Self:
        values = frozenset(cells(table, column))
        bugs = frozenset(filter(words.BUGS.occur_in, values)) | {""}
        wishes = frozenset(filter(words.WISHES.occur_in, values - bugs))
        if column and column == named(table, words.KINDS_OF_DEFECT):
            return cls(column, values - wishes, frozenset())
        work = wishes | {v for v in values - bugs if v in words.NOT_BUGS or words.TASKS.occur_in(v)}
        unknown = frozenset(v for v in values - bugs - work if v not in words.ANY_WORK)
        # Where some reports are typed Bug the rest are not; elsewhere a type may be a kind of bug.
        the_bug = words.JIRAS_BUG if tracker == "Jira" else words.THE_BUG
        if any(value in the_bug for value in values):
            return cls(column, bugs, unknown)
        return cls(column, values - work, unknown, "warning" if tracker else "doubt")

    def account(self, values: list[str], all_kept: bool) -> list[Statement]:
        """Which of the `values` were kept and which left out, and any doubt about that."""
        if self.column is None or not any(values):
            return []
        counts = Counter(values)
        kept = Counter({v: n for v, n in counts.items() if all_kept or v in self.defects})
        text = f"By {shown(self.column)}, kept: {tallied(kept) or 'none'}"
        text += f"; left out: {tallied(counts - kept)}." if counts - kept else "."
        unknown = [value for value, _ in counts.most_common() if value in self.unknown]
        if all_kept or not unknown:
            return [Statement("data.types", text)]
        names = ", ".join(map(shown, unknown[:8])) + " and others" * (len(unknown) > 8)
        counted = unknown[0] in kept
        chosen = [*(value for value in kept if value not in unknown), unknown[0]]
        if counted and len(chosen) > 1:
            chosen.pop()
        lists = chosen if any("," in value or not value for value in chosen) else [",".join(chosen)]
        choice = " ".join(option("where", f"{self.column}={value}") for value in lists)
        text += (
            f" covrel cannot tell whether these are defects: {names}. "
            f"To choose the types that count, name them, as in {choice}."
        )
        return [Statement("data.types", text, self.severity if counted else "doubt")]


def possible_types(table: Table, fields: Fields, chosen: set[str | None]) -> Iterator[Statement]:
    """Without a column of types, one that calls only some reports bugs is worth a question."""
    if "type" in fields:
        return
    for column, values in calling_some_bugs(table, {*fields.values(), *chosen}):
        if bug := next((value for value in values if value in words.THE_BUG), None):
            text = (
                f"Every report counts, whatever its {shown(column)}: "
                f"{tallied(Counter(cells(table, column)))}. If only some are defects, name them, "
                f"as in {option('where', f'{column}={bug}')}."
            )
            yield Statement("data.types", text, "doubt")
