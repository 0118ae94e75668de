"""The Forecast and Decide tabs, whose forms are the options of their commands."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import covrel_core as cr
from shiny import reactive

from . import _commands, _forms
from ._bench import Bench
from ._commands import Arguments, File
from ._fields import Choice, Field, Switch
from ._task import Waiting
from ._views import Question

_DECISIONS = {"allocate": "Where should the effort go?", "release": "When can we release?"}
_COVERED = ("max-discovery", "min-budget", "release")  # the problems behind those two
_PROMPTS = {
    "allocate": "Enter a budget to spend, or the defects to find.",
    "release": "Enter the three costs, a reliability target or an intensity target.",
}
_RARE = ("floors", "fixed", "level", "lifecycle", "cuts")


class Questions:
    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self._plan: reactive.Value[tuple[File | None, cr.Source | None]]
        self._plan = reactive.Value((None, None))

    def _scoped(self, scope: str, fields: Sequence[Field]) -> list[Field]:
        token = self.bench.loaded().file.token
        return [replace(field, scope=f"{token} {scope}") for field in fields]

    def _word(self, field: Field) -> str:
        return self.bench.words(field)[0]

    def _model_field(self, tab: str) -> Field:
        usual = "the best ones, combined" if tab == "forecast" else "the best that serves"
        return self._scoped(tab, [_forms.model(self.bench.comparison(), usual)])[0]

    def _fit(self, tab: str) -> cr.Fit | None:
        label = self._word(self._model_field(tab))
        return next((fit for fit in self.bench.comparison() if fit.label == label), None)

    def _own_fields(self, name: str, tab: str) -> list[Field]:
        fit, data = self._fit(tab), self.bench.comparison().data
        names = tuple(fit.covariates if fit else data.covariates)
        idle = ["plan", *["step"] * (data.kind == "counts")]
        if not names or (name == "forecast" and self.plan()):
            idle += ["effort", "future"]
        fields: list[Field] = []
        for key, option in _commands.own_options(name).items():
            if key in idle:
                continue
            field = _forms.field_of(option, names, section="More" * (key in _RARE))
            if key == "caps":
                (lift,) = self._scoped(name, [Switch(field.flag, "No caps", values=("none",))])
                fields += [lift] if self._word(lift) else [lift, field]
            else:
                fields.append(field)
        return self._scoped(name, fields)

    def _question(self, name: str, tab: str, own: Arguments) -> Question:
        analysis = self.bench.analysis()
        if (fit := self._fit(tab)) is None:
            return Question(name, analysis, self.bench.ranked(), own)
        only = (
            ("--hazards", fit.hazard),
            ("--covariates", ",".join(fit.covariates) or "none"),
            ("--no-subsets",),
        )
        alone = analysis.given(only, without=("--family", "--subsets", "--rank-by", "--weights"))
        return Question(name, alone, None, own)

    def _view_field(self) -> Field:
        choices = (("forecast", "The forecast"), ("backtest", "How earlier forecasts fared"))
        field = Choice("view", "Show", choices, initial=("forecast",))
        return self._scoped("forecast", [field])[0]

    def forecasting(self) -> bool:
        return self._word(self._view_field()) == "forecast"

    def forecast_fields(self) -> list[Field]:
        view = self._view_field()
        own = self._own_fields(self._word(view), "forecast")
        return [view, self._model_field("forecast"), *own]

    def takes_plan(self) -> bool:
        return self.forecasting() and bool(self.bench.comparison().data.covariates)

    def set_plan(self, source: cr.Source | None) -> None:
        self._plan.set((self.bench.loaded().file, source))

    def plan(self) -> cr.Source | None:
        """The table of future effort, if one was given for this file."""
        file, source = self._plan()
        current = file is self.bench.loaded().file and self.bench.comparison().data.covariates
        return source if current else None

    def forecast(self) -> Question:
        name = self._word(self._view_field())
        own = self.bench.arguments(self._own_fields(name, "forecast"))
        question = self._question(name, "forecast", own)
        return self._planned(question) if self.forecasting() else question

    def _planned(self, question: Question) -> Question:
        if (plan := self.plan()) is None:
            return question
        own = (*question.own, ("--plan", plan.name))
        return replace(question, own=own, files=(("plan", plan),))

    def report(self) -> Question:
        """The report, with what was entered on both tabs."""
        fields = self._own_fields("forecast", "forecast")
        fields += [field for name in _DECISIONS for field in self._own_fields(name, "decide")]
        own: dict[str, tuple[str, ...]] = {}
        for argument in self.bench.arguments(fields):
            if (other := own.setdefault(argument[0], argument)) != argument:
                raise cr.InputError(
                    f"A report takes one {argument[0]}, but Forecast and Decide give {other[-1]} "
                    f"and {argument[-1]}. Make them the same, or clear one."
                )
        analysis, job = self.bench.analysis(), self.bench.ranked()
        return self._planned(Question("report", analysis, job, tuple(own.values())))

    def _decision_field(self) -> Field:
        others = [name for name in cr.available("problems") if name not in _COVERED]
        choices = (*_DECISIONS.items(), *((f"solve {name}", name) for name in others))
        first = "allocate" if self.bench.loaded().job.data.covariates else "release"
        return self._scoped("decide", [Choice("view", "Question", choices, initial=(first,))])[0]

    def decide_fields(self) -> list[Field]:
        question = self._decision_field()
        own = self._own_fields(self._word(question), "decide")
        return [question, self._model_field("decide"), *own]

    def decision(self) -> Question:
        name = self._word(self._decision_field())
        own = self.bench.arguments(self._own_fields(name, "decide"))
        if not own and name in _PROMPTS:
            raise Waiting(_PROMPTS[name])
        return self._question(name, "decide", own)
