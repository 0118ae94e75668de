"""A sentence that programs can tell apart without reading it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, TypeAlias, get_args

from .errors import PluginError

Severity: TypeAlias = Literal["note", "doubt", "warning"]


class Statement(str):
    """A sentence with a stable `code`, "topic.name". Select by the code: the wording may change.

    The `severity` is "note" for an answer or an account, "doubt" for what limits trust in it, and
    "warning" for what could undo a decision.
    """

    code: str
    severity: Severity

    def __new__(cls, code: str, text: str, severity: Severity = "note") -> Statement:
        if severity not in get_args(Severity):
            raise PluginError(f"Statement '{code}': the severity is note, doubt or warning.")
        statement = super().__new__(cls, text)
        statement.code, statement.severity = code, severity
        return statement

    @property
    def topic(self) -> str:
        """What it is about: the code up to its first dot."""
        return self.code.partition(".")[0]

    def __getnewargs__(self) -> tuple[str, str, Severity]:  # type: ignore[override]
        return self.code, str(self), self.severity


def stated(sentences: Iterable[str], code: str, severity: Severity = "note") -> list[Statement]:
    """The sentences as statements. Plain text, as a plugin may give, gets `code` and `severity`."""
    return [x if isinstance(x, Statement) else Statement(code, x, severity) for x in sentences]


def coded(**groups: Iterable[str]) -> list[dict[str, str]]:
    """The `statements` entry of JSON, from its warnings, sentences, doubts and notes."""
    severities: dict[str, Severity] = {"warnings": "warning", "doubts": "doubt"}
    return [
        {"code": x.code, "topic": x.topic, "severity": x.severity, "text": str(x)}
        for name, group in groups.items()
        for x in stated(group, "plugin.text", severities.get(name, "note"))
    ]
