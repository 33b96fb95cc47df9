"""The panels of panels.toml, each turned into a drawing as a study's case is."""

import tomllib
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.calculix.cases import ANALYSES, Case
from platesweep.schema.faults import FAULTS, screen
from platesweep.schema.implied import completed
from platesweep.schema.panels import to_panel
from platesweep.schema.vocabulary import PARAMETERS

FIGURES = Path(__file__).with_name("figures.csv")
_TABLES = tomllib.loads(Path(__file__).with_name("panels.toml").read_text(encoding="utf-8"))


def _case(name: str, table: dict[str, Any]) -> Case:
    given = {"fy": 355}
    for group, values in table.items():
        if isinstance(values, dict):
            prefix = "" if group in ("plate", "loads", "edges") else f"{group}_"
            given |= {prefix + key: value for key, value in values.items()}
    if unknown := given.keys() - PARAMETERS.keys():
        raise SystemExit(f"{name}: no such parameter as {', '.join(unknown)}")
    columns = completed({key: np.array(value) for key, value in given.items()})
    if reason := int(screen(columns, np.array(True))[1]):
        raise SystemExit(f"{name}: {FAULTS[reason - 1].explain(columns)}")
    densities = dict(zip(ANALYSES, table["densities"], strict=True))
    drawing = to_panel(columns)
    return Case(name, table["features"][0], densities, drawing, table.get("step", 1.0))


CASES = {name: _case(name, table) for name, table in _TABLES.items()}
FEATURES = {
    feature: [name for name, table in _TABLES.items() if feature in table["features"]]
    for each in _TABLES.values()
    for feature in each["features"]
}
