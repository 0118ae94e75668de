"""Small pieces of wording that plots and reports share."""

import re

from covrel_core import Clock

_UNNAMED = Clock().unit


def printable(text: str) -> str:
    """One line, without the characters that XML forbids."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+", " ", text)


def units(clock: Clock, amount: float = 2) -> str:
    """Such as "weeks"."""
    return clock.unit if amount == 1 else f"{clock.unit}s"


def time_label(clock: Clock, what: str = "Time") -> str:
    return what if clock.unit == _UNNAMED else f"{what} ({units(clock)})"
