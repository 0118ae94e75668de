"""JSON records, JSON columns and JSON Lines as a table."""

import itertools
import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from covrel_core import InputError, Source

_OPENING = re.compile(r'\s*(\[\s*[\[{\]]|\{\s*["}]|\[\s*[-\d]|//.*\s*[\[{])')


def accepts(source: Source) -> bool:
    if not re.match(rb"[\xef\xbb\xbf\xff\xfe\0\s]*[\[{/`]", source.content):
        return False
    return source.sheet is None and bool(_OPENING.match(source.text()))


def convert(source: Source) -> Source:
    name, text = source.name, source.text()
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
    if records and not header:
        raise InputError(
            f"{name} has no records near its top. Save the list of records by itself, as with jq, "
            "or export them through the tracker's REST interface."
        )
    rows = (map(record.get, header) for record in records)
    return source.converted(rows, [field for field, _ in header])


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


def _fields(record: dict[str, Any], prefix: str = "") -> dict[tuple[str, int], object]:
    """A flat record. An object stands for its name, and a list fills columns of the same name."""
    flat: dict[tuple[str, int], object] = {}
    for field, value in record.items():
        for position, item in enumerate(value or [None] if isinstance(value, list) else [value]):
            if isinstance(item, dict):
                names = [item[k] for k in ("login", "username", "name", "title") if item.get(k)]
                if not names and item is value and not prefix:
                    flat |= _fields(item, f"{field}.")
                if not (names := names or [item.get("displayName")])[0]:
                    continue
                if isinstance(stage := item.get("statusCategory"), dict):  # Jira's, in any language
                    flat["statusCategory", position] = stage.get("key") or stage.get("name")
                item = names[0]
            flat[prefix + field, position] = item
    return flat
