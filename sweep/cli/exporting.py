"""`platesweep summary`: what is printed of it."""

from collections import Counter

import pandas as pd

from platesweep.store.summary import VERDICTS

_ROWS_SHOWN = 20
_SHOWN = ("panel", "governing_load_case", "utilisation", "governed_by", "verdict", "note")


def describe_summary(table: pd.DataFrame) -> list[str]:
    counts = Counter(table["verdict"])
    verdicts = ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS if counts[verdict])
    top = table.head(_ROWS_SHOWN)
    top = top.assign(utilisation=[f"{u:.3f}" if u == u else "" for u in top["utilisation"]])
    columns = [[name, *top[name]] for name in _SHOWN if any(top[name])]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    lines = ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]
    more = [f"and {len(table) - len(top):,} more"] * (len(table) > len(top))
    return [*lines, *more, f"{len(table):,} panel{'s' * (len(table) != 1)}: {verdicts}"]
