"""Numbers as people write them: with a decimal point or comma, and with digits in groups."""

import math
import re
import unicodedata
from collections.abc import Iterable

# "1.234" and "1,234" are the only forms that mean one number with a decimal point and another
# with a decimal comma.
TWO_WAYS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:(?:[{group} '’]\d{{3}})+|(?:,\d\d)+,\d{{3}}))"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_PLAIN = {
    ".": str.maketrans("", "", ", '’"),
    ",": str.maketrans(",", ".", ". '’"),
}


def tidy(cell: str) -> str:
    """A cell in ASCII digits and signs, without a percent sign."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    return cell.removesuffix("%").rstrip()


def parse(cell: str, marks: str = ".,") -> float:
    """The number in a `cell`, by the first of the decimal `marks` that fits; or else NaN."""
    cell = tidy(cell)
    for mark in marks:
        if _FORMS[mark].fullmatch(cell):
            return float(cell.translate(_PLAIN[mark]))
    return math.nan


def hours(cell: str) -> float:
    """The hours in a length of time such as 41:30 or 7:15:00; NaN if it is none."""
    parts = re.fullmatch(r"(\d{1,7}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", cell)
    return int(parts[1]) + int(parts[2]) / 60 + float(parts[3] or 0) / 3600 if parts else math.nan


def is_number(cell: str) -> bool:
    """Whether a `cell` is a finite number with either decimal mark."""
    return math.isfinite(parse(cell))


def marks_shown(cells: Iterable[str]) -> set[str]:
    """The decimal marks that the cells of one column prove to be in use."""
    shown, padded, bare = set(), set(), False
    for cell in map(tidy, set(cells)):
        if cell.isdigit():
            bare = True
        elif TWO_WAYS.fullmatch(cell):
            padded |= {cell[-4]} if cell[-1] == "0" else set()
        elif len(fits := [mark for mark in ".," if _FORMS[mark].fullmatch(cell)]) == 1:
            shown.add(fits[0])
    # No format writes 33 without decimals and 4.110 with a final zero: that is 4110.
    return shown or {".,".replace(mark, "") for mark in padded if bare}
