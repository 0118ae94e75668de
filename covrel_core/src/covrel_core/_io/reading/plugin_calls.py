"""Calls a reader or a converter, so that its faults are traced to its plugin."""

from typing import Any

from ..._kernel.errors import InputError, PluginError
from ..._kernel.plugins.registry import owner
from ..._kernel.statement import Statement


def takes(reader: Any, source: object, notes: list[str]) -> bool:
    try:
        return bool(reader.accepts(source))
    except InputError:
        return False
    except Exception as error:
        text = f"{_blame(reader)} was passed over. {type(error).__name__}: {error}"
        notes.append(Statement("plugin.passed_over", text, "doubt"))
        return False


def run(reader: Any, source: Any, kinds: tuple[type, ...], /, **options: object) -> Any:
    try:
        result = reader.function(source, **options)
    except InputError:
        raise
    except Exception as error:
        raise PluginError(
            f"{_blame(reader)} failed on {source.name}. {type(error).__name__}: {error}"
        ) from error
    if not isinstance(result, kinds):
        wanted = " or ".join(kind.__name__ for kind in kinds)
        raise PluginError(f"{_blame(reader)} must return {wanted}, not {type(result)}.")
    return result


def _blame(reader: Any) -> str:
    return f"The reader '{reader.name}' of plugin '{owner(reader)}'"
