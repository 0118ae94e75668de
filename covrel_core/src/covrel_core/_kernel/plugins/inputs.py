"""The typed inputs of a problem or reader, taken from its function's signature."""

import inspect
import types
import typing
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal

from ..errors import PluginError


@dataclass(frozen=True)
class Input:
    """One input. `type` is float, int, str, bool, list (of text) or dict (name to number).

    It is object for `float | str`, and Path for a union with Path: a file, named by text.
    `choices` are the words that it takes: instead of a value, or for a str the only values.
    """

    name: str
    type: type
    help: str
    required: bool
    default: object
    choices: tuple[str, ...]

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


def inputs_of(function: Callable[..., object]) -> list[Input]:
    """The inputs of `function`: all its parameters but the first."""
    found = []
    for parameter in list(inspect.signature(function).parameters.values())[1:]:
        hint = parameter.annotation
        if isinstance(hint, str):  # not get_type_hints: the other annotations may not resolve
            hint = eval(hint, inspect.unwrap(function).__globals__)
        kinds, choices, text = _unpack(hint)
        kind = kinds[0] if kinds else str
        if Path in kinds or {*kinds} == {float, str}:
            kind = Path if Path in kinds else object
        elif kind not in (float, int, str, bool, list, dict):
            raise PluginError(
                f"Input '{parameter.name}' of {function.__name__} has no usable type. Annotate "
                "it as float, int, str, bool, list[str], dict[str, float] or a Literal."
            )
        required = parameter.default is parameter.empty
        default = None if required else parameter.default
        found.append(Input(parameter.name, kind, text, required, default, tuple(choices)))
    return found


def _unpack(hint: object) -> tuple[list[type], list[str], str]:
    origin, arguments = typing.get_origin(hint), typing.get_args(hint)
    if origin is Annotated:
        kinds, choices, _ = _unpack(arguments[0])
        return kinds, choices, str(arguments[1])
    if origin is Literal:
        return [], list(arguments), ""
    if origin in (typing.Union, types.UnionType):
        parts = [_unpack(part) for part in arguments if part is not type(None)]
        kinds = [kind for part in parts for kind in part[0]]
        return kinds, [word for part in parts for word in part[1]], "".join(p[2] for p in parts)
    general: dict[object, type] = {Mapping: dict, Sequence: list, tuple: list}
    return [general.get(origin or hint, typing.cast(type, origin or hint))], [], ""
