"""What formulas take and give. While autograd traces one, its arrays are wrapped."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.float64]
