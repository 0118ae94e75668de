"""Turns an exception from a formula into the mistake behind it, and its fix."""

import contextlib
import dis
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType, TracebackType

import numpy as np

from ..errors import PluginError

_LIBRARIES = ("autograd", "contextlib", "covrel_core", "numpy", "scipy")
_IMPORT = "`import autograd.numpy as np`"
_FIXES = {
    "numpy": "uses plain numpy{where}, which cannot be differentiated. Replace the import by "
    + _IMPORT,
    "math": "uses the math module{where}, which takes no arrays and cannot be differentiated. "
    "Use np.exp, np.log and the like, after " + _IMPORT,
    "scipy": "uses scipy{where}, which cannot be differentiated. Take the function from "
    "covrel_core.special, or failing that autograd.scipy.special or autograd.scipy.stats",
    "branch": "branches on an array{where}. Write np.where(condition, a, b) in place of `if`, and "
    "np.minimum or np.maximum in place of min or max",
    "single": "needs a single number{where}, but is given arrays. Leave out float(), int() and "
    "range(), and compute on whole arrays",
    "assign": "assigns to part of an array{where}, which cannot be differentiated. "
    "Build the result with np.where(condition, a, b)",
    "underived": "calls a function{where} that autograd cannot differentiate. Write it in other "
    "terms, or take it from covrel_core.special",
    "other": "cannot be differentiated{where}. Use only arithmetic and the functions of autograd, "
    "after " + _IMPORT,
}
PLAIN_NUMPY = f"its formula {_FIXES['numpy'].format(where='')}."
_SIGNS = {  # what Python, numpy and autograd say, and the mistake that it betrays
    "truth value of an array": "branch",
    **dict.fromkeys(("item assignment", "array element with a sequence"), "assign"),
    **dict.fromkeys(("scalar", "not 'ArrayBox'", "as an integer"), "single"),
}


@contextlib.contextmanager
def explained(traced: bool = False) -> Iterator[None]:
    """Raises a `PluginError` for any error. `traced` says that it arises only under autograd."""
    try:
        yield
    except PluginError:
        raise
    except Exception as error:
        raise PluginError(f"its formula {_mistake(error, traced)}.") from error


def raised(error: Exception) -> str:
    kind, text = type(error).__name__, str(error).rstrip(".")
    return f"raised {kind}{_origin(error)[0]}: {text}. Mend that line"


def _origin(error: Exception) -> tuple[str, str | None]:
    """The author's innermost line, and the library that it called."""
    where, library, entry = "", None, error.__traceback__
    while entry:
        package = str(entry.tb_frame.f_globals.get("__name__")).split(".")[0]
        if package not in _LIBRARIES:
            where = f" ({Path(entry.tb_frame.f_code.co_filename).name}, line {entry.tb_lineno})"
            library = _library_called(entry)
        elif package == "scipy" and where:
            library = library or "scipy"
        entry = entry.tb_next
    return where, library


def _mistake(error: Exception, traced: bool) -> str:
    (where, library), text = _origin(error), str(error)
    mistake = "underived" if isinstance(error, NotImplementedError) and "VJP" in text else None
    if isinstance(error, TypeError | ValueError):
        betrayed = next((name for sign, name in _SIGNS.items() if sign in text), None)
        mistake = library if library == "math" or (library and traced) else betrayed
    return _FIXES[mistake or "other"].format(where=where) if mistake or traced else raised(error)


def _library_called(entry: TracebackType) -> str | None:
    """Which of numpy, math and scipy the failing call starts with, as `np` in `np.exp(b)`."""
    frame = entry.tb_frame
    steps = [step for step in dis.get_instructions(frame.f_code) if step.offset <= entry.tb_lasti]
    starts = [step.positions and step.positions[::2] for step in steps]  # line and column
    for step, start in zip(steps, starts, strict=True):
        if "CALL" in steps[-1].opname and start == starts[-1] and step.opname.startswith("LOAD_"):
            return _library_of({**frame.f_globals, **frame.f_locals}.get(str(step.argval)))
    return None


def _library_of(thing: object) -> str | None:
    if isinstance(thing, np.ufunc):  # these do not say where they come from
        return "numpy" if getattr(np, thing.__name__, None) is thing else "scipy"
    if hasattr(thing, "_is_autograd_primitive"):
        return None
    home = thing.__name__ if isinstance(thing, ModuleType) else getattr(thing, "__module__", "")
    package = str(home).split(".")[0]
    return package if package in ("numpy", "math", "scipy") else None
