"""Option types, and the options that every command on data shares."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

import click

from .._kernel.models.links import LINKS
from .._kernel.models.model import CONVENTIONS, FAMILIES, TRANSFORMS
from .._kernel.plugins.inputs import Input, inputs_of

F = TypeVar("F", bound=Callable[..., Any])
FORMATS = ("table", "json", "csv", "markdown", "latex")


class _Names(click.ParamType):
    name = "A,B"

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        if not isinstance(value, str):
            return value
        names = [name.strip() for name in value.split(",") if name.strip()]
        if not names:
            self.fail("give one or more names, separated by commas.", param, ctx)
        return [] if names == ["none"] else names


class _Numbers(click.ParamType):
    name = "A=1,B=2"

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        if not isinstance(value, str):
            return value
        numbers = {}
        for pair in value.split(","):
            name, _, text = (part.strip() for part in pair.rpartition("="))
            if not name or name in numbers:
                self.fail(f"write '{value}' as NAME=NUMBER pairs, each name once.", param, ctx)
            numbers[name] = _FINITE.convert(text, param, ctx)
        return numbers


class _Finite(click.ParamType):
    name = "number"

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        text = str(value).strip()
        number: float = click.FLOAT(text.removesuffix("%"), param, ctx)
        if not math.isfinite(number):
            self.fail(f"'{value}' is not a finite number.", param, ctx)
        # In decimals, so that 99.9% is the very float that 0.999 is.
        return float(Decimal(str(number)) / 100) if text.endswith("%") else number


class _Chance(_Finite):
    name = "chance"

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        if not 0 < (chance := super().convert(value, param, ctx)) < 1:
            self.fail(f"it must lie between 0 and 1, such as 0.9 or 90%, not {value}.", param, ctx)
        return chance


class _NumberOrText(click.ParamType):
    name = "value"

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        try:
            number = float(value)
        except ValueError:
            return value
        return _FINITE.convert(number, param, ctx)


class _OrWords(click.ParamType):
    def __init__(self, inner: click.ParamType, words: tuple[str, ...]) -> None:
        self.inner, self.words, self.name = inner, words, "|".join([inner.name, *words])

    def get_metavar(self, param: Any, ctx: Any) -> str:
        return "|".join([self.inner.name.upper(), *self.words])

    def convert(self, value: Any, param: Any, ctx: Any) -> Any:
        return value if value in self.words else self.inner.convert(value, param, ctx)


NAMES = _Names()  # "E,F" as a list; "none" is the empty list
NUMBERS = _Numbers()  # "E=2,F=20" as a dict
CHANCE = _Chance()  # "0.95" or "95%" as 0.95; above 0 and below 1
_FINITE = _Finite()
_TYPES: dict[type, click.ParamType] = {
    float: _FINITE,
    int: click.INT,
    dict: NUMBERS,
    object: _NumberOrText(),
    Path: click.Path(dir_okay=False),
}


def option_of(item: Input) -> click.Option:
    if item.type is bool:
        flags = f"{item.flag}/--no-{item.flag[2:]}" if item.default else item.flag
        return click.Option([flags], is_flag=True, default=bool(item.default), help=item.help)
    kind = _TYPES.get(item.type, click.STRING)
    if item.choices:
        kind = click.Choice(item.choices) if item.type is str else _OrWords(kind, item.choices)
    default: dict[str, Any] = {} if item.default is None else {"default": item.default}
    return click.Option(
        [item.flag, item.name],
        type=kind,
        multiple=item.type is list,
        required=item.required,
        show_default=bool(item.default),
        help=item.help,
        **default,
    )


def options_for(function: Callable[..., Any]) -> list[click.Option]:
    """An option for each typed input of a problem's or a reader's function."""
    return [option_of(item) for item in inputs_of(function)]


def format_option(function: F) -> F:
    """Adds --format, as the argument `style`, to a command that takes no data."""
    return click.option("--format", "style", **_FORMAT)(function)


_FORMAT: dict[str, Any] = {
    "type": click.Choice(FORMATS),
    "default": "table",
    "metavar": "NAME",
    "help": "table (the default), json, csv, markdown or latex.",
}


def _option(*names: str, **settings: Any) -> click.Option:
    return click.Option(list(names), **settings)


def _count(flag: str, least: int, text: str) -> click.Option:
    return _option(flag, type=click.IntRange(min=least), metavar="N", help=text)


def data_options() -> list[click.Option]:
    return [
        _option("--sheet", metavar="NAME", help="The sheet of a workbook; by default the first."),
        _option("--all-sheets", is_flag=True, help="Analyse each sheet by itself."),
        _option("--by", metavar="COLUMN", help="Analyse each group of rows by itself."),
        _count("--first", 1, "Use only the first N rows."),
        _option("--reader", metavar="NAME", help="The file format, if it is not recognised."),
    ]


def model_options() -> list[click.Option]:
    """Each is the argument of `compare` with the same name, and None unless it is given."""
    return [
        _option("--hazards", type=NAMES, help="The hazards to try; by default all that apply."),
        _option("--family", type=click.Choice(FAMILIES), help="Try only this family's hazards."),
        _option(
            "--covariates", type=NAMES, help="The covariates whose subsets are tried, or none."
        ),
        _option("--subsets/--no-subsets", default=None, help="Try subsets, or only the whole set."),
        _option(
            "--transform", type=click.Choice(TRANSFORMS), help="Use running totals, or ln(1+x)."
        ),
        _option(
            "--convention",
            type=click.Choice(CONVENTIONS),
            help="csfrat reproduces C-SFRAT's tables. Default: exact.",
        ),
        _option(
            "--link",
            type=click.Choice(list(LINKS)),
            help="How covariates act on a discrete hazard. Default: cox.",
        ),
        _option("--estimator", metavar="NAME", help="newton (the default), ecm or least-squares."),
        _count("--holdout", 0, "The rows left out for PSSE; by default the last tenth."),
        _option(
            "--rank-by",
            metavar="NAME",
            help="A measure (by default aicc), critic-mean or critic-median.",
        ),
        _option("--weights", type=NUMBERS, help="Critic weights, such as aic=2,psse=1."),
    ]


def output_options(prints: bool) -> list[click.Option]:
    printing = [
        _option("--format", "style", **_FORMAT),
        _count("--top", 1, "The rows that a table shows. JSON and CSV hold all."),
    ]
    return [
        *(printing if prints else []),
        _option("--save", metavar="FILE", help="Save the data and fits as JSON, to give as DATA."),
        _count("--jobs", 1, "Work in N local processes."),
        _option("--scheduler", metavar="ADDRESS", help="Work on this Dask cluster."),
    ]
