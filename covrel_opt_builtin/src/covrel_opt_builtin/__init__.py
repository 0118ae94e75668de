"""Estimators, effort allocation and release planning for covrel."""

from covrel_core import Estimator, hookimpl

from ._estimators import ESTIMATORS

__all__: list[str] = []


@hookimpl
def covrel_estimators() -> list[Estimator]:
    return ESTIMATORS
