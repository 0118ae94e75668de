"""Profile-likelihood intervals for ω, and for the number of defects that remain.

The number that remains, R, is profiled as a count. Of N + R defects, N were found and R missed:

    LL = ln((N + R)! / R!) + A + R·ln(1 − B)

So its interval covers the defects really left, not just their expected number, and starts at 0.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from .._data.series import Array
from .._plugins.contributions import Estimator
from .batch import Batch, maximise
from .estimate import UNBOUNDED_RATIO, Estimate
from .objective import Objective, Penalty, Space
from .starts import screen

LEVEL = 0.95
Z = 1.959963984540054  # the normal quantile for LEVEL
_MOST_ROUNDS = 30

# Given models, a value x of the profiled quantity for each, and starts: the profile and its points.
Profile = Callable[[Array, Array, Array], tuple[Array, Array]]


class Profiler:
    def __init__(self, batch: Batch, estimates: Sequence[Estimate], estimator: Estimator) -> None:
        self.batch, self.estimator, self.total = batch, estimator, batch.data.failures
        self.estimates, self.points = estimates, batch.positions(estimates)
        self.llf, self.log_b = batch.space.likelihood(self.points)
        coarse = batch.family.coarse()
        self.fresh = screen(Space(coarse, batch.space.spreads) if coarse else batch.space)[0]

    def omega(self) -> Array:
        """A lower and an upper limit for each model; 0 or inf where the data set none."""
        centre = math.log(self.total) - self.log_b
        family, runs = (
            self.batch.family,
            np.array([e.limits.get("omega", 1) for e in self.estimates]),
        )
        counted = np.array([family.counts_defects(m.covariates) for m in self.batch.models])
        counted &= family.fault_count is None
        # Where ω is only a scale, the search spans a millionfold on either side.
        floor = np.where(counted, 0.0, centre - 14)
        ceiling = np.where(counted, math.log(UNBOUNDED_RATIO * self.total), centre + 14)
        ceiling = np.where(runs == math.inf, np.minimum(ceiling, centre), ceiling)
        limits = self._limits(self._at_omega, centre, self.llf, floor, ceiling)
        return np.exp(np.minimum(limits, 700), where=limits < np.inf, out=limits)

    def remaining(self) -> Array:
        """As `omega`, for models that have a total. The profiled quantity is ln(1 + R)."""
        index = self.batch.family.fault_count
        ceiling = np.full(len(self.llf), math.log(UNBOUNDED_RATIO * self.total))
        if index is None:
            profile = self._at_remaining
            left = self.total * np.expm1(np.clip(-self.log_b, 0, 50))
        else:
            profile = self._at_fault_count
            left = np.array([estimate.theta[index] for estimate in self.estimates]) - self.total
        centre = np.minimum(np.log1p(np.maximum(left, 0)), ceiling)
        models = np.arange(len(centre))
        peak = profile(models, centre, self.points)[0]
        if index is None:
            # As a count, R peaks a little below its expected value. Which way is known.
            for share in (0.9, 0.7, 0.4, 0.0):
                peak = np.maximum(peak, profile(models, centre * share, self.points)[0])
        return np.expm1(np.maximum(self._limits(profile, centre, peak, 0 * centre, ceiling), 0))

    def _climb(
        self, models: Array, starts: Array, penalty: Penalty | None, fixed: Array | None = None
    ) -> tuple[Array, Array]:
        """Maximise from the given starts. A flat start can be a trap, so it gets a fresh one too."""
        again = np.flatnonzero([bool(self.estimates[model].limits) for model in models])
        owners = np.r_[np.arange(len(models)), again]
        starts = np.r_[starts, np.tile(self.fresh, (len(again), 1))]
        free = self.batch.free[models[owners]]
        if fixed is not None:
            starts[:, self.batch.family.fault_count] = fixed[owners]
            free[:, self.batch.family.fault_count] = False
        by_row = penalty and (lambda log_b, rows: penalty(log_b, owners[rows]))
        objective = Objective(starts, free, owners, self.batch.space, False, by_row)
        best, values, search = maximise(self.estimator, objective)
        return values, search.points[best]

    def _at_omega(self, models: Array, x: Array, starts: Array) -> tuple[Array, Array]:
        def penalty(log_b: Array, rows: Array) -> tuple[Array, Array, Array]:
            excess = x[rows] + log_b - math.log(self.total)
            tilt = -self.total * np.expm1(excess)
            return self.total * excess + tilt, tilt, tilt - self.total

        return self._climb(models, starts, penalty)

    def _at_remaining(self, models: Array, x: Array, starts: Array) -> tuple[Array, Array]:
        left, total = np.expm1(x), self.total

        def penalty(log_b: Array, rows: Array) -> tuple[Array, Array, Array]:
            missed = np.maximum(-np.expm1(log_b), 1e-14)
            odds = (1 - missed) / missed
            height = total * log_b + left[rows] * np.log(missed)
            return height, total - left[rows] * odds, -left[rows] * odds / missed

        values, points = self._climb(models, starts, penalty)
        return values + [math.lgamma(total + r + 1) - math.lgamma(r + 1) for r in left], points

    def _at_fault_count(self, models: Array, x: Array, starts: Array) -> tuple[Array, Array]:
        family = self.batch.family
        axis = family.axes[family.fault_count or 0]
        return self._climb(models, starts, None, axis.position(self.total + np.expm1(x)))

    def _limits(
        self, profile: Profile, centre: Array, peak: Array, floor: Array, ceiling: Array
    ) -> Array:
        """Where the profile has fallen by Z²/2 on each side: −inf or inf if it does not by the end.

        The root of the fall is nearly linear in x, so secant steps find it in a few rounds.
        """
        models, side = np.repeat(np.arange(len(peak)), 2), np.tile([-1.0, 1.0], len(peak))
        origin = np.minimum(centre, ceiling)[models]
        room = np.abs(np.where(side < 0, floor[models], ceiling[models]) - origin)
        # Distances from the origin: the furthest known inside, the nearest known outside.
        near, near_root, starts = 0 * origin, 0 * origin, self.points[models]
        far, far_root = np.full(len(side), np.inf), np.full(len(side), np.inf)
        trial = np.minimum(room, Z / math.sqrt(self.total))
        found, rows = np.full(len(side), np.inf), np.flatnonzero(room > 0)
        for count in range(_MOST_ROUNDS):
            if not rows.size:
                break
            at = trial[rows]
            value, points = profile(models[rows], origin[rows] + side[rows] * at, starts[rows])
            root = np.sqrt(2 * np.clip(peak[models[rows]] - value, 0, 50))
            inside = root < Z
            last, last_root = near[rows], near_root[rows]
            near[rows[inside]], near_root[rows[inside]] = at[inside], root[inside]
            far[rows[~inside]], far_root[rows[~inside]] = at[~inside], root[~inside]
            starts[rows[inside]] = points[inside]
            low, high = near[rows], far[rows]
            with np.errstate(all="ignore"):
                share = (Z - near_root[rows]) / (far_root[rows] - near_root[rows])
                between = low + (high - low) * (0.5 if count % 4 == 3 and count > 3 else share)
                onward = (Z - root) * (at - last) / np.maximum(root - last_root, 1e-9)
            beyond = np.minimum(at + np.minimum(1.1 * onward, 4 * at + 0.5), room[rows])
            trial[rows] = np.where(high < np.inf, between, beyond)
            open_ended = inside & (at >= room[rows])
            found[rows] = np.where(open_ended, np.inf, np.where(np.abs(root - Z) < 1e-4, at, high))
            rows = rows[~open_ended & (np.abs(root - Z) >= 1e-4) & (high - low > 1e-6)]
        return (origin + side * found).reshape(-1, 2)
