"""One model fitted to one data set."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ...text import as_html
from ..data.series import Array
from ..errors import InputError
from ..fitting.batch import Batch
from ..fitting.covariance import draw
from ..fitting.estimate import Estimate, Status
from ..fitting.objective import Space
from ..fitting.profile import Z
from ..models.family import Parameters
from ..plugins.contributions import Estimator
from . import on_demand, wording
from .curve import Curve
from .effort import Effort

if TYPE_CHECKING:
    import pandas as pd

Interval = tuple[float, float]


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Curve):
    """A fitted model, with the queries of a `Curve`. Made by `fit` and `compare`.

    A figure that does not exist is None, and one that is unbounded is inf. Intervals are 95%.
    """

    estimator: Estimator
    holdout: int  # how many rows `held_out` leaves out
    _estimate: Estimate
    # What is costly and not always wanted, by its name in `on_demand`. Saved with the fit.
    _details: dict[str, Any] = field(default_factory=dict)

    @property
    def hazard(self) -> str:
        return self.model.hazard.name

    @property
    def family(self) -> str:
        return self.model.hazard.family

    @property
    def covariates(self) -> tuple[str, ...]:
        return self.model.covariates

    @property
    def label(self) -> str:
        return self.model.label

    @property
    def status(self) -> Status:
        """converged; boundary, where the best value is a limit; or failed."""
        return self._estimate.status

    @property
    def reason(self) -> str | None:
        """Why the status is not converged."""
        return self._estimate.reason

    @property
    def llf(self) -> float | None:
        return self._estimate.llf

    @property
    def parameter_count(self) -> int:
        """ν: the hazard's parameters, the coefficients, and ω."""
        return len(self.model.parameter_names) + 1

    @functools.cached_property
    def _parameters(self) -> Parameters:
        if self.status == "failed":
            raise InputError(f"{self.label} could not be fitted: {self.reason}. Use another model.")
        return _single(self._estimate)

    @property
    def omega(self) -> float | None:
        """The scale ω. In most models it is the total number of defects."""
        if self.status == "failed":
            return None
        return self._estimate.limits.get("omega", math.exp(min(self._estimate.log_omega, 700)))

    @property
    def omega_interval(self) -> Interval | None:
        """By profile likelihood."""
        return _interval(on_demand.get(self, "profiles")["omega"])

    @property
    def remaining(self) -> float | None:
        """The defects expected to remain: inf if unbounded, None if the model gives no figure."""
        return on_demand.get(self, "summary")["remaining"]

    @property
    def remaining_interval(self) -> Interval | None:
        """For the number of defects really left, by profile likelihood."""
        return _interval(on_demand.get(self, "profiles")["remaining"])

    @functools.cached_property
    def fitted(self) -> Array:
        return super().fitted

    @property
    def dispersion(self) -> float | None:
        """Pearson's χ² over its degrees of freedom: about 1 where the model holds."""
        return on_demand.get(self, "summary")["dispersion"]

    @property
    def parameters(self) -> dict[str, dict[str, float | None]]:
        """Each of θ and β: its estimate, se, lower and upper limit, and for a β, p against 0."""
        if self.status == "failed":
            return {}
        estimate, errors = self._estimate, on_demand.get(self, "errors")
        values, table = estimate.theta + estimate.beta, {}
        for j, name in enumerate(self.model.parameter_names):
            row: dict[str, float | None] = dict.fromkeys(("estimate", "se", "lower", "upper", "p"))
            value = estimate.limits.get(name, values[j])
            row["estimate"] = None if math.isnan(value) else value
            if errors and name not in estimate.limits:
                row |= self._uncertainty(j, value, errors[j])
            table[name] = row
        return table

    def _uncertainty(self, index: int, value: float, error: float) -> dict[str, float | None]:
        """Wald limits, taken in the search coordinate so that they respect the domain."""
        axes = self._family.axes
        if index >= len(axes):
            se = error / float(self._family.x[index - len(axes)].std())
            p = math.erfc(abs(value) / se / math.sqrt(2))
            return {"se": se, "lower": value - Z * se, "upper": value + Z * se, "p": p}
        axis = axes[index]
        position = axis.position(np.array(value))
        slope = float(axis.value(position)[1])
        if math.isinf(axis.lower) and math.isinf(axis.upper):
            lower, upper = value - Z * error * slope, value + Z * error * slope
        elif error > 7:  # limits a millionfold away say only that the data set none
            lower, upper = axis.lower, axis.upper
        else:
            lower, upper = axis.value(position + Z * error * np.array([-1, 1]))[0].tolist()
        return {"se": error * slope, "lower": lower, "upper": upper}

    def summary(self) -> pd.DataFrame:
        """The estimates, ω and the remaining defects, with standard errors and 95% intervals."""
        import pandas as pd

        rows, errors = self.parameters, on_demand.get(self, "errors")
        for name in ("omega", "remaining"):
            value, interval = getattr(self, name), getattr(self, f"{name}_interval")
            if value is not None:
                lower, upper = interval or (None, None)
                rows[name] = {"estimate": value, "lower": lower, "upper": upper}
        if errors and "omega" not in self._estimate.limits:
            rows["omega"]["se"] = errors[-1] * (self.omega or 0)
        columns = ["estimate", "se", "lower", "upper", "p"]
        frame = pd.DataFrame(list(rows.values()), list(rows), columns, dtype=float)
        return frame.rename_axis("parameter")

    def measure(self, name: str) -> float | None:
        """The value of a goodness-of-fit measure, such as "aic"."""
        return on_demand.measure(self, name)

    @property
    def doubts(self) -> list[str]:
        """Sentences on what limits trust in this fit."""
        return wording.doubts_about(self)

    @functools.cached_property
    def held_out(self) -> Curve | None:
        """The model refitted without the last `holdout` rows, as a curve over all the rows."""
        refit = on_demand.get(self, "holdout")
        if refit is None or refit.status == "failed":
            return None
        return Curve(self.model, self.data.known_at(self.data.n - self.holdout), _single(refit))

    @property
    def path(self) -> pd.DataFrame | None:
        """The parameters and the likelihood after each step, if the estimator keeps them."""
        import pandas as pd

        if self._estimate.path is None:
            return None
        steps = pd.DataFrame(self._estimate.path, columns=self.model.parameter_names)
        return steps.assign(llf=self.llf_at(dict(steps)))

    def llf_at(self, values: Mapping[str, ArrayLike]) -> Array:
        """The log-likelihood, at the best ω, with some parameters set to other values."""
        names, parameters = self.model.parameter_names, self._parameters
        if stray := set(values) - set(names):
            raise InputError(f"{self.label} has the parameters {names}, not {sorted(stray)}.")
        fitted = dict(zip(names, np.r_[parameters.theta[0], parameters.beta[0]], strict=True))
        columns = np.broadcast_arrays(*(np.asarray(values.get(n, fitted[n]), float) for n in names))
        rows, space = np.stack(columns, axis=-1).reshape(-1, len(names)), Space(self._family)
        points = space.position(rows[:, : space.size], rows[:, space.size :])
        return space.likelihood(points)[0].reshape(columns[0].shape)

    def sample(self, count: int = 500, *, seed: int = 0, dispersion: float = 1.0) -> Curve:
        """`count` draws of the parameters, as one `Curve` whose queries answer for each draw.

        `dispersion` multiplies the variances, for data more variable than the model allows.
        """
        if count < 2 or not 0 < dispersion < math.inf:
            raise InputError("Ask for 2 or more draws, with a dispersion above 0.")
        if self._parameters and self.estimator.objective != "likelihood":
            raise InputError(
                f"A fit by {self.estimator.name} has no measure of its uncertainty. "
                "Leave out --estimator."
            )
        batch = Batch([self.model], self.data)
        drawn = draw(batch, self._estimate, count, seed, dispersion)
        order = [column - batch.space.size for column in batch.columns[0][batch.space.size :]]
        drawn = Parameters(drawn.theta, drawn.beta[:, order], drawn.log_omega)
        return Curve(self.model, self.data, drawn)

    def project(
        self, horizon: int, effort: Effort = None, step: float | None = None
    ) -> pd.DataFrame:
        """For each coming interval: its end, the failures expected, the mean, and the intensity."""
        import pandas as pd

        ends = self._edges(horizon, step)[1:]
        return pd.DataFrame(
            {
                "time": ends,
                "expected": self.expected(horizon, effort, step),
                "mean": self.mean(ends, effort),
                "intensity": self.intensity(ends, effort),
            },
            index=pd.RangeIndex(1, len(ends) + 1, name="step"),
        )

    def __getstate__(self) -> dict[str, Any]:
        return {item.name: getattr(self, item.name) for item in fields(self)}  # not the caches

    def __repr__(self) -> str:
        llf = "" if self.llf is None else f", LLF {self.llf:.3f}"
        return f"<Fit {self.label}: {self.status}{llf}>"

    def _repr_html_(self) -> str:
        return as_html([repr(self)[1:-1], *self.doubts], self.summary())


def _single(estimate: Estimate) -> Parameters:
    rows = (estimate.theta, estimate.beta, estimate.log_omega)
    return Parameters(*(np.array([row], dtype=float) for row in rows))


def _interval(limits: list[float] | None) -> Interval | None:
    return None if limits is None else (limits[0], limits[1])
