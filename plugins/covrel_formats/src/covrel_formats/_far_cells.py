"""Closes the empty space in a workbook, since a sheet is read as one filled rectangle."""

import io
import re
import zipfile
from dataclasses import replace

from covrel_core import Source

from ._archives import FAULTS, MOST_BYTES

_ROOMY = 1_000_000  # cells in a rectangle that costs little
_GAP = 1000  # a run of empty rows is kept up to this length, or more if cheap, to keep row numbers
_CELL = re.compile(rb'(<(?:\w+:)?c [^<>]*?\br=")([A-Z]{1,3})(\d{1,7})("[^<>]*(?<!/)><(?!/))')
_EMPTY = rb"<table:table-cell[^<>]*/>"
_EMPTY_ODS_COLUMNS = re.compile(rb'(<table:table-cell[^<>]*-columns-repeated=")\d{4,}("[^<>]*/>)')
_EMPTY_ODS_ROWS = re.compile(
    rb'(-rows-repeated=")\d{4,}("[^<>]*>(?:%s)*</table:table-row>)' % _EMPTY
)


def accepts(source: Source) -> bool:
    return source.content.startswith(b"PK\x03\x04") and bool(_tightened(source.content))


def convert(source: Source) -> Source:
    changed, out = _tightened(source.content), io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(source.content)) as old, zipfile.ZipFile(out, "w") as new:
        for name in dict.fromkeys(old.namelist()):
            new.writestr(name, changed.get(name) or old.read(name))
    return replace(source, content=out.getvalue())


def _tightened(content: bytes) -> dict[str, bytes]:
    """The parts that need it. A workbook that is damaged or too large is the core's to refuse."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(part.file_size for part in archive.infolist()) > MOST_BYTES:
                return {}
            parts = ((name, archive.read(name)) for name in archive.namelist())
            return {
                name: tight
                for name, xml in parts
                if (tight := _ods(xml) if name == "content.xml" else _xlsx(xml)) != xml
            }
    except FAULTS:
        return {}


def _ods(xml: bytes) -> bytes:
    shortened = rb"\g<1>%d\2" % _GAP
    return _EMPTY_ODS_ROWS.sub(shortened, _EMPTY_ODS_COLUMNS.sub(shortened, xml))


def _xlsx(xml: bytes) -> bytes:
    last = re.search(rb'\br="(\d+)"', xml[xml.rfind(b"row ") :][:200])
    if last and int(last[1]) < len(xml) / 20 and not re.search(rb'r="[A-Z]{2,3}\d', xml):
        return xml  # narrow and dense, as most are
    letters, numbers = set(), set()
    for cell in _CELL.finditer(xml):
        letters.add(cell[2])
        numbers.add(int(cell[3]))
    used = sorted(letters, key=lambda name: (len(name), name))
    if not used or 26 ** len(used[-1]) * max(numbers) < _ROOMY:
        return xml
    columns = {name: _letters(place) for place, name in enumerate(used, 1)}
    rows, above, shift = {}, 0, 0
    for number in sorted(numbers):
        shift += max(number - above - 1 - max(_GAP, _ROOMY // len(used)), 0)
        rows[number], above = b"%d" % (number - shift), number
    if not shift and columns[used[-1]] == used[-1]:
        return xml
    return _CELL.sub(lambda cell: cell[1] + columns[cell[2]] + rows[int(cell[3])] + cell[4], xml)


def _letters(place: int) -> bytes:
    return _letters((place - 1) // 26) + bytes([65 + (place - 1) % 26]) if place else b""
