"""Simulated data and fits to try contributions on. They need no other plugin's hazards."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any, Literal

import autograd.numpy as np
import covrel_core as cr


@cr.discrete_hazard("sample-discrete", log_survival=True, c=cr.Positive(), b=cr.Real())
def discrete(i: Any, c: Any, b: Any) -> Any:
    return -c * np.exp(b * np.log(i))


@cr.continuous_hazard("sample-nhpp", b=cr.Positive())
def concave(t: Any, b: Any) -> Any:
    return b * t


@cr.continuous_hazard("sample-s-shaped", b=cr.Positive())
def s_shaped(t: Any, b: Any) -> Any:
    return (b * t) ** 3


@cr.mean_shape("sample-unbounded", c=cr.Positive())
def unbounded(t: Any, c: Any) -> Any:
    return np.log1p(c * t)


@cr.failure_rate("sample-interfailure", n0=cr.FaultCount())
def interfailure(k: Any, n0: Any) -> Any:
    return n0 - k + 1


@dataclass(frozen=True)
class Sample:
    about: str
    hazard: cr.Hazard
    data: cr.Data

    def fit(self, **options: Any) -> cr.Fit:
        return cr.fit(self.data, self.hazard, list(self.data.covariates), **options)


@functools.cache
def regular() -> list[Sample]:
    """Data of each family, on which its model has a clear maximum."""
    effects = {"beta_E": 0.15, "beta_F": 0.08}
    made: list[tuple[str, cr.Hazard, dict[str, float], int, Literal["counts", "times"]]] = [
        ("counts with covariates", discrete, {"omega": 300, "c": 0.01, "b": 0.4}, 25, "counts"),
        ("counts", concave, {"omega": 200, "b": 0.08}, 25, "counts"),
        ("failure times", unbounded, {"omega": 25, "c": 0.3}, 60, "times"),
        ("times between failures", interfailure, {"omega": 0.01, "n0": 70}, 60, "times"),
    ]
    return [
        Sample(about, h, cr.simulate(h, truth | (effects if h is discrete else {}), n, kind=kind))
        for about, h, truth, n, kind in made
    ]


def awkward() -> list[Sample]:
    """Data that users do bring."""
    return [
        Sample("counts without growth", concave, cr.Counts(np.arange(1, 11))),
        Sample("few counts with zeros", concave, cr.Counts(np.array([4, 0, 2, 0, 1, 0]))),
        Sample("tied failure times", concave, cr.Times(np.array([1, 1, 2, 4, 4, 7, 20]), 30)),
    ]


def every() -> list[Sample]:
    return [*regular(), *awkward()]
