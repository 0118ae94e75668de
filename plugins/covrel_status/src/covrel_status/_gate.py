"""--check: whether the goal holds surely enough to release."""

from collections.abc import Mapping

from covrel_core import InputError, Statement
from covrel_core.text import level_name

from ._result import Status
from ._status import TARGETS, goal_assumed

UNMET = 3  # the exit status


def require_target(check: bool, asked: Mapping[str, object]) -> None:
    if check and not goal_assumed(asked) and all(asked.get(name) is None for name in TARGETS):
        raise InputError("--check needs the chance of a target, and costs are none. Add --share.")


def verdict(status: Status) -> Statement:
    outcome, chance = ("passed", "at least") if status.passed else ("failed", "under")
    asked = f"the {level_name(status.level)} that --level asks for"
    if status.release["chance"] is None:
        return Statement(
            "release.check", "Check: failed. The model that you chose gives no chance."
        )
    return Statement("release.check", f"Check: {outcome}. That chance is {chance} {asked}.")
