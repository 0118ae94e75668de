"""The outcome of fitting one model, as plain numbers."""

from dataclasses import dataclass, field
from typing import Literal

Status = Literal["converged", "boundary", "failed"]

# A total this many times the failures found is one that the data do not bound.
UNBOUNDED_RATIO = 100.0


@dataclass(frozen=True)
class Estimate:
    """For a `boundary` fit, θ, β and ω are a point so near the limit as to give its curve.

    `limits` holds each parameter that has no estimate, "omega" included: the limit that it runs
    to, or NaN where the data cannot tell it from another.
    """

    status: Status
    reason: str | None = None  # a `Statement` where a plugin is at fault
    llf: float | None = None
    theta: list[float] = field(default_factory=list)
    beta: list[float] = field(default_factory=list)
    log_omega: float = 0.0
    limits: dict[str, float] = field(default_factory=dict)
    path: list[list[float]] | None = None
