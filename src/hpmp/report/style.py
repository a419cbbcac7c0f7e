"""The look of every figure, and writing one with the same bytes each time."""

import io
from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hpmp.storage import PathLike, atomic

INK, FAINT = "#23282F", "#E3E6EA"

matplotlib.rcParams.update(
    {
        "font.size": 10.5,
        "text.color": INK,
        "axes.labelcolor": INK,
        "axes.edgecolor": "#9AA0A8",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.axisbelow": True,
        "xtick.color": INK,
        "ytick.color": INK,
        "legend.frameon": False,
        "legend.fontsize": 9.5,
        "legend.handlelength": 1.2,
        "legend.columnspacing": 1.2,
        "pdf.fonttype": 42,  # journals refuse Type 3
        "svg.hashsalt": "hpmp",
    }
)


def new_chart() -> tuple[Figure, Axes]:
    figure = Figure(figsize=(5.4, 3.9), layout="constrained")
    axes = figure.subplots()
    axes.grid(axis="y", color=FAINT)
    return figure, axes


def save_figure(figure: Figure, png: PathLike, synthetic: bool) -> None:
    """As a PNG, and as a PDF beside it."""
    if synthetic:
        figure.supxlabel("Synthetic data", x=0.99, ha="right", fontsize=8.5, style="italic")
    with atomic(png) as scratch:
        figure.savefig(scratch, dpi=200, metadata={"Software": None})
    with atomic(Path(png).with_suffix(".pdf")) as scratch:
        figure.savefig(scratch, metadata={"CreationDate": None})


def svg_bytes(figure: Figure) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", metadata={"Date": None})
    return buffer.getvalue()
