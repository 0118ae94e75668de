"""Draws a matplotlib figure onto a PDF page, as lines and real text."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.backend_bases import GraphicsContextBase, RendererBase
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.text import Text
from matplotlib.transforms import Transform
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable

from ..plots._image import anchor, draw
from . import pdf_text


class FigureFlowable(Flowable):
    def __init__(self, figure: Figure, width: float) -> None:
        super().__init__()
        self.figure, self.scale = figure, width / figure.bbox.width
        self.width, self.height = width, figure.bbox.height * self.scale

    def draw(self) -> None:
        self.canv.scale(self.scale, self.scale)
        draw(self.figure, _Renderer(self.canv))


class _Renderer(RendererBase):
    """matplotlib reduces markers, bars and contours to these two calls."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__()
        self.canvas = canvas

    def flipy(self) -> bool:
        return False

    def draw_path(
        self, gc: GraphicsContextBase, path: Path, transform: Transform, rgbFace: Any = None
    ) -> None:
        canvas, outline = self.canvas, self.canvas.beginPath()
        segments = list(path.iter_segments(transform, curves=False))
        if len(segments) < 2:
            return
        for point, code in segments:
            if code == Path.CLOSEPOLY:
                outline.close()
            else:
                (outline.moveTo if code == Path.MOVETO else outline.lineTo)(*point)
        canvas.saveState()
        if (box := gc.get_clip_rectangle()) is not None:
            window = canvas.beginPath()
            window.rect(*box.bounds)
            canvas.clipPath(window, stroke=0)
        offset, dashes = gc.get_dashes()
        canvas.setDash([] if dashes is None else np.asarray(dashes).tolist(), offset or 0)
        canvas.setLineJoin(1)
        canvas.setLineWidth(gc.get_linewidth())
        canvas.setStrokeColorRGB(*gc.get_rgb())
        if rgbFace is not None:
            canvas.setFillColorRGB(*rgbFace)
        canvas.drawPath(outline, int(gc.get_linewidth() > 0), int(rgbFace is not None))
        canvas.restoreState()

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
        canvas, size = self.canvas, prop.get_size_in_points()
        face = pdf_text.BOLD if prop.get_weight() == "bold" else pdf_text.REGULAR
        room = self.get_text_width_height_descent(s, prop, False)[0]
        canvas.saveState()
        canvas.translate(x, y)
        canvas.rotate(angle)
        canvas.setFillColorRGB(*gc.get_rgb())
        text = canvas.beginText(anchor(mtext) * (room - pdf_text.width(s, face, size)), 0)
        for font, run in pdf_text.runs(s, face):
            text.setFont(font, size)
            text.textOut(run)
        canvas.drawText(text)
        canvas.restoreState()
