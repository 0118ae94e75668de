"""Which lines of a status fit on one screen."""

import textwrap
from collections.abc import Sequence

from covrel_core import Statement

_LINES = 23  # of 25: the others are for a note on covrel.toml, or on a file written
_WIDTH = 100
_DOUBTS = 2
_FIRST_TO_GO = (
    "forecast.effort",
    "forecast.before",
    "backtest.record",
    "forecast.change",
    "growth.verdict",
)


def fitted(
    warnings: Sequence[Statement], sentences: Sequence[Statement], doubts: Sequence[Statement]
) -> tuple[list[Statement], list[Statement]]:
    """The sentences and doubts to show. Every warning is shown, whatever room it takes."""
    lines, shown = list(sentences), list(doubts[:_DOUBTS])
    for code in _FIRST_TO_GO:
        if _height(warnings, lines, shown) > _LINES:
            lines = [x for x in lines if x.code != code]
    while len(shown) > 1 and _height(warnings, lines, shown) > _LINES:
        shown.pop()
    return lines, shown


def _height(warnings: Sequence[str], sentences: Sequence[str], doubts: Sequence[str]) -> int:
    texts = [*warnings, *sentences, *(f"- {x}" for x in doubts)]
    indents = [""] * (len(texts) - len(doubts)) + ["  "] * len(doubts)
    wrapped = (
        textwrap.wrap(text, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)
        for text, indent in zip(texts, indents, strict=True)
    )
    return sum(map(len, wrapped)) + bool(warnings) + 2 * bool(doubts)
