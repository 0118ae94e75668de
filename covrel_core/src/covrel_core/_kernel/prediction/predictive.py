"""What is to come: paths of the failure rate, with counts drawn about each."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...text import amount, level_name, span
from ..data.series import Array, Data
from ..errors import InputError, PluginError
from ..statement import Statement

_PATHS = 2000  # fewer are repeated, so that each gets many draws of its counts
_AHEAD = np.r_[0, 2.0 ** np.arange(-12, -6), 2.0 ** np.linspace(-6, 7, 79)]
_SPENT = 0.01  # a path that expects more failures than this in its last stretch has no end


@dataclass(frozen=True)
class Prediction:
    """An estimate with the limits of its interval. Where the data set no bound, a figure is inf."""

    estimate: float
    lower: float
    upper: float

    def as_remaining(self, data: Data, level: float) -> Statement:
        """These figures as the defects left after `data`, in the words of every command."""
        figure = "unbounded" if math.isinf(self.estimate) else f"about {amount(self.estimate)}"
        limits = f"{level_name(level)} interval: {span(self.lower, self.upper)}"
        text = f"Remaining defects: {figure}, beyond the {data.failures:,} found ({limits})."
        return Statement("remaining.estimate", text)


@dataclass(frozen=True, eq=False, repr=False)
class Predictive:
    """Equally likely futures of `data`. A forecaster makes one, and `predict` returns it.

    Times are on the data's own clock. `mean`, `intensity` and `reliability` answer for each path,
    along a first axis; the other queries answer over all paths, always alike.

    Args:
        data: What was observed.
        rates: Failures per unit of time, as path × stretch. One column lasts for ever.
        times: Now, and the end of each stretch; by default `Predictive.grid(data)`.
        dispersion: A count's variance over its mean, at the mean rate so far. 1 is Poisson.
        pace: How fast each coming interval moves along the paths; the last value continues.
        found: The failures that count toward a share; by default all that were observed.
        weights: The share that each model has in the paths, by its label.
        statements: What the forecaster assumed, and its doubts.
        forecaster: Its name, which `predict` fills in.
    """

    data: Data
    rates: Array
    times: Array = None  # type: ignore[assignment]
    _: KW_ONLY
    dispersion: float = 1.0
    pace: Sequence[float] = (1.0,)
    found: int | None = None
    weights: Mapping[str, float] = field(default_factory=dict)
    statements: Sequence[Statement] = ()
    forecaster: str = ""

    @staticmethod
    def grid(data: Data) -> Array:
        """Times from the end of `data` to 128 times as long again, ever further apart."""
        return data.end * (1 + _AHEAD)

    def __post_init__(self) -> None:
        grid, rates = self.grid(self.data), np.atleast_2d(np.asarray(self.rates, float))
        given = grid if self.times is None else np.asarray(self.times, float)
        if rates.shape[1:] not in ((1,), (len(given) - 1,)) or not rates.size:
            wanted = f"(paths, {len(given) - 1}): a column for each stretch between the times"
            raise PluginError(f"Its rates have the shape {rates.shape}. Give {wanted}.")
        if (bad := rates[~(np.isfinite(rates) & (rates >= 0))]).size:
            raise PluginError(f"One of its rates is {bad[0]:g}. Give finite ones, 0 or more.")
        if not ((np.diff(given) > 0).all() and self.dispersion >= 1):
            raise PluginError("Its times must rise, and its dispersion must be 1 or more.")
        times = np.union1d(grid, given[(given > grid[0]) & (given < math.inf)])
        stretch = np.searchsorted(given, times[:-1], "right").clip(1, rates.shape[1]) - 1
        if rates.shape[1] < len(stretch) or len(rates) < _PATHS:
            rates = np.repeat(rates[:, stretch], -(-_PATHS // len(rates)), axis=0)
        object.__setattr__(self, "times", times)
        object.__setattr__(self, "rates", rates)

    def mean(self, t: ArrayLike) -> Array:
        """On each path, the failures expected from now until `t`."""
        return _between(self.times, self._expected, self._worked(t))

    def intensity(self, t: ArrayLike) -> Array:
        """On each path, the failures per unit of time at `t`."""
        middles = (self.times[:-1] + self.times[1:]) / 2
        rate = _between(middles, self.rates, self._worked(t).clip(middles[0], middles[-1]))
        return rate * np.asarray(self.pace, float)[self._interval(t)]

    def reliability(self, mission: ArrayLike, t: ArrayLike | None = None) -> Array:
        """On each path, the chance of no failure in a `mission` from `t`, by default now."""
        start = np.add(self.data.end if t is None else t, np.zeros(np.shape(mission)))
        before, after = (
            _between(self.times, self._hazard, self._worked(x)) for x in (start, start + mission)
        )
        return np.exp(before - after)

    def failures(self, until: float, since: float | None = None, level: float = 0.9) -> Prediction:
        """The failures from `since`, by default now, `until` a time, with a `level` interval."""
        if np.ndim(until):
            raise InputError("Ask for the failures until one time, or use forecast for a table.")
        if since is None or since <= self.data.end:
            return _summary(self.mean(until), self._found_by(until), level)
        start, end = self._worked([since, until])
        counts = self._drawn(np.diff(self.mean([since, until])), end - start, seed=1)
        return _summary(self.mean(until) - self.mean(since), counts, level)

    def remaining(self, level: float = 0.9) -> Prediction:
        """The defects still to be found, however long it takes, with a `level` interval."""
        expected = np.where(np.isinf(self._left), np.inf, self._expected[:, -1])
        return _summary(expected, self._left, level)

    def holds(
        self,
        t: ArrayLike,
        *,
        reliability: float | None = None,
        mission: float | None = None,
        intensity: float | None = None,
        remaining: float | None = None,
        share: float | None = None,
    ) -> Array:
        """On each path, whether every goal holds at `t`. The mean over paths is their chance.

        Args:
            t: One or more times, from now on.
            reliability: The least chance that a `mission` has no failure.
            mission: Its length; by default `data.step`.
            intensity: The most failures per unit of time.
            remaining: The most defects not yet found.
            share: The least share of all defects that is found.
        """
        if (reliability, intensity, remaining, share) == (None,) * 4:
            raise InputError("Give a goal: reliability, intensity, remaining or share.")
        met = np.ones((len(self.rates), *np.shape(t)), bool)
        if reliability is not None:
            met &= self.reliability(mission or self.data.step, t) >= reliability
        if intensity is not None:
            met &= self.intensity(t) <= intensity
        if remaining is not None or share is not None:
            left = self._left.reshape(-1, *[1] * np.ndim(t))
            total = (self.found or self.data.failures) + np.nan_to_num(left)
            most = np.inf if remaining is None else remaining
            met &= left - self._found_by(t) <= np.minimum(total * (1 - (share or 0)) + 1e-9, most)
        return met

    def time_to(self, level: float = 0.9, **goals: float | None) -> Prediction:
        """The time from which the `goals` of `holds` stay met, with a `level` interval."""
        times = np.union1d(self.times, self.data.end + self.data.step * np.arange(len(self.pace)))
        met = np.logical_and.accumulate(self.holds(times, **goals)[:, ::-1], axis=1)[:, ::-1]
        chances = met.mean(axis=0)

        def reached(chance: float) -> float:
            if (index := int(np.searchsorted(chances, chance))) == len(times):
                return math.inf
            near = slice(max(index - 1, 0), index + 1)
            return float(np.interp(chance, chances[near], times[near]))

        return Prediction(reached(0.5), *map(reached, _tails(level)))

    def _interval(self, t: ArrayLike) -> Array:
        steps = np.subtract(t, self.data.end) / self.data.step
        if not (np.isfinite(steps) & (steps > -1e-9)).all():
            raise InputError(f"A prediction starts at time {self.data.end:g}. Give a later time.")
        return (steps + 1e-9).clip(0, len(self.pace) - 1).astype(int)

    def _worked(self, t: ArrayLike) -> Array:
        """How far along the paths testing has come at `t`."""
        pace, index, step = np.asarray(self.pace, float), self._interval(t), self.data.step
        since = np.maximum(np.subtract(t, self.data.end + step * index), 0)
        return np.asarray(self.data.end + step * _totals(pace)[index] + pace[index] * since)

    @property
    def _burst(self) -> float:
        """The rate scatters about a path like gamma noise that changes once in this time."""
        return max(self.dispersion - 1, 1e-9) * self.data.end / max(self.data.failures, 1)

    def _drawn(self, expected: Array, lengths: Array, seed: int) -> Array:
        random, shape = np.random.default_rng(seed), np.maximum(lengths / self._burst, 1e-12)
        noise = random.gamma(shape, 1 / shape, expected.shape)
        return random.poisson((expected * noise).clip(0, 1e15))

    @cached_property
    def _expected(self) -> Array:
        return _totals(self.rates * np.diff(self.times))

    @cached_property
    def _hazard(self) -> Array:
        """−ln of the chance of no failure until each time."""
        return _totals(np.log1p(self.rates * self._burst) / self._burst * np.diff(self.times))

    @cached_property
    def _counts(self) -> Array:
        lengths = np.diff(self.times)
        return _totals(self._drawn(self.rates * lengths, lengths, seed=0))

    @cached_property
    def _left(self) -> Array:
        endless = self.rates[:, -1] * (self.times[-1] - self.times[-2]) > _SPENT
        return np.where(endless, np.inf, self._counts[:, -1])

    def _found_by(self, t: ArrayLike) -> Array:
        """Rounding each path at a point of its own spreads a stretch's failures evenly over it."""
        points = np.random.default_rng(2).random(len(self.rates)).reshape(-1, *[1] * np.ndim(t))
        return np.floor(_between(self.times, self._counts, self._worked(t)) + points)

    def __repr__(self) -> str:
        return f"<Predictive of {self.data.name} by {self.forecaster}: {len(self.rates)} paths>"


def _totals(steps: Array) -> Array:
    totals = np.zeros((*steps.shape[:-1], steps.shape[-1] + 1))
    steps.cumsum(axis=-1, dtype=float, out=totals[..., 1:])
    return totals


def _between(times: Array, values: Array, t: Array) -> Array:
    """Each row of `values` at `t`, linear between `times` and after them."""
    index = np.searchsorted(times, t, "right").clip(1, len(times) - 1)
    part = (t - times[index - 1]) / (times[index] - times[index - 1])
    return values[:, index - 1] + part * (values[:, index] - values[:, index - 1])


def _tails(level: float) -> tuple[float, float]:
    if not 0 < level < 1:
        raise InputError(f"The level must lie between 0 and 1, such as 0.9, not {level:g}.")
    return (1 - level) / 2, (1 + level) / 2


def _summary(expected: Array, counts: Array, level: float) -> Prediction:
    """The middle path's expectation, within the central interval of the counts."""
    middle = len(expected) // 2
    estimate, ordered = float(np.partition(expected, middle)[middle]), np.sort(counts, axis=None)
    lower, upper = (ordered[int(tail * (ordered.size - 1) + 0.5)] for tail in _tails(level))
    lower, upper = min(lower, np.floor(estimate)), max(upper, np.ceil(estimate))
    return Prediction(estimate, float(lower), float(upper))
