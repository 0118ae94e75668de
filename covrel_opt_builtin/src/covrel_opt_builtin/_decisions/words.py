"""Small pieces of sentences."""

from collections.abc import Iterable

from covrel_core import Fit, number

from .uncertainty import widening


def listed(items: Iterable[str]) -> str:
    *first, last = items
    return f"{', '.join(first)} and {last}" if first else last


def counted(value: float, noun: str, digits: int = 3) -> str:
    figure = number(value, digits)
    return f"{figure} {noun}{'' if figure == '1' else 's'}"


def percent(share: float) -> str:
    """Never rounded to a certainty that it is not."""
    if share > 0.999:
        return "over 99.9%"
    if share < 0.001:
        return "under 0.1%"
    return f"{share:.0%}" if 0.01 <= share <= 0.99 else f"{share:.1%}"


def level_of(level: float, fit: Fit) -> str:
    widened = ", widened for the dispersion," if widening(fit) > 1.2 else ""
    return f"{100 * level:g}% interval{widened}"


def model_sentence(fit: Fit) -> str:
    return f"This rests on the model {fit.label} ({fit.model.hazard.title})."


def convention_doubts(fit: Fit) -> list[str]:
    if fit.model.convention == "exact":
        return []
    return [
        f"The {fit.model.convention} convention serves to reproduce old analyses. "
        "For a decision, leave out --convention."
    ]
