"""Software reliability growth with covariates. These names are the public interface."""

from ._data.clock import Clock
from ._data.series import Counts, Data, Derivation, Times
from ._errors import InputError, PluginError
from ._files import write_file
from ._models.domains import Between, FaultCount, Positive, Probability, Real
from ._models.hazard import Hazard, continuous_hazard, discrete_hazard, failure_rate, mean_shape
from ._plugins.contributions import Estimator, Measure, Problem, Ranking, Reader, ResultOption
from ._plugins.hookspecs import hookimpl
from ._plugins.registry import Plugin, available, plugins, register, unregister
from ._read import Source, read, read_groups, sheets
