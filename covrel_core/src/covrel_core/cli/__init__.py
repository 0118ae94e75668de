"""The command runner, and what a plugin needs to add a command that behaves like the others."""

from ._data_command import DataCommand, data_command
from ._main import main
from ._opened_data import Job
from ._options import NAMES, NUMBERS, format_option, options_for
from ._output import Output, cells, note, show, to_csv

__all__ = [
    "NAMES",
    "NUMBERS",
    "DataCommand",
    "Job",
    "Output",
    "cells",
    "data_command",
    "format_option",
    "main",
    "note",
    "options_for",
    "show",
    "to_csv",
]
