"""One browser tab: joins its state to its page. Nothing here is shared with another."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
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
from ._view import Download, Table, View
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

    def on(name: str, handle: Callable[[Any], object]) -> None:
        @reactive.effect
        @reactive.event(session.input[name])
        def handler() -> None:
            try:
                handle(session.input[name]())
            except cr.InputError as error:
                screen.complain(error)
            except NO_RESULT:  # the page already says what is lacking
                pass

    on("action", lambda action: _act(screen, questions, *action.partition(":")[::2]))
    on("upload", lambda files: bench.opened.set(_uploaded(files[0])))
    on("plan", lambda files: questions.set_plan(_uploaded(files[0]).source))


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


def _uploaded(upload: dict[str, Any]) -> File:
    name = "".join(filter(str.isprintable, upload["name"])) or "data"
    path = Path(upload["datapath"])
    try:
        with path.open("rb") as stream:  # named, for the message on a file that is too large
            source = cr.Source.open(SimpleNamespace(read=stream.read, name=name))
    finally:
        path.unlink()
    special = name.startswith(("-", "~", "example:"))  # to a command line
    return File("./" * special + name, replace(source, name=name))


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
    preview: list[Table] = []  # kept while it is shown, for its download

    def request() -> Call[View]:
        loaded = bench.attempt()
        outline = None if loaded.saved else bench.outline()
        question = Question("trend", loaded.analysis, loaded.job)
        return call(_views.data, question, screen.easel(), outline)

    def otherwise(reason: Exception) -> TagChild:
        if isinstance(reason, Waiting):
            return _html.welcome()
        preview.clear()
        if isinstance(reason, cr.InputError):
            with contextlib.suppress(*NO_RESULT):
                preview.extend(_views.preview(bench.outline()))
        return [_html.no_result(reason), *(_html.part(top, screen.button) for top in preview)]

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
