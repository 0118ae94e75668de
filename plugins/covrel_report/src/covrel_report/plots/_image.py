"""Turns drawings into files. The same drawing gives the same bytes."""

from __future__ import annotations

import contextlib
import io
import re
import threading
import warnings
import zlib
from collections.abc import Callable, Iterator
from typing import Any

from covrel_core import InputError
from matplotlib.axes import Axes
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.text import Text

from .._fonts import installed_for, is_shipped
from ._style import SIZE

FORMATS = ("png", "svg", "pdf")
POINTS_PER_INCH = 72
_PNG_DPI = 160
_RENDERING = threading.RLock()


def image(
    plot: Callable[..., Axes],
    result: Any,
    format: str = "png",
    *,
    size: tuple[float, float] = SIZE,
    **options: Any,
) -> bytes:
    """`plot(result, **options)` as a file in png, svg or pdf, with `size` in inches."""
    if format not in FORMATS:
        raise InputError(f"A plot cannot be made in '{format}'. Choose png, svg or pdf.")
    figure = new_figure(size)
    plot(result, ax=figure.add_subplot(), **options)
    return to_bytes(figure, format)


def new_figure(size: tuple[float, float]) -> Figure:
    figure = Figure(size, dpi=POINTS_PER_INCH, layout="constrained")
    FigureCanvasAgg(figure)
    return figure


@contextlib.contextmanager
def _rendering() -> Iterator[None]:
    """One at a time, as warning filters are shared. SVG and reports need no installed font."""
    with _RENDERING, warnings.catch_warnings():
        warnings.filterwarnings("ignore", r"Glyph \d+|Matplotlib currently does not support")
        yield


def draw(figure: Figure, renderer: RendererBase) -> None:
    with _rendering():
        figure.draw(renderer)


def to_bytes(figure: Figure, format: str) -> bytes:
    if format == "svg":
        return to_svg(figure).encode()
    stream, undated = io.BytesIO(), {"CreationDate": None} if format == "pdf" else None
    with _rendering():
        figure.savefig(stream, format=format, dpi=_PNG_DPI, metadata=undated)
    return stream.getvalue()


def to_svg(figure: Figure) -> str:
    stream, (width, height) = io.StringIO(), figure.bbox.size
    nothing = dict.fromkeys(("Creator", "Date", "Format", "Type"))
    renderer = _TextAsText(width, height, stream, metadata=nothing)
    draw(figure, renderer)
    renderer.finalize()
    svg = stream.getvalue()
    svg = re.sub(r'<g id="[^"]*"', "<g", svg[svg.index("<svg") :])
    # matplotlib's ids are random. These follow from the drawing, so they differ between the
    # drawings of one page.
    ids = {name: index for index, name in enumerate(re.findall(r'<\w+ id="(\w+)"', svg))}
    pattern = re.compile(r"\b[A-Za-z]\w{10,}\b")

    def renamed(prefix: str) -> str:
        return pattern.sub(lambda m: f"{prefix}{ids[m[0]]}" if m[0] in ids else m[0], svg)

    return renamed(f"i{zlib.crc32(renamed('').encode()):x}-")


def undrawable(figure: Figure) -> str:
    """The characters in the figure that no installed font has."""
    used = dict.fromkeys("".join(text.get_text() for text in figure.findobj(Text)))
    return "".join(c for c in used if not is_shipped(c) and not installed_for(c))


def anchor(text: Text | None) -> float:
    """How far along its width a line of text is pinned: 0, a half or 1."""
    if text is None:
        return 0.0
    return {"left": 0.0, "center": 0.5, "right": 1.0}[text.get_horizontalalignment()]


class _TextAsText(RendererSVG):
    """Keeps text selectable, in the viewer's fonts. matplotlib offers that only by rcParams."""

    def draw_text(
        self,
        gc: GraphicsContextBase,
        x: float,
        y: float,
        s: str,
        prop: FontProperties,
        angle: float,
        ismath: Any = False,
        mtext: Text | None = None,
    ) -> None:
        share, width = anchor(mtext), self.get_text_width_height_descent(s, prop, False)[0]
        attributes = {
            "transform": f"translate({x:.2f} {y:.2f}) rotate({-angle:.1f})",
            "x": f"{share * width:.2f}",
            "text-anchor": {0: "start", 0.5: "middle", 1: "end"}[share],
            "font-family": "'DejaVu Sans', Verdana, sans-serif",
            "font-size": f"{prop.get_size_in_points():g}",
            "font-weight": str(prop.get_weight()),
            "fill": to_hex(gc.get_rgb()),
        }
        self.writer.element("text", s, attrib=attributes)
