"""Draws docs/images/status.png: the status of the simulated example:tracker."""

import io
from pathlib import Path

import covrel_core as cr
from covrel_report import plots
from covrel_status import status
from PIL import Image

TARGET = Path(__file__).resolve().parent.parent / "docs" / "images" / "status.png"


def main() -> None:
    drawn = plots.image(plots.status, status(cr.read("example:tracker")), size=(8, 3.6))
    palette = Image.open(io.BytesIO(drawn)).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    palette.save(TARGET, optimize=True)


if __name__ == "__main__":
    main()
