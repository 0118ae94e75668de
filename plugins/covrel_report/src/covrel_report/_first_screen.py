"""The first screen: the lines of the status, each under its question and a short answer.

What is shown where, and its colour, follow from a statement's code, topic and severity alone.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

from covrel_core import Answer, Prediction, Statement, number
from covrel_core.text import amount, span
from covrel_forecast import Forecast
from covrel_status import Status

from . import plots
from ._analyses import Analyses
from ._document import Finding, FirstScreen, Picture
from ._labels import moment
from .plots._status import borrowed

_UNKNOWN = "Cannot tell"
_LONGEST_ANSWER = 60
_DOUBTS_SHOWN = 2
_GROWTH = {"growth": "Overall, yes", "no trend": "Not clearly", "decay": "No, it is falling"}


@dataclass(frozen=True)
class _Card:
    """A finding, which also takes the lines and the warnings of its `topic`."""

    topic: str
    question: str
    answer: str
    unsure: bool = False
    sentences: Sequence[str] = ()


def first_screen(analyses: Analyses) -> FirstScreen:
    status, lines = analyses.status, []
    warnings = analyses.warnings()
    if isinstance(status, Status):
        cards, lines = list(_status_cards(status)), list(status.sentences)
        picture = Picture("", partial(plots.status, status), 3.2)
        doubts = status.doubts[:_DOUBTS_SHOWN]
    else:
        reasons = [status, *analyses.comparison.sentences]
        cards = [_Card("", "Where do we stand?", _UNKNOWN, True, reasons)]
        picture, doubts = Picture("", partial(plots.cumulative, analyses.comparison.data)), ()
    if analyses.own_forecast and isinstance(analyses.forecast, Forecast):
        cards.append(_own_forecast(analyses.forecast))
    if analyses.allocation:
        cards.append(_effort(analyses.allocation))
    topics = {card.topic for card in cards}
    return FirstScreen(
        lead=" ".join(x for x in lines if x.topic not in topics),
        warnings=[x for x in warnings if x.topic not in topics],
        picture=picture,
        findings=[_finding(card, [*lines, *warnings]) for card in cards],
        doubts=doubts,
    )


def _finding(card: _Card, said: Sequence[Statement]) -> Finding:
    own = [x for x in said if x.topic == card.topic]
    caution = card.unsure or any(x.severity == "warning" for x in own)
    return Finding(card.question, card.answer, [*card.sentences, *own], caution)


def _status_cards(status: Status) -> Iterator[_Card]:
    grows, left = status.growth == "growth", status.remaining
    yield _release(status)
    answer = _GROWTH.get(status.growth or "", _UNKNOWN)
    yield _Card("growth", "Is reliability growing?", answer, not grows)
    yield _Card("forecast", "How many come next?", *_about(status.next))
    answer, unsure = _about(left) if left and not borrowed(status) else (_UNKNOWN, True)
    yield _Card("remaining", "How many defects are left?", answer, unsure or not grows)
    if backlog := status.backlog:
        yield _Card("backlog", "How many are open?", f"{backlog.open:,}", bool(backlog.growing))
    if record := status.record:
        held = sum(earlier.held for earlier in record)
        answer = f"{held} of {len(record)} held"
        yield _Card("backtest", "Did earlier forecasts hold?", answer, held < len(record))


def _about(figures: Prediction) -> tuple[str, bool]:
    """The answer, and whether it lacks a bound."""
    limits, endless = span(figures.lower, figures.upper), math.isinf(figures.upper)
    if math.isinf(figures.estimate):
        return f"{_UNKNOWN} ({limits})", True
    figure = amount(round(figures.estimate, 0))
    return f"{'Perhaps' if endless else 'About'} {figure} ({limits})", endless


def _release(status: Status) -> _Card:
    data, values = status.data, status.release.values
    time, safe = values["time"], values["upper"]
    card = _Card("release", "When should we release?", "The goal is never reached", unsure=True)
    if math.isinf(time):
        return card
    if time == values["lifecycle"]:
        return replace(card, answer="Not within the life cycle")
    if borrowed(status) and safe != data.end:
        return replace(card, answer="Too early for a date")
    unsure = status.growth != "growth" or safe == math.inf or bool(status.warnings)
    if time == data.end:
        unsure = unsure or safe not in (None, time)
        return replace(card, answer="Perhaps now" if unsure else "Now", unsure=unsure)
    when = f"{'on' if values['date'] else 'at'} {moment(data.clock, time)}"
    late = values["planned"] is not None and not status.passed
    return replace(
        card, answer=f"{'Perhaps' if unsure else 'Likely'} {when}", unsure=unsure or late
    )


def _own_forecast(forecast: Forecast) -> _Card:
    sentences = [x for x in forecast.sentences if x.code in ("forecast.total", "forecast.effort")]
    return _Card("", "And with your own steps or effort?", *_about(forecast.total), sentences)


def _effort(plan: Answer) -> _Card:
    shares = [f"{number(x, 3)} to {name}" for name, x in plan["effort"].items() if x > 0]
    answer, missed = ", ".join(shares) or "Spend nothing", plan["reached"] is False
    if missed:
        answer = "The target is out of reach"
    elif len(answer) > _LONGEST_ANSWER:
        answer = f"Spend {number(plan['spent'])}"
    codes = ("allocation.plan", "allocation.outcome", "allocation.run_out")
    sentences = [x for x in plan.sentences if getattr(x, "code", "") in codes]
    return _Card("allocation", "Where should the effort go?", answer, missed, sentences)
