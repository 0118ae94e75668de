"""What a release must achieve."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from covrel_core import Data, InputError

from .activities import Array
from .inputs import amount

_LIFECYCLES = 10  # the default life cycle, in lengths of the test so far
_LONGEST_MISSION = 20_000  # in intervals


@dataclass(frozen=True)
class Costs:
    test: float
    field: float
    time: float
    lifecycle: float

    def of_testing(self, t: Array, found: Array) -> Array:
        """The part of the cost that depends on `t`, the time of release."""
        return self.time * t - (self.field - self.test) * found


@dataclass(frozen=True)
class Goals:
    """`targets` may hold reliability, intensity, remaining and share."""

    costs: Costs | None
    targets: Mapping[str, float]
    mission: float
    effort: Mapping[str, float]

    def __post_init__(self) -> None:
        if not self.names:
            raise InputError(
                "Say what the release must achieve: give --share, --remaining, --reliability with "
                "--mission, --intensity, or the costs --cost-test, --cost-field and --cost-time."
            )

    @property
    def names(self) -> list[str]:
        """The last one decides."""
        names = [*(["cost"] if self.costs else []), *self.targets]
        return [*names, "combined"] if len(names) > 1 else names


def mission_of(data: Data, given: float | str | None) -> float:
    length = data.clock.length(given) if isinstance(given, str) else given
    mission = data.step if length is None else amount("--mission", length, zero=False)
    if data.kind == "counts" and mission > _LONGEST_MISSION * data.step:
        raise InputError(
            f"--mission {mission:g} spans over {_LONGEST_MISSION:,} intervals. "
            f"Give it in the data's own unit, the {data.clock.unit}."
        )
    return mission


def planned_time(data: Data, on: float | str | date) -> float:
    """The start of the planned day. The last day of the data counts as now."""
    time = data.clock.time(on)
    day = data.clock.length("1d") if data.clock.origin else 0
    if not data.end - day - 1e-9 <= time < math.inf:
        last = data.clock.date(data.end)
        end = f"{last:%Y-%m-%d}" if last else f"time {data.end:g}"
        raise InputError(f"--on {on} is over, as the data run to {end}. Give a later one.")
    return max(time, data.end)


def costs_of(
    data: Data,
    test: float | None,
    field: float | None,
    time: float | None,
    life: float | str | None,
) -> Costs | None:
    given = {"--cost-test": test, "--cost-field": field, "--cost-time": time}
    known = {flag: amount(flag, value) for flag, value in given.items() if value is not None}
    if not known and life is None:
        return None
    if known.get("--cost-field", math.inf) <= known.get("--cost-test", -math.inf):
        raise InputError(
            f"A fix in the field (--cost-field {field:g}) must cost more than a fix in test "
            f"(--cost-test {test:g}), or testing never pays. Check both costs."
        )
    if missing := [flag for flag in given if flag not in known]:
        raise InputError(f"Release by cost needs all three costs. Give {', '.join(missing)}.")
    if isinstance(life, str):
        life = data.clock.length(life) if life[-1:].isalpha() else data.clock.time(life)
    end = _LIFECYCLES * data.end if life is None else amount("--lifecycle", life)
    if end <= data.end:
        raise InputError(
            f"--lifecycle counts from the start of testing, so {end:g} is already over. "
            f"Give more than the time observed, {data.end:g}."
        )
    return Costs(known["--cost-test"], known["--cost-field"], known["--cost-time"], end)
