"""One page: small multiples under a title, with what is held fixed and what is left out."""

import numpy as np
from matplotlib.figure import Figure

from platesweep.charts.curves import Curves
from platesweep.charts.labels import axis_label, place, value_text
from platesweep.charts.layout import Page
from platesweep.charts.maps import Map
from platesweep.charts.methods import DESIGN, factor_statement
from platesweep.charts.style import GREY, literal
from platesweep.charts.view import Sheet, View

_LETTERS_AN_INCH = 15


def draw(view: View, page: Page, footer: str = "") -> Figure:
    """Call it, and save its result, in `house_style`."""
    sheet, roles = view.sheet(page), view.layout.roles
    painter = Map(view, sheet) if "y" in roles else Curves(view, sheet)
    rows, columns = (sheet.sizes[roles[role]] if role in roles else 1 for role in ("rows", "columns"))
    width = max(8.0, 2.4 + 2.6 * columns)
    letters = int(width * _LETTERS_AN_INCH)
    title = literal(view.title, int(letters * 0.6), 2)
    conditions = literal(view.conditions(sheet.frame), letters, 4)
    notes = literal(" ".join([*_notes(view, sheet), footer]), letters, 8)

    # Inches for the text above and below, which the layout engine does not know of.
    under_title = 0.1 + 0.24 * len(title.splitlines())
    top, bottom = under_title + 0.16 * len(conditions.splitlines()), 0.08 + 0.15 * len(notes.splitlines())
    height = max(4.2, 0.7 + 2.2 * rows) + top + bottom
    figure = Figure((width, height))
    figure.set_layout_engine(
        "constrained", rect=(0.005, bottom / height, 0.99, 1 - (top + bottom + 0.05) / height)
    )
    left = 0.12 / width
    figure.text(left, 1 - 0.1 / height, title, size=12, weight="bold", va="top")
    figure.text(left, 1 - under_title / height, conditions, size=8.5, color=GREY, va="top")
    figure.text(left, 0.06 / height, notes, size=8, color=GREY, va="bottom")

    grid = figure.subplots(rows, columns, sharex=True, sharey=True, squeeze=False)
    for (row, column), axes in np.ndenumerate(grid):
        where = {roles[role]: i for role, i in (("rows", row), ("columns", column)) if role in roles}
        painter.draw(axes, where)
        axes.set_title("\n".join(literal(place(sheet.frame, dim, i), 36) for dim, i in where.items()))
        if row == rows - 1:
            axes.set_xlabel(literal(axis_label(view.layout.x, sheet.x.attrs), 70 if columns == 1 else 34, 3))
        if column == 0:
            axes.set_ylabel(literal(painter.y_label, 55 if rows == 1 else 30, 3))
    painter.finish(figure)
    return figure


def _notes(view: View, sheet: Sheet) -> list[str]:
    notes = []
    if view.inversion:
        stock = ", ".join(
            map(value_text, np.unique(view.inversion.stock.values[view.inversion.stock.notnull()]))
        )
        notes.append(f"Stock: {stock} mm. Blank where no stock plate is known to carry the stress.")
        notes += [f"Flagged cases passed over: {sheet.flagged:,}."] * bool(sheet.flagged)
    elif not all(np.isfinite(variable.values).all() for variable in sheet.series.values()):
        notes.append("Blank where a case is flagged, outside a code's scope, or has no finite value.")
    if all(name == "sigma_u" or name.endswith("_strength") for name in sheet.series):
        notes.append("Strengths are von Mises stresses.")
    notes.append(factor_statement(sheet.frame, list(sheet.series)))
    if any(DESIGN in name for name in sheet.series):
        notes.append("A panel that breaks a code's preconditions has no design strength.")
    if sheet.own_x:
        notes.append("Each curve's x is worked out from its own strength.")
    for dim, size in view.layout.sizes.items():
        if sheet.sizes[dim] < size:
            notes.append(f"Shows {sheet.sizes[dim]} of {size:,} values of {dim}.")
    return notes
