"""The largest input that is read."""

from ..._kernel.errors import InputError

LIMITS = {"bytes": 200_000_000, "rows": 1_000_000, "columns": 10_000, "cells": 30_000_000}


def check_size(name: str, **sizes: int) -> None:
    """Raises `InputError` if the file `name` has too many `bytes`, `rows`, `columns` or `cells`."""
    for what, size in sizes.items():
        if size > LIMITS[what]:
            limit = f"{LIMITS[what] / 1e6:g} MB" if what == "bytes" else f"{LIMITS[what]:,} {what}"
            raise InputError(
                f"{name} is larger than the limit of {limit}. Keep only the rows and columns "
                "that you need, or give counts per day or week."
            )
