"""Users' names and values as they appear in messages."""

import re
import shlex
from collections import Counter

_MOST_VALUES = 12


def shown(text: str) -> str:
    """A cell on one short line."""
    return " ".join("".join(c if c.isprintable() else " " for c in text[:60]).split())


def option(flag: str, value: str) -> str:
    """An option as it is typed in a shell."""
    if re.fullmatch(r"[\w.,:=/-]+", value):
        return f"--{flag} {value}"
    # Double quotes work in every shell, unless the value holds what a shell would expand.
    return f"--{flag} " + (shlex.quote(value) if re.search(r'["$`!\\]', value) else f'"{value}"')


def tallied(counts: Counter[str]) -> str:
    """Values with their counts, the most frequent first: "Bug (12), Task (3)"."""
    ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
    parts = [f"{shown(value) or 'none'} ({number:,})" for value, number in ranked[:_MOST_VALUES]]
    if rest := ranked[_MOST_VALUES:]:
        parts.append(f"{len(rest):,} more ({sum(number for _, number in rest):,})")
    return ", ".join(parts)


def several(number: int, noun: str) -> str:
    """An exact count with its noun: "1 report" or "1,200 reports"."""
    return f"{number:,} {noun}{'s' * (number != 1)}"
