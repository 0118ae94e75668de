"""Signs that an export lacks reports: a tracker's cap, missing pages, or one state only."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from covrel_core import Source, Statement, Table

from . import _xml_exports
from ._closing import States
from ._columns import Fields, Tracker, cells

_TOGETHER = "give the files together with --join"
_CAPS = {
    "Jira": (1000, 10_000),
    "Bugzilla": (500, 10_000),
    "GitHub": (),
    "GitLab": (),
}
_API_CAPS = {"Jira": (50, 100), "Bugzilla": (), "GitHub": (30, 100, 1000), "GitLab": (20, 30, 100)}
_GITLAB_BYTES = range(14_900_000, 16_000_000)  # it stops at the row that passes 15 MB
_THE_REST = {
    "Jira": f"Export the rest, in ranges of the creation date, and {_TOGETHER}.",
    "Bugzilla": "Add limit=0 to the address; past 10,000, export in ranges of the creation date, "
    f"and {_TOGETHER}.",
    "GitHub": "Use `gh issue list --state all --limit 100000`, or `gh api --paginate` with "
    "state=all.",
    "GitLab": "Use `glab api --paginate`; or export open and closed issues apart, and "
    f"{_TOGETHER}.",
}
_TOTALS = ("total", "total_count", "total_matches", "totalCount")
_FEWEST_FOR_ONE_STATE = 20


@dataclass(frozen=True)
class _Page:
    reports: int
    total: int | None = None  # as the page states it
    more: bool | None = None  # whether it says that another follows


def warnings(
    source: Source, table: Table, tracker: Tracker | None, fields: Fields, states: States | None
) -> Iterator[Statement]:
    files = list(_files(source))
    pages = [page for file in files for page in _pages(file)]
    ids = cells(table, fields.get("id"))
    distinct = len(set(ids)) if all(ids) else len(ids)
    stating = any(page.total is not None or page.more is not None for page in pages)
    if sign := _stated(pages, distinct):
        text = f"{sign} Fetch every page, and {_TOGETHER}."
        yield Statement("data.incomplete", text, "warning")
    elif tracker and not stating and (sign := _capped(files, tracker)):
        text = f"{sign}, so reports are probably missing. {_THE_REST[tracker]}"
        yield Statement("data.incomplete", text, "warning")
    if tracker and states and distinct >= _FEWEST_FOR_ONE_STATE:
        yield from _one_state(set(states.closed.values()), tracker)


def _files(source: Source) -> Iterator[Source]:
    for part in source.parts:
        yield from _files(part)
    if not source.parts:
        yield source


def _is_json(file: Source) -> bool:
    return bool(re.match(rb"[\xef\xbb\xbf\xff\xfe\0\s]*([\[{]|//|```)", file.content))


def _pages(file: Source) -> list[_Page]:
    """What a file says of the search that it answers."""
    if _xml_exports.accepts(file):
        return [_Page(len(file.table()), _xml_exports.stated_total(file))]
    if not _is_json(file) or not re.search(r'"(total|isLast|nextPageToken)', text := file.text()):
        return []
    return [page for document in _documents(text) if (page := _envelope(document))]


def _documents(text: str) -> Iterator[object]:
    decoder, opening, at = json.JSONDecoder(strict=False), re.compile(r"[\[{]"), 0
    while start := opening.search(text, at):
        try:
            document, at = decoder.raw_decode(text, start.start())
        except ValueError:  # CSV whose first cell opens with a bracket
            return
        yield from document if isinstance(document, list) else [document]


def _envelope(document: object) -> _Page | None:
    if not isinstance(document, dict):
        return None
    keys = ("issues", "bugs", "items", "values", "data")
    records = next((document[key] for key in keys if isinstance(document.get(key), list)), None)
    if records is None:
        return None
    stated = (re.match(r"\d{1,9}", str(document.get(key))) for key in _TOTALS)
    total = next((int(number[0]) for number in stated if number), None)
    more = bool(document.get("nextPageToken")) or document.get("isLast") is False
    return _Page(len(records), total, more if more or "isLast" in document else None)


def _stated(pages: list[_Page], distinct: int) -> str:
    held: Counter[int] = Counter()
    for page in pages:  # pages that state different totals answer different searches
        held[page.total or 0] += page.reports
    for total, reports in held.items():
        if (found := min(reports, distinct)) < total:
            return f"The export holds {found:,} of the {total:,} reports that it states."
    if pages and all(page.more for page in pages):
        return f"The export holds {distinct:,} reports, and states that more pages follow."
    return ""


def _capped(files: list[Source], tracker: Tracker) -> str:
    """A last page is shorter than the cap, so one short file clears them all."""
    full = any(len(file.content) in _GITLAB_BYTES and not _is_json(file) for file in files)
    if tracker == "GitLab" and full:
        return "The export has the size of GitLab's limit, 15 MB"
    caps = (*_CAPS[tracker], *(_API_CAPS[tracker] if _is_json(files[0]) else ()))
    sizes = {len(file.table()) for file in files}
    if len(sizes) > 1 or (size := sizes.pop()) not in caps:
        return ""
    what = "Each file" if len(files) > 1 else "The export"
    return f"{what} holds exactly {size:,} reports, a limit at which {tracker} cuts it off"


def _one_state(closed: set[bool | None], tracker: Tracker) -> Iterator[Statement]:
    again = "Export open and closed reports alike"
    again += ", as with `gh issue list --state all`." if tracker == "GitHub" else "."
    if closed == {False}:
        text = f"Every report is open. If closed ones were left out, growth is hidden. {again}"
        yield Statement("data.incomplete", text, "warning")
    elif closed == {True}:
        text = (
            "Every report is closed. If open ones were left out, the latest weeks look quieter "
            f"than they were. {again}"
        )
        yield Statement("data.incomplete", text, "doubt")
