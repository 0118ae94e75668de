"""Phase-type baselines for covrel: the hazards ph2 to ph10, which are fitted when named."""

from covrel_core import Hazard, hookimpl

from ._hazards import HAZARDS

__all__: list[str] = []


@hookimpl
def covrel_hazards() -> list[Hazard]:
    return list(HAZARDS)
