"""What plugins give through the hooks, hazards apart."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Any, Literal

from ..errors import PluginError

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

    from ..._io.reading import Source
    from ..data.series import Array, Data
    from ..fitting.objective import Objective, Search
    from ..results.answer import Answer
    from ..results.fit import Fit


@dataclass(frozen=True)
class Measure:
    """A goodness-of-fit measure. `function(fit)` gives a number, or None where there is none."""

    name: str
    function: Callable[[Fit], float | None]
    better: Literal["lower", "higher"]
    _: KW_ONLY
    criterion: bool = False  # on the scale of AIC, so that exp(-difference / 2) is a likelihood
    holdout: bool = False  # uses `fit.held_out`, which a comparison then refits in one batch

    def __post_init__(self) -> None:
        if self.better not in ("lower", "higher"):
            raise PluginError(f"Measure '{self.name}': set better to 'lower' or 'higher'.")


@dataclass(frozen=True)
class Ranking:
    """A way to combine measures into one score for each fit; higher is better.

    `function(values, weights)` gets a row for each fit and a column for each measure, signed so
    that higher is better, with NaN where a fit has no value. `weights` are the default weights.
    """

    name: str
    function: Callable[[Array, Array], Array]
    weights: Mapping[str, float]
    _: KW_ONLY
    aliases: tuple[str, ...] = ()


@dataclass(frozen=True)
class DataCheck:
    """A test of the data as such: `function(data)` gives a warning to show first, or None."""

    name: str
    function: Callable[[Data], str | None]


@dataclass(frozen=True)
class Estimator:
    """A way to maximise an `Objective`: the likelihood, or with "squares" the least-squares fit."""

    name: str
    function: Callable[[Objective], Search]
    _: KW_ONLY
    objective: Literal["likelihood", "squares"] = "likelihood"


@dataclass(frozen=True)
class Problem:
    """A question put to a fit: `function(fit, **inputs)` gives an `Answer`.

    The function's annotations type its inputs, and `Annotated[float, "help"]` describes them.
    `suits(fit)` gives the reason why a fit cannot serve, or None if it can.
    """

    name: str
    function: Callable[..., Answer]
    _: KW_ONLY
    suits: Callable[[Fit], str | None] | None = None


@dataclass(frozen=True)
class Reader:
    """A file format: `function(source, **options)` reads each source that `accepts` claims.

    Options are typed as a problem's inputs are, and appear on every command that reads data.
    `derive` is the function of the reader's `Derivation`, by which a saved analysis finds it.
    """

    name: str
    function: Callable[..., Data]
    accepts: Callable[[Source], bool]
    _: KW_ONLY
    derive: Callable[[Mapping[str, Any], int], Mapping[str, ArrayLike]] | None = None


@dataclass(frozen=True)
class ResultOption:
    """An option `--NAME FILE` on each command that analyses data.

    `function(result, path)` writes the command's result, such as a `Comparison`, to the file.
    """

    name: str
    function: Callable[[Any, str], None]
    help: str
