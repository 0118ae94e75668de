"""Hebrew and Arabic names inside English sentences.

Each name is set by itself. Left to the Unicode rules, "20 to A, 10 to B" would move the 10 in
front of A.
"""

import re

_LETTER = "[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]"
_JOINT = "[ _/'\".\u200c\u200d\\d-]"
_WORDS = f"{_LETTER}(?:{_JOINT}*{_LETTER})*"
_NUMBER = r"[ _-]?\d+(?![\d%]|[.,]\d)"
NAME = re.compile(rf"{_WORDS}(?:{_NUMBER})?(?: ?\({_WORDS}\))?")


def as_drawn(text: str) -> str:
    """The text for what can only draw from left to right, letter by letter."""
    return NAME.sub(_joined_and_turned, text)


def _joined_and_turned(name: re.Match[str]) -> str:
    from arabic_reshaper import ArabicReshaper
    from bidi.algorithm import get_display

    # Few fonts have the ligatures of whole words.
    reshaper = ArabicReshaper({"delete_harakat": False, "ARABIC LIGATURE ALLAH": False})
    turned: str = get_display(reshaper.reshape(name[0]), base_dir="R")
    return turned.replace(" ", "\xa0")  # broken over two lines, its end would come first
