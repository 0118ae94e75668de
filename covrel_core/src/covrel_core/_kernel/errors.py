"""The errors that a user can mend, and help with their wording."""

import difflib
from collections.abc import Iterable


class InputError(ValueError):
    """Bad data or a bad option. The message names the cause and the remedy."""


class PluginError(InputError):
    """A plugin's contribution is at fault. The message says what its author should change."""


class NoFailuresError(InputError):
    """The data hold no failure, which is no fault in one group of many."""


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for the `name` of a `kind` of thing that is not among the `known` ones."""
    names = list(known)
    close = difflib.get_close_matches(str(name), names, n=1)
    hint = f" Did you mean '{close[0]}'?" if close else ""
    choices = f"Choose from: {', '.join(names)}." if names else "There are none to choose from."
    return InputError(f"Unknown {kind} '{name}'.{hint} {choices}")
