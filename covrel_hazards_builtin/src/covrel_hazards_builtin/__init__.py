"""The hazard formulas that come with covrel."""

from covrel_core import Hazard, hookimpl

from . import _discrete, _interfailure, _nhpp

__all__: list[str] = []


@hookimpl
def covrel_hazards() -> list[Hazard]:
    modules = (_discrete, _nhpp, _interfailure)
    return [
        item for module in modules for item in vars(module).values() if isinstance(item, Hazard)
    ]
