"""What a plugin gives to read a file format."""

from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from numpy.typing import ArrayLike

from ..._kernel.data.series import Data
from ..._kernel.plugins.inputs import inputs_of
from .source import Source
from .table import Table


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

    def _check(self) -> None:
        inputs_of(self.function)


@dataclass(frozen=True)
class ReadingStep:
    """Work before the table reader, or after any reader.

    `table(table, options)` gives the `Table` to read, and may change the table reader's `options`.
    `data(data, **options)` gives the final data, and its options are typed as a reader's are.
    """

    name: str
    _: KW_ONLY
    table: Callable[[Table, dict[str, Any]], Table] | None = None
    data: Callable[..., Data] | None = None
