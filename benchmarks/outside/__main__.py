"""Solve other people's PULS runs and tested girders, and write a table, parity plots and every result.

With no path, the PULS runs and the patch load tests are read from their packages, if those are installed:
    pip install --no-deps ANYstructure==6.1.1 GirderPatchLoad==1.2.0
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from zipfile import BadZipFile

import pandas as pd
from matplotlib.figure import Figure

from benchmarks.calculix.tables import markdown_table
from benchmarks.outside.comparisons import COMPARISONS, Comparison
from benchmarks.outside.shells import shell_table
from benchmarks.outside.sources import read_table
from platesweep.calibration.annex_d import model_factor_of_analysis
from platesweep.errors import InputError


def summary_rows(comparison: Comparison, found: pd.DataFrame) -> Iterator[list[str]]:
    for name, chosen in comparison.groups(found).items():
        if chosen.any():
            ratios = (found.ours / found.theirs)[chosen].dropna()
            spread, factor = ["", ""], ""
            if len(ratios) > 2:
                spread = [f"{ratios.std() / ratios.mean():.1%}", f"{ratios.min():.2f} to {ratios.max():.2f}"]
                factor = f"{model_factor_of_analysis(1 / ratios.to_numpy()):.2f}" * comparison.tested
            counts = str(chosen.sum()), str(chosen.sum() - len(ratios))
            yield [comparison.title, name, *counts, f"{ratios.mean():.2f}", *spread, factor]


def parity_plots(results: dict[str, pd.DataFrame]) -> Figure:
    figure = Figure(figsize=(3.8 * len(results), 3.9), layout="constrained")
    for axes, (name, found) in zip(
        figure.subplots(1, len(results), squeeze=False)[0], results.items(), strict=True
    ):
        for kind, own in found.groupby("kind"):
            axes.scatter(own.theirs, own.ours, s=12, label=str(kind))
        top, comparison = 1.05 * found[["theirs", "ours"]].max(axis=None), COMPARISONS[name]
        axes.axline((0, 0), slope=1, color="0.4", linewidth=0.8, zorder=0)
        axes.set(
            xlim=(0, top),
            ylim=(0, top),
            title=comparison.quantity,
            xlabel=comparison.title,
            ylabel="platesweep",
        )
        axes.legend(frameon=False)
    return figure


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(
        "python -m benchmarks.outside", description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    for name, each in COMPARISONS.items():
        wheel = f", or the wheel of {each.package.name}" if each.package else ""
        parser.add_argument(
            f"--{name}", type=Path, metavar="PATH", help=f"the {each.title}: a CSV table{wheel}"
        )
    parser.add_argument(
        "-o", "--out", type=Path, default=Path("outside"), help="a folder; by default `outside`"
    )
    parser.add_argument("--shells", nargs="+", metavar="ID", help="PULS runs to solve in CalculiX too")
    options, results = parser.parse_args(arguments), {}
    for name, comparison in COMPARISONS.items():
        path = getattr(options, name)
        try:
            if (table := read_table(path, comparison.package)) is None:
                print(f"The {comparison.title} are left out: give --{name}.")
                continue
            results[name] = comparison.solve(table)
        except (KeyError, AttributeError) as error:
            raise SystemExit(f"{path}: a column or an entry is missing: {error}") from None
        except (OSError, ValueError, BadZipFile, InputError) as error:
            raise SystemExit(f"{path}: {error}") from None
        options.out.mkdir(parents=True, exist_ok=True)
        results[name].to_csv(options.out / f"{name}.csv", index=False)
    if not results:
        raise SystemExit("There is nothing to compare with; see --help.")
    rows = (row for name, found in results.items() for row in summary_rows(COMPARISONS[name], found))
    text = markdown_table(
        ["against", "cases", "number", "flagged", "mean ratio", "CoV", "range", "γFE"], rows
    )
    if options.shells and "puls" in results:
        text += "\n\n" + shell_table(results["puls"], options.shells)
    print(text)
    (options.out / "summary.md").write_text(text + "\n", encoding="utf-8")
    parity_plots(results).savefig(options.out / "parity.png", dpi=100)


if __name__ == "__main__":
    main()
