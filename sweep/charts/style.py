"""The look of every figure, and text that Matplotlib will not interpret."""

import re
import textwrap
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style

from platesweep.caveats import CAP, DIP
from platesweep.errors import notices

# Okabe and Ito's colours, which readers with any kind of colour vision can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
GREY = "#555555"
DASHES = ("-", "--", ":", "-.", (0, (6, 1, 1, 1, 1, 1)), (0, (8, 3)))
CAVEAT_LABELS = {DIP: "strength beyond a dip", CAP: "strength set by a cap"}
_HOLLOW = {"linestyle": "none", "markerfacecolor": "none", "markeredgecolor": "black", "markeredgewidth": 0.8}
CAVEAT_MARKS: dict[str, dict[str, Any]] = {
    DIP: _HOLLOW | {"marker": "v", "markersize": 7},
    CAP: _HOLLOW | {"marker": "s", "markersize": 7},
}

_SETTINGS = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "grid.color": "#e4e4e4",
    "legend.frameon": False,
    "figure.constrained_layout.use": True,
    "savefig.dpi": 150,
    "svg.fonttype": "none",
    "svg.hashsalt": "platesweep",
    "pdf.fonttype": 42,
    "hatch.color": "#b0b0b0",
    "agg.path.chunksize": 10_000,
}


@contextmanager
def house_style() -> Iterator[None]:
    """Our settings in place of the user's, which may send text through TeX."""
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        yield
    others = [warning for warning in caught if not str(warning.message).startswith("Glyph")]
    if len(others) < len(caught):
        notices.warning(
            "the chart's font lacks some characters; SVG and HTML leave them to the viewer's fonts"
        )
    for warning in others:
        warnings.warn(warning.message, stacklevel=1)


def literal(text: str, width: int = 60, lines: int = 1) -> str:
    """Text that is drawn as it is written, cut to fit. XML has no place for control characters."""
    printable = re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", text)
    rows = (
        textwrap.wrap(printable, width) if lines > 1 else [printable[:width], *printable[width : width + 1]]
    )
    return ("\n".join(rows[:lines]) + "…" * (len(rows) > lines)).replace("$", r"\$")
