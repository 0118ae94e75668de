"""The ranges of parameters, and how each maps onto the whole real line for the search."""

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from ..data.series import Array, Data
from ..errors import PluginError


@dataclass(frozen=True)
class Between:
    """A parameter between `lower` and `upper`.

    Args:
        lower: The limit below it, which may be −inf.
        upper: The limit above it, which may be inf.
        start: A hint for the search: a number, or a function of the data.

    Raises:
        PluginError: If the limits are out of order, or the start is not between them.
    """

    lower: float
    upper: float
    _: KW_ONLY
    start: float | Callable[[Data], float] | None = None

    def __post_init__(self) -> None:
        if not self.lower < self.upper:
            raise PluginError(f"{self}: the lower limit must be below the upper.")
        if isinstance(self.start, int | float) and not self.lower < self.start < self.upper:
            raise PluginError(f"{self}: the start must lie between the limits.")


@dataclass(frozen=True)
class Positive(Between):
    """A parameter above 0. `start` is a hint for the search, as in `Between`."""

    lower: float = field(default=0.0, init=False)
    upper: float = field(default=math.inf, init=False)


@dataclass(frozen=True)
class Real(Between):
    """A parameter with no limits. `start` is a hint for the search, as in `Between`."""

    lower: float = field(default=-math.inf, init=False)
    upper: float = field(default=math.inf, init=False)


@dataclass(frozen=True)
class Probability(Between):
    """A parameter between 0 and 1. `start` is a hint for the search, as in `Between`."""

    lower: float = field(default=0.0, init=False)
    upper: float = field(default=1.0, init=False)


@dataclass(frozen=True)
class FaultCount(Positive):
    """In a `@failure_rate`: the initial number of faults, which the failures seen bound below."""


@dataclass(frozen=True)
class Axis:
    """One coordinate u of the search: a logit, a logarithm, or for a real parameter an arsinh.

    The arsinh is logarithmic far from `centre`, which straightens the ridges along which two
    parameters run to a limit together.
    """

    lower: float
    upper: float
    scale: float = 1.0
    centre: float = 0.0

    @property
    def limit(self) -> float:
        """The largest |u| at which the parameter is still told apart from its limit."""
        if math.isinf(self.lower) and math.isinf(self.upper):
            return 25.0
        return 200.0 if self.lower == 0 and math.isinf(self.upper) else 34.0

    def value(self, u: Array) -> tuple[Array, Array]:
        """The parameter at u, and its derivative in u."""
        if math.isinf(self.lower) and math.isinf(self.upper):
            return self.centre + self.scale * np.sinh(u), self.scale * np.cosh(u)
        if math.isinf(self.upper):
            above = self.scale * np.exp(u)
            return self.lower + above, above
        if math.isinf(self.lower):
            below = self.scale * np.exp(-u)
            return self.upper - below, below
        odds = np.exp(u)
        above = (self.upper - self.lower) * odds / (1 + odds)
        return self.lower + above, above / (1 + odds)

    def position(self, value: Array) -> Array:
        """The u of a parameter value."""
        with np.errstate(all="ignore"):
            if math.isinf(self.lower) and math.isinf(self.upper):
                u = np.arcsinh((value - self.centre) / self.scale)
            elif math.isinf(self.upper):
                u = np.log((value - self.lower) / self.scale)
            elif math.isinf(self.lower):
                u = -np.log((self.upper - value) / self.scale)
            else:
                u = np.log((value - self.lower) / (self.upper - value))
        return np.clip(u, -self.limit, self.limit)
