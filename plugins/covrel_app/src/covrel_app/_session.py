"""One browser tab: joins its state to its page. Nothing here is shared with another."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import covrel_core as cr
from htmltools import TagChild, tags
from shiny import Session, reactive

from . import _forms, _html, _views
from ._bench import Bench
from ._commands import File
from ._fields import Choice, Field
from ._questions import Questions
from ._screen import Screen
from ._task import NO_RESULT, Runner, Waiting
from ._view import Download, View, table
from ._views import Question
from ._workers import Call, Workers, call

_REPORTS = ("html", "pdf", "xlsx")


def serve_session(workers: Workers, start: File | None, session: Session) -> None:
    bench = Bench(Runner(session, workers), start)
    screen, questions = Screen(bench), Questions(bench)
    _header(screen)
    _data_tab(screen)
    _model_tabs(screen)
    _question_tabs(screen, questions)

    @reactive.effect
    @reactive.event(session.input.action)
    def act() -> None:
        try:
            _act(screen, questions, *str(session.input.action()).partition(":")[::2])
        except cr.InputError as error:
            screen.complain(error)
        except NO_RESULT:  # the page already says what is lacking
            pass

    @reactive.effect
    @reactive.event(session.input.upload)
    def open_upload() -> None:
        source = _uploaded(session.input.upload())
        looks_like_a_word = source.name.startswith(("-", "~", "example:"))
        bench.opened.set(File("./" * looks_like_a_word + source.name, source))

    @reactive.effect
    @reactive.event(session.input.plan)
    def open_plan() -> None:
        with contextlib.suppress(*NO_RESULT):
            questions.set_plan(_uploaded(session.input.plan()))


def _act(screen: Screen, questions: Questions, name: str, detail: str) -> None:
    """Do what a button says."""
    bench = screen.bench
    if name == "example":
        bench.opened.set(File(f"example:{detail}", cr.Source.open(f"example:{detail}")))
    elif name == "back" and (loaded := bench.last_good()):
        bench.opened.set(loaded.file)
    elif name == "fit":
        bench.start_fit()
    elif name == "stop":
        bench.stop_fit()
    elif name == "drop-plan":
        questions.set_plan(None)
    elif name == "download":
        screen.download(detail)
    elif name == "save":
        content = call(_views.saved_analysis, bench.ranked())
        screen.send(Download(name, f"{_stem(bench)}-analysis.json", content))
    elif name == "report" and detail in _REPORTS:
        content = call(_views.report, questions.report(), f"report.{detail}")
        screen.send(Download(name, f"{_stem(bench)}-report.{detail}", content))


def _stem(bench: Bench) -> str:
    return Path(bench.loaded().file.source.name.replace(":", "-")).stem


def _uploaded(files: list[dict[str, Any]]) -> cr.Source:
    path = Path(files[0]["datapath"])
    content = path.read_bytes()
    path.unlink()
    return cr.Source("".join(filter(str.isprintable, files[0]["name"])) or "data", content)


def _or_nothing(content: Callable[[], TagChild]) -> Callable[[], TagChild]:
    def quiet() -> TagChild:
        with contextlib.suppress(*NO_RESULT):
            return content()
        return None

    return quiet


def _header(screen: Screen) -> None:
    bench = screen.bench

    def summary() -> TagChild:
        job = bench.loaded().job
        data = job.data
        rows = f"{data.n:,}" if data.n == job.whole.n else f"first {data.n:,} of {job.whole.n:,}"
        size = f"{rows} failure times"
        if data.kind == "counts":
            size = f"{rows} intervals, {data.failures:,} failures"
        return [tags.strong(data.name), tags.span(size)]

    def banner() -> TagChild:
        try:
            bench.attempt()
        except cr.InputError:
            kept, file = bench.loaded(), bench.file()
            if kept.file is file:
                what = f"{file.source.name} cannot be read with the options on the Data tab"
                return tags.div(f"{what}. The other tabs keep its last reading.", class_="message")
            name = kept.file.source.name
            text = f"{file.source.name} could not be read. The other tabs still show {name}."
            back = _html.action(f"Back to {name}", "back", "outline-secondary")
            return tags.div(tags.span(text), back, class_="message")
        return None

    def exports() -> TagChild:
        bench.ranked()
        reports = [
            _html.action(kind.upper(), f"report:{kind}", "outline-secondary") for kind in _REPORTS
        ]
        return [
            tags.span("Report"),
            *reports,
            _html.action("Save analysis", "save", "outline-secondary"),
        ]

    for content in (summary, banner, exports):
        screen.output(content.__name__, _or_nothing(content))


def _data_tab(screen: Screen) -> None:
    bench = screen.bench

    def request() -> Call[View]:
        loaded = bench.attempt()
        return call(_views.data, Question("trend", loaded.analysis, loaded.job), screen.easel())

    def otherwise(reason: Exception) -> TagChild:
        if isinstance(reason, Waiting):
            return _html.welcome()
        with contextlib.suppress(*NO_RESULT):
            if isinstance(reason, cr.InputError) and (top := bench.outline().top) is not None:
                preview = replace(table("The top of the file", "", top), wide=True, downloads=[])
                return [_html.no_result(reason), _html.part(preview, screen.button)]
        return _html.no_result(reason)

    screen.form("source_form", bench.source_fields)
    screen.form("data_form", bench.reading_fields)
    screen.view("data", request, otherwise)


def _model_tabs(screen: Screen) -> None:
    bench = screen.bench

    def curve_fields() -> list[Field]:
        comparison = bench.comparison()
        choices = tuple((name, title) for name, (title, _) in _views.CURVES.items())
        curve = Choice("curve", "Curves", choices, initial=("cumulative",))
        return [curve, _forms.model(comparison, "the recommended one"), _forms.curves(comparison)]

    def fit() -> Question:
        return Question("fit", bench.analysis(), bench.ranked())

    def models() -> Call[View]:
        (curve,), (label,), also = map(bench.words, curve_fields())
        return call(_views.models, fit(), screen.easel(), curve, label, also)

    screen.form("models_form", bench.model_fields)
    screen.form("curves_form", curve_fields)
    screen.view("models", models)
    screen.form("compare_form", bench.compare_fields)
    screen.view("compare", lambda: call(_views.compare, fit(), screen.easel()))


def _question_tabs(screen: Screen, questions: Questions) -> None:
    def forecast() -> Call[View]:
        view = _views.forecast if questions.forecasting() else _views.backtest
        return call(view, questions.forecast(), screen.easel())

    def plan_in_use() -> TagChild:
        if not questions.takes_plan():
            return None
        plan = questions.plan()
        drop = _html.action(f"Drop {plan.name}", "drop-plan", "outline-secondary") if plan else None
        return tags.div(drop, class_="takes-plan")

    screen.form("forecast_form", questions.forecast_fields)
    screen.output("plan_in_use", _or_nothing(plan_in_use))
    screen.view("forecast", forecast)
    screen.form("decide_form", questions.decide_fields)
    screen.view("decide", lambda: call(_views.decision, questions.decision(), screen.easel()))
