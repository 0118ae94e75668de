"""Turns an exception from a formula into the mistake behind it, and its fix."""

from __future__ import annotations

import dis
from pathlib import Path
from types import FrameType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = ("autograd", "covrel_core", "numpy", "scipy")
_IMPORT = "`import autograd.numpy as np`"
_FIXES = {
    "numpy": "uses plain numpy{where}, which cannot be differentiated. Replace the import by "
    + _IMPORT,
    "math": "uses the math module{where}, which takes no arrays and cannot be differentiated. "
    "Use np.exp, np.log and the like, after " + _IMPORT,
    "scipy": "uses scipy{where}, which cannot be differentiated. Take the function from "
    "covrel_core.special, autograd.scipy.special or autograd.scipy.stats",
    "branch": "branches on an array{where}. Write np.where(condition, a, b) in place of `if`, and "
    "np.minimum or np.maximum in place of min or max",
    "single": "needs a single number{where}, but is given arrays. Leave out float(), int() and "
    "range(), and compute on whole arrays",
    "assign": "assigns to part of an array{where}, which cannot be differentiated. "
    "Build the result with np.where(condition, a, b)",
    "underived": "calls a function{where} that autograd cannot differentiate. Write it in other "
    "terms, or take it from covrel_core.special",
}
PLAIN_NUMPY = f"its formula {_FIXES['numpy'].format(where='')}."


def explain(error: Exception, *, traced: bool) -> str:
    """What the formula does wrong. `traced` says that it fails only under autograd."""
    frames = _frames(error)
    own = [i for i, (frame, _) in enumerate(frames) if _package(frame) not in _LIBRARIES]
    where, library, text = "", None, str(error)
    if own:
        frame, offset = frames[own[-1]]
        where, library = _place(frame, offset), _library_called(frame, offset)
        if any(_package(deeper) == "scipy" for deeper, _ in frames[own[-1] :]):
            library = library or "scipy"
    if isinstance(error, NotImplementedError) and "VJP" in text:
        mistake = "underived"
    elif not isinstance(error, TypeError | ValueError):
        mistake = None
    elif library == "math" or (library and traced):
        mistake = library
    elif "truth value of an array" in text:
        mistake = "branch"
    elif "item assignment" in text or "array element with a sequence" in text:
        mistake = "assign"
    elif "scalar" in text or "not 'ArrayBox'" in text or "as an integer" in text:
        mistake = "single"
    else:
        mistake = None
    if mistake:
        return f"its formula {_FIXES[mistake].format(where=where)}."
    if traced:
        return (
            f"its formula cannot be differentiated{where}. Use only arithmetic and the functions "
            f"of autograd, after {_IMPORT}."
        )
    return f"its formula raised {type(error).__name__}{where}: {text.rstrip('.')}. Mend that line."


def _frames(error: Exception) -> list[tuple[FrameType, int]]:
    """Each frame, with the instruction at which it failed."""
    found, entry = [], error.__traceback__
    while entry:
        found.append((entry.tb_frame, entry.tb_lasti))
        entry = entry.tb_next
    return found


def _package(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__")).split(".")[0]


def _span(frame: FrameType, offset: int) -> tuple[int | None, ...]:
    """The first and last line, and the first and last column, of an instruction's source."""
    return list(frame.f_code.co_positions())[offset // 2]


def _place(frame: FrameType, offset: int) -> str:
    return f" ({Path(frame.f_code.co_filename).name}, line {_span(frame, offset)[0]})"


def _library_called(frame: FrameType, offset: int) -> str | None:
    """Which of numpy, math and scipy the failing call starts with, as `np` in `np.exp(b)`."""
    instructions = {item.offset: item for item in dis.get_instructions(frame.f_code)}
    call = instructions[max(at for at in instructions if at <= offset)]
    if "CALL" not in call.opname:
        return None
    line, _, column, _ = _span(frame, offset)
    names = {**frame.f_globals, **frame.f_locals}
    for item in instructions.values():
        start = item.positions and (item.positions.lineno, item.positions.col_offset)
        if start == (line, column) and item.opname.startswith("LOAD_"):
            return _library_of(names.get(str(item.argval)))
    return None


def _library_of(thing: Any) -> str | None:
    if isinstance(thing, np.ufunc):  # these do not say where they come from
        return "numpy" if getattr(np, thing.__name__, None) is thing else "scipy"
    if hasattr(thing, "_is_autograd_primitive"):
        return None
    home = thing.__name__ if isinstance(thing, ModuleType) else getattr(thing, "__module__", "")
    package = str(home).split(".")[0]
    return package if package in ("numpy", "math", "scipy") else None
