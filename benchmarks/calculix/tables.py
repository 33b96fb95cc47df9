"""The comparison as Markdown tables, and their places in the page."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from benchmarks.calculix.comparison import Pair


def group_table(buckling: list[Pair], collapse: list[Pair]) -> str:
    def row(group: str) -> list[str]:
        critical, ultimate = (
            np.array([pair.ratio for pair in pairs if group in ("all", pair.case.group)])
            for pairs in (buckling, collapse)
        )
        ranges = (f"{ratios.min():.3f} to {ratios.max():.3f}" for ratios in (critical, ultimate))
        return [group, str(len(critical)), *ranges, f"{ultimate.mean():.3f}"]

    groups = [*dict.fromkeys(pair.case.group for pair in buckling), "all"]
    return markdown_table(["panels", "number", "`alpha_cr`", "`alpha_u`", "its mean"], map(row, groups))


def panel_table(buckling: list[Pair], collapse: list[Pair]) -> str:
    rows = (
        [
            ultimate.case.id + ("" if ultimate.current else " (imperfection out of date)"),
            *(f"{value:.3f}" for pair in (critical, ultimate) for value in (pair.shell.alpha, pair.ratio)),
            str(ultimate.shell.elements),
            ultimate.shell.end,
        ]
        for critical, ultimate in zip(buckling, collapse, strict=True)
    )
    return markdown_table(
        ["panel", "`alpha_cr`", "ratio", "`alpha_u`", "ratio", "elements", "path's end"], rows
    )


def convergence_table(buckling: list[Pair], collapse: list[Pair]) -> str:
    changes = {
        name: [pair.mesh_change for pair in pairs if pair.mesh_change is not None]
        for name, pairs in (("`alpha_cr`", buckling), ("`alpha_u`", collapse))
    }
    rows = (
        [name, str(len(found)), *(f"{x:+.1%}" for x in (sum(found) / len(found), min(found), max(found)))]
        for name, found in changes.items()
        if found
    )
    return markdown_table(["CalculiX on a mesh 2/3 as dense", "panels", "mean", "least", "most"], rows)


def fill_page(page: Path, tables: dict[str, str]) -> None:
    """Replace what stands between `<!-- name -->` and `<!-- end -->`."""
    text = page.read_text(encoding="utf-8")
    for name, table in tables.items():
        place = re.search(rf"<!-- {name} -->\n(.*?)<!-- end -->", text, re.DOTALL)
        if place is None:
            raise SystemExit(f"{page} has no place marked <!-- {name} -->.")
        text = f"{text[: place.start(1)]}{table}\n{text[place.end(1) :]}"
    page.write_text(text, encoding="utf-8")


def markdown_table(heading: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (heading, ["---"] * len(heading), *rows))
