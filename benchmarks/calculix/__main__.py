"""Compare platesweep with CalculiX, and rewrite the tables and the plot of the manual's page on that.

Exits with 1 if a panel is further off than 2% in buckling or 3% in collapse.
"""

import argparse
from pathlib import Path

from benchmarks.calculix.cases import ANALYSES, read_cases
from benchmarks.calculix.comparison import TOLERANCES, compare
from benchmarks.calculix.figures import read_figures
from benchmarks.calculix.measure import coarser_model, reference_model
from benchmarks.calculix.plot import write_plot
from benchmarks.calculix.record import record
from benchmarks.calculix.tables import convergence_table, fill_page, group_table, panel_table

DOCS = Path(__file__).parents[2] / "docs"


def main() -> int:
    by_id = read_cases()
    parser = argparse.ArgumentParser(prog="python -m benchmarks.calculix", description=__doc__)
    parser.add_argument(
        "--run", action="store_true", help="first run what is missing or out of date in CalculiX"
    )
    parser.add_argument("--again", action="store_true", help="first run every deck that is not in the cache")
    parser.add_argument("--coarser", action="store_true", help="also run meshes 2/3 as dense")
    parser.add_argument("--only", nargs="+", choices=by_id, metavar="ID", help="run only these panels")
    options = parser.parse_args()
    if options.run or options.again or options.coarser or options.only:
        meshes = [reference_model, *[coarser_model] * options.coarser]
        models = (
            mesh(by_id[name], each) for mesh in meshes for each in ANALYSES for name in options.only or by_id
        )
        record(by_id, models, again=options.again)

    buckling, collapse = (compare(list(by_id.values()), read_figures(), analysis) for analysis in ANALYSES)
    tables = {"groups": group_table(buckling, collapse), "convergence": convergence_table(buckling, collapse)}
    print(panel_table(buckling, collapse), *tables.values(), sep="\n\n")
    (page,) = DOCS.rglob("validation.md")
    fill_page(page, tables)
    write_plot(page.with_name("calculix.png"), buckling, collapse)
    if outdated := [pair.case.id for pair in collapse if not pair.current]:
        print(f"\nThe governing imperfection has changed; run with --only {' '.join(outdated)}")
    within = (
        abs(pair.ratio - 1) <= TOLERANCES[analysis]
        for analysis, pairs in zip(ANALYSES, (buckling, collapse), strict=True)
        for pair in pairs
    )
    return 0 if all(within) else 1


if __name__ == "__main__":
    raise SystemExit(main())
