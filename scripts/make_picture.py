"""Draws docs/images/overview.png from the simulated data of example:weekly."""

import io
from pathlib import Path

import covrel_core as cr
from covrel_forecast import forecast
from covrel_report import plots
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from PIL import Image

TARGET = Path(__file__).resolve().parent.parent / "docs" / "images" / "overview.png"


def main() -> None:
    comparison = cr.compare(cr.read("example:weekly"))
    allocation = cr.solve("max-discovery", comparison, budget=40)
    release = cr.solve("release", comparison, cost_test=100, cost_field=800, cost_time=600)

    figure = Figure((10.8, 6.2), layout=ConstrainedLayoutEngine(w_pad=0.12, h_pad=0.1))
    axes = figure.subplots(2, 2).ravel()
    plots.forecast(forecast(comparison, 12), ax=axes[0])
    plots.intensity(comparison, top=1, ax=axes[1])
    plots.sensitivity(allocation, ax=axes[2])
    plots.release_cost(release, clock=comparison.data.clock, ax=axes[3])
    figure.supxlabel("Simulated data: example:weekly", x=0.99, ha="right", size=8, color="0.4")

    drawn = io.BytesIO()
    figure.savefig(drawn, dpi=150)
    palette = Image.open(drawn).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    palette.save(TARGET, optimize=True)


if __name__ == "__main__":
    main()
