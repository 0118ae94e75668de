"""From text or a DataFrame to rows of cells. Every cell is text, without padding."""

import csv
import io
import itertools
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

from ..._kernel.errors import InputError
from .limits import LIMITS, check_size
from .numbers import TWO_WAYS, is_number
from .roles import is_usual

Row: TypeAlias = tuple[str, ...]
TOP = 60  # the rows among which the header is looked for


@dataclass(frozen=True)
class Grid:
    """Rows of any length. `header` is given where the format keeps names apart from values."""

    rows: list[Row]
    header: Row | None = None
    decimal: str | None = "."  # what the format suggests, where no cell settles it


def cell_text(value: Any) -> str:
    """A typed value as text that reads back as the same value."""
    if isinstance(value, float):
        text = str(float(value)).removesuffix(".0")
        return text + "0" if TWO_WAYS.fullmatch(text) else text
    return "" if value is None else str(value).strip()


def collect(name: str, rows: Iterable[Iterable[str]]) -> list[Row]:
    """The rows, within the limits."""
    found: list[Row] = []
    width = filled = 0
    for row in map(tuple, rows):
        # A spreadsheet may save a million empty rows below the data, so these count for less.
        found.append(row if any(row) else ())
        filled += bool(found[-1])
        if len(found[-1]) > width or not len(found) % 1024:
            width = max(width, len(found[-1]))
            size = max(filled - TOP, len(found) // 3)
            check_size(name, rows=size, columns=width, cells=filled * width)
    return found


def from_frame(name: str, frame: Any) -> Grid:
    check_size(name, rows=len(frame), cells=frame.size)
    if any(frame.index.names) or frame.index.dtype.kind == "M" or hasattr(frame.index, "asfreq"):
        frame = frame.reset_index(allow_duplicates=True)
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Grid([tuple(map(cell_text, row)) for row in values], tuple(map(str, frame.columns)))


def from_text(name: str, text: str) -> Grid:
    """JSON records, or delimited text."""
    if re.match(r'\s*(\[\s*[\[{\]]|\{\s*["}]|\[\s*[-\d]|//.*\s*[\[{])', text):
        return _from_json(name, text)
    if re.match(r"\s*<(\?xml|!doctype|html|table|rss)", text, re.IGNORECASE):
        raise InputError(f"{name} is a web page or XML. Export the data as CSV, JSON or xlsx.")
    csv.field_size_limit(max(csv.field_size_limit(), LIMITS["bytes"]))
    declared = re.match(r'"?sep=([,;|\t])"?(?=[\r\n])', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _separator(text[:200_000])
    try:
        rows = collect(name, _split(name, text, separator))
    except InputError:
        # Padding after a closing quote is harmless, unlike a quote that is never closed.
        unpadded, changes = re.subn(rf'" +(?=[{separator}\r\n]|\Z)', '"', text)
        if not changes:
            raise
        rows = collect(name, _split(name, unpadded, separator))
    return Grid(rows, decimal="." if separator in ", " else None)


def _reader(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    lines: Iterable[str] = io.TextIOWrapper(
        io.BytesIO(text.encode(errors="replace")), encoding="utf-8", newline=""
    )
    if separator == " ":
        lines = (line.replace("\t", " ").strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _split(name: str, text: str, separator: str) -> Iterator[Iterable[str]]:
    done = 0
    try:
        for row in _reader(text, separator, strict=True):
            yield map(str.strip, row)
            done += 1
    except csv.Error:
        raise InputError(
            f"{name}, row {done + 1}: a cell opens with a quotation mark and does not end with "
            "one. Close or remove the mark; if the file was cut short, export it again."
        ) from None


def _separator(sample: str) -> str:
    def merit(separator: str) -> tuple[bool, int, int]:
        top = itertools.islice(_reader(sample, separator, strict=False), 2 * TOP)
        rows = [row for row in top if any(row)]
        width, alike = Counter(map(len, rows)).most_common(1)[0] if rows else (0, 0)
        named = [row for row in rows if len(row) > 1 and not any(map(is_number, row))]
        if separator == " ":  # spaces also stand inside names and dates
            return any(len(row) == width for row in named), 0, 0
        usual = max((sum(map(is_usual, row)) for row in named), default=0)
        return width > 1 or usual > 0, min(usual, 2), alike * (width > 1)

    head, *body = sample.strip().splitlines()[: 2 * TOP] or [""]
    if (
        not re.search(r"[,;|\t]", head)
        and "," in sample
        and all(map(is_number, filter(None, body)))
    ):
        return ";"  # one column, whose commas are part of its numbers
    best = max("\t;|,", key=merit)
    return best if merit(best)[0] else " " if merit(" ")[0] else ","


def _from_json(name: str, text: str) -> Grid:
    # Several documents in a row are JSON Lines, or the pages of an API.
    decoder, gap = json.JSONDecoder(strict=False), re.compile(r"(?:\s+|//.*)*+")
    documents, at = [], 0
    try:
        while (at := gap.match(text, at).end()) < len(text):  # type: ignore[union-attr]
            document, at = decoder.raw_decode(text, at)
            documents.append(document)
        if isinstance(documents[0], dict) and "covrel_format" in documents[0]:
            raise InputError(f"{name} is a saved analysis, not data. Open it with `load`.")
        records = [_fields(record) for record in _records(name, documents)]
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid JSON: {error}. Mend or export it again.") from None
    header = list(dict.fromkeys(field for record in records for field in record))
    check_size(name, rows=len(records), columns=len(header), cells=len(records) * len(header))
    rows = [tuple(record.get(field, "") for field in header) for record in records]
    return Grid(rows, tuple(field for field, _ in header))


def _records(name: str, items: Sequence[Any], top: bool = True) -> Iterator[dict[str, Any]]:
    for item in items:
        if isinstance(item, list):
            yield from _records(name, item, top=False)
        elif not isinstance(item, dict):
            raise InputError(f'{name} must hold records, such as [{{"T": 1, "FC": 4}}, …].')
        elif top and (pages := [item[k] for k in _WRAPPERS if _holds_records(item.get(k))]):
            yield from _records(name, pages[0], top=False)
        elif top and len(items) == 1 and (columns := _columns(item)):
            for values in itertools.zip_longest(*columns.values()):
                yield dict(zip(columns, values, strict=True))
        elif top and len(items) == 1 and (lists := list(filter(_holds_records, item.values()))):
            yield from _records(name, max(lists, key=len), top=False)
        else:
            yield item


_WRAPPERS = ("items", "issues", "bugs", "data", "records")


def _holds_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _columns(item: dict[str, Any]) -> dict[str, list[Any]]:
    """The columns of {"T": [1, 2]}, or of pandas' {"T": {"0": 1, "1": 2}}."""
    values = list(item.values())
    if all(isinstance(value, dict) and list(value) == list(values[0]) for value in values):
        return {field: list(value.values()) for field, value in item.items()}
    return item if all(isinstance(v, list) and not _holds_records(v) for v in values) else {}


def _fields(record: dict[str, Any], prefix: str = "") -> dict[tuple[str, int], str]:
    """A flat record. An object stands for its name, and a list fills columns of the same name."""
    flat: dict[tuple[str, int], str] = {}
    for field, value in record.items():
        for position, item in enumerate(value or [None] if isinstance(value, list) else [value]):
            if isinstance(item, dict):
                names = [item[k] for k in ("login", "username", "name", "title") if item.get(k)]
                if not names and item is value and not prefix:
                    flat |= _fields(item, f"{field}.")
                if not (names := names or [item.get("displayName")])[0]:
                    continue
                item = names[0]
            flat[prefix + field, position] = cell_text(item)
    return flat
