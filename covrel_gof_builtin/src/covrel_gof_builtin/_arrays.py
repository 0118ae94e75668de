"""The types of this package's arrays and effort plans."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from numpy.typing import ArrayLike, NDArray

if TYPE_CHECKING:
    import pandas as pd

Array: TypeAlias = NDArray[Any]
Effort: TypeAlias = "str | Mapping[str, ArrayLike] | pd.DataFrame | None"
