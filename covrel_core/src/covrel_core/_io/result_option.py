"""An option by which a plugin writes a command's result to a file."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class ResultOption:
    """An option `--NAME FILE` on each command that analyses data.

    `function(result, path)` writes the command's result, such as a `Comparison`, to the file.
    """

    name: str
    function: Callable[[Any, str], None]
    help: str
