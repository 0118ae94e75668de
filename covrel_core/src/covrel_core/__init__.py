"""Software reliability growth with covariates. These names are the public interface."""

from ._analysis import compare, fit, solve
from ._bootstrap import bootstrap
from ._data.clock import Clock
from ._data.series import Counts, Data, Derivation, Times
from ._errors import InputError, PluginError
from ._files import write_file
from ._fitting.objective import Objective, Search
from ._models.domains import Between, FaultCount, Positive, Probability, Real
from ._models.hazard import Hazard, continuous_hazard, discrete_hazard, failure_rate, mean_shape
from ._models.model import Model
from ._parallel import run_all
from ._plugins.contributions import (
    DataCheck,
    Estimator,
    Measure,
    Problem,
    Ranking,
    Reader,
    ResultOption,
)
from ._plugins.hookspecs import hookimpl
from ._plugins.registry import Plugin, available, plugins, register, unregister
from ._read import Source, Table, read, read_groups, sheets
from ._results.answer import Answer
from ._results.comparison import Comparison
from ._results.curve import Curve
from ._results.fit import Fit
from ._results.saved import load
from ._results.wording import number
from ._simulation import simulate

__all__ = [
    "Answer",
    "Between",
    "Clock",
    "Comparison",
    "Counts",
    "Curve",
    "Data",
    "DataCheck",
    "Derivation",
    "Estimator",
    "FaultCount",
    "Fit",
    "Hazard",
    "InputError",
    "Measure",
    "Model",
    "Objective",
    "Plugin",
    "PluginError",
    "Positive",
    "Probability",
    "Problem",
    "Ranking",
    "Reader",
    "Real",
    "ResultOption",
    "Search",
    "Source",
    "Table",
    "Times",
    "available",
    "bootstrap",
    "compare",
    "continuous_hazard",
    "discrete_hazard",
    "failure_rate",
    "fit",
    "hookimpl",
    "load",
    "mean_shape",
    "number",
    "plugins",
    "read",
    "read_groups",
    "register",
    "run_all",
    "sheets",
    "simulate",
    "solve",
    "unregister",
    "write_file",
]
