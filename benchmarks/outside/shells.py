"""PULS runs in CalculiX, to settle which of PULS and platesweep is right."""

import pandas as pd

from benchmarks.calculix.ccx import NoResult
from benchmarks.calculix.figures import Model
from benchmarks.calculix.measure import measure
from benchmarks.calculix.tables import markdown_table
from benchmarks.fleet import as_wide_field
from benchmarks.kinds import panels_of
from benchmarks.outside.comparisons import puls_parameters
from platesweep.shell.own import own_answer

DENSITY = 6


def shell_table(found: pd.DataFrame, ids: list[str]) -> str:
    """Each is run as a wide field, since the whole panel would have ten times the elements."""
    if unknown := sorted(set(ids) - set(found.id)):
        raise SystemExit(f"--shells: there is no PULS run {', '.join(unknown)}")
    rows = []
    for name in ids:
        run = found[found.id == name]
        field = panels_of(as_wide_field(puls_parameters(run)))
        factors = run.theirs.item(), run.ours.item(), own_answer(field, "collapse")
        try:
            shell = f"{measure(field, Model(name, 'collapse', DENSITY)).alpha:.3f}"
        except NoResult:
            shell = "no convergence"
        rows.append([name, f"{run.pressure.item():.2f}", *(f"{each:.3f}" for each in factors), shell])
    return markdown_table(["run", "pressure", "PULS", "platesweep", "as a wide field", "CalculiX"], rows)
