"""Small pieces of wording that plots and reports share."""

import math
import re

from covrel_core import Clock, number

_UNNAMED = Clock().unit


def printable(text: str) -> str:
    """One line, without the characters that XML forbids."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufffe\uffff]+", " ", text)


def units(clock: Clock, amount: float = 2) -> str:
    """Such as "weeks"."""
    return clock.unit if amount == 1 else f"{clock.unit}s"


def time_label(clock: Clock, what: str = "Time") -> str:
    return what if clock.unit == _UNNAMED else f"{what} ({units(clock)})"


def units_of(clock: Clock, amount: float) -> str:
    """Such as "3 weeks"."""
    return f"{number(amount)} {units(clock, amount)}"


def span(lower: float, upper: float) -> str:
    """The limits of a count."""
    return f"{lower:,.0f} or more" if math.isinf(upper) else f"{lower:,.0f} to {upper:,.0f}"
