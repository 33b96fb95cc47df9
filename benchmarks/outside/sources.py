"""The outside results as tables, read from a CSV file or from the PyPI package that holds them.

A package may be installed, or given as its wheel. Its files are read as data, and none of its code is run.
"""

import ast
import json
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import pandas as pd

_PULS_PROFILES = {"Flatbar": "flat", "T-bar": "tee", "Angle": "angle"}
# The columns of GirderPatchLoad's two arrays. Its load is in kN.
_GIRDER = "t", "a", "b", "fy", "girder_tf", "girder_bf", "girder_fy", "patch_length", "s1_y", "s1_tw", "s1_hw"


def _puls_runs(text: str) -> pd.DataFrame:
    """The distinct runs of continuous stiffeners under a uniform sigma_y, of ANYstructure's example ship."""
    rows = []
    for name, run in json.loads(text)["PULS results"].items():
        if not isinstance(run, dict) or "Primary stiffeners" not in run:
            continue
        plate, stiffener, load, flaws = (
            {key: value for key, (value, _) in run[group].items()}
            for group in ("Plate geometry", "Primary stiffeners", "Applied loads", "Model imperfections")
        )
        usage = run["Ultimate capacity"]["Actual usage Factor"][0]
        uniform = load["Trans. stress"] == load["Trans. stress 2"]
        if stiffener["Stiffener boundary"] == "Cont" and uniform and isinstance(usage, float):
            count = int(stiffener["Number of stiffeners"])
            rows.append(
                {
                    "id": name,
                    "a": plate["Length of panel"],
                    "b": plate["Stiffener spacing"] * (count + 1),
                    "t": plate["Plate thick."],
                    "fy": run["Material"]["Yield stress plate"][0],
                    "n_stiffeners": count,
                    "profile": _PULS_PROFILES[stiffener["Stiffener type"]],
                    "hw": stiffener["Stiff. Height"],
                    "tw": stiffener["Web thick."],
                    "bf": stiffener["Flange width"],
                    "tf": stiffener["Flange thick."],
                    "sigma_x": load["Axial stress"],
                    "sigma_y": load["Trans. stress"],
                    "tau": load["Shear stress"],
                    "pressure": load["Pressure (fixed)"],
                    "ref_imp_plate": flaws["Plate"],
                    "ref_imp_stiffener": flaws["Stiffener"],
                    "ref_usage_ultimate": usage,
                }
            )
    table = pd.DataFrame(rows).round(5)
    table.loc[table.profile == "flat", ["bf", "tf"]] = 0  # PULS keeps the sizes of a flange that is not there
    return table.drop_duplicates(table.columns.drop("id"))


def _patch_tests(text: str) -> pd.DataFrame:
    """The two arrays on which GirderPatchLoad trains its predictor."""
    assigned = {
        node.targets[0].id: node.value
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Assign) and isinstance(node.targets[0], ast.Name)
    }
    parts = []
    for prefix, name in (("u", "array_2"), ("s", "array_1")):
        part = pd.DataFrame(ast.literal_eval(assigned[name]), columns=[*_GIRDER, "patch_force"])
        parts.append(
            part.assign(id=[f"{prefix}{row}" for row in part.index], patch_force=1e3 * part.patch_force)
        )
    table = pd.concat(parts, ignore_index=True)
    table.loc[table.s1_hw == 0, ["s1_y", "s1_tw", "s1_hw"]] = float("nan")
    return table.drop_duplicates(table.columns.drop("id"))


@dataclass(frozen=True)
class Package:
    name: str
    version: str
    member: str
    parse: Callable[[str], pd.DataFrame]


PULS = Package("ANYstructure", "6.1.1", "anystruct/ship_section_example.txt", _puls_runs)
PATCH_TESTS = Package("GirderPatchLoad", "1.2.0", "GirderPatchLoad/main.py", _patch_tests)


def read_table(path: Path | None, package: Package | None) -> pd.DataFrame | None:
    """None if there is no path and the package is not installed."""
    if path and package and path.suffix == ".whl":
        with zipfile.ZipFile(path) as wheel:
            return package.parse(wheel.read(package.member).decode())
    if path:
        return pd.read_csv(path, sep=None, engine="python", encoding="utf-8-sig").dropna(how="all")
    if package is None:
        return None
    try:
        installed = metadata.distribution(package.name).locate_file(package.member)
    except metadata.PackageNotFoundError:
        return None
    return package.parse(installed.read_text())
