"""Chooses the family for a model and its data."""

from ..data.series import Data
from .discrete import Discrete
from .family import Family
from .interfailure import Interfailure
from .model import Model
from .nhpp import NhppCounts, NhppTimes


def bind(model: Model, data: Data) -> Family:
    if model.hazard.family == "discrete":
        return Discrete(model, data)
    if model.hazard.family == "interfailure":
        return Interfailure(model, data)
    return (NhppCounts if data.kind == "counts" else NhppTimes)(model, data)
