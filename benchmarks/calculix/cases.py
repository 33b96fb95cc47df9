"""The panels of panels.toml, each made as a study's case is."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from platesweep.kernels.panel.batch import Panels
from platesweep.schema.faults import FAULTS, screen
from platesweep.schema.implied import completed
from platesweep.schema.panels import to_panels
from platesweep.schema.vocabulary import PARAMETERS
from platesweep.shell import Analysis

ANALYSES: tuple[Analysis, ...] = ("buckling", "collapse")


@dataclass(frozen=True)
class Case:
    id: str
    group: str
    densities: dict[Analysis, int]  # of the meshes that platesweep is compared with
    panels: Panels  # of one
    step: float = 1.0  # factor on the increments of its collapse models


@cache
def read_cases() -> dict[str, Case]:
    groups = tomllib.loads(Path(__file__).with_name("panels.toml").read_text(encoding="utf-8"))
    return {
        name: _case(name, group, table) for group, tables in groups.items() for name, table in tables.items()
    }


def _case(name: str, group: str, table: dict[str, Any]) -> Case:
    given = {"fy": 355, "imperfection_shape": "mode1"} | table
    if group == "girders":
        given["flanges"] = "modelled"
    densities, step = dict(zip(ANALYSES, given.pop("densities"), strict=True)), given.pop("step", 1.0)
    if unknown := given.keys() - PARAMETERS.keys():
        raise SystemExit(f"{name}: no such parameter as {', '.join(unknown)}")
    columns = completed({key: np.array(value) for key, value in given.items()})
    if reason := int(screen(columns, np.array(True))[1]):
        raise SystemExit(f"{name}: {FAULTS[reason - 1].explain(columns)}")
    return Case(name, group, densities, to_panels(columns, np.array(True)), step)
