"""Finds a font for each character of users' text. matplotlib ships the first choice."""

import functools
from pathlib import Path

import matplotlib
from matplotlib.font_manager import FontEntry, fontManager
from matplotlib.ft2font import FT2Font

FAMILY = "DejaVu Sans"


def shipped(name: str) -> str:
    """The path of a font that comes with matplotlib."""
    return str(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf"))


@functools.cache
def _characters(path: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError):  # removed or damaged since matplotlib listed it
        return frozenset()


def is_shipped(character: str) -> bool:
    return character.isspace() or ord(character) in _characters(shipped("DejaVuSans"))


@functools.cache
def installed_for(character: str) -> FontEntry | None:
    """The plainest installed font that has the character."""

    def plainness(font: FontEntry) -> tuple[bool, bool, bool, str, str]:
        regular = font.weight in (400, "normal")
        return font.style != "normal", not regular, "Sans" not in font.name, font.name, font.fname

    # A last-resort font claims every character, and draws a box for each.
    real = (f for f in fontManager.ttflist if "lastresort" not in f.name.lower().replace(" ", ""))
    fonts = sorted(real, key=plainness)
    return next((font for font in fonts if ord(character) in _characters(font.fname)), None)


def families(text: str) -> list[str]:
    """The font families that `text` needs, in order."""
    found = (installed_for(c) for c in text if not is_shipped(c))
    return list(dict.fromkeys([FAMILY, *(font.name for font in found if font)]))
