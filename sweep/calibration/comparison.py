"""Which cases are compared, and each one's strength and resistance."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from platesweep.codes.registry import LAYERS
from platesweep.conditions import meeting
from platesweep.errors import InputError, at, notices
from platesweep.rules import broken_preconditions, whole_panel_layers
from platesweep.schema.layout import Layout
from platesweep.schema.outputs import OUTPUTS
from platesweep.schema.stresses import equivalent_stress
from platesweep.store.columns import CaseColumns
from platesweep.study.request import read_layers

SOLVER = "solver"  # against tests, the collapse analysis is judged like a layer
COMPUTED = "alpha_u"
TESTED = "the failure load"


@dataclass(frozen=True)
class Comparison:
    """One layer against the strengths, in the cases that have both."""

    cases: NDArray[Any]
    strength: NDArray[Any]  # MPa, since a factor would weigh a case by how small its given stresses are
    ratio: NDArray[Any]
    left_out: NDArray[Any]  # the further cases that break the layer's preconditions

    def within(self, chosen: NDArray[Any]) -> Self:
        """`chosen` has a flag for every case of the dataset."""
        kept, broken = np.flatnonzero(chosen[self.cases]), self.left_out[chosen[self.left_out]]
        return type(self)(self.cases[kept], self.strength[kept], self.ratio[kept], broken)


def compare(
    columns: CaseColumns, layers: str | Iterable[str] | None, strength: str, where: str | None, tests: bool
) -> dict[str, Comparison]:
    """`strength` is a variable, or TESTED where the given loads are those at which the tests failed."""
    if (tests or strength == COMPUTED) and COMPUTED not in columns.names:
        raise InputError("there is no alpha_u; run the study with the collapse analysis")
    names = [SOLVER] * tests + _layer_names(columns, layers, strength, optional=tests)
    with at("where"):
        wanted = meeting(columns, where) if where else np.ones(columns.count, bool)
        if not wanted.any():
            raise InputError("no case meets it")
    observed = np.ones(columns.count) if strength == TESTED else columns.numbers(strength)
    stress = observed * columns.spread(_reference_stress(columns))
    compared = {}
    for name in names:
        ratio = observed / columns.numbers(COMPUTED if name == SOLVER else f"{name}_alpha")
        known = wanted & np.isfinite(ratio) & (ratio > 0) & (stress > 0)
        if name == SOLVER or (strength in OUTPUTS and LAYERS[name].counts_flanges):
            _require_flanges(columns, known, name, strength)
        broken = np.zeros((), bool) if name == SOLVER else _broken(columns, name)
        cases = np.flatnonzero(known & ~broken)
        compared[name] = Comparison(cases, stress[cases], ratio[cases], np.flatnonzero(known & broken))
    if not any(len(comparison.cases) for comparison in compared.values()):
        broken_count = max(len(comparison.left_out) for comparison in compared.values())
        raise InputError(
            f"no case has both {strength} and a resistance by {', '.join(names)}"
            + f"; {broken_count:,} break a layer's preconditions" * bool(broken_count)
        )
    for name in dict.fromkeys([strength] * (strength != TESTED) + [COMPUTED] * tests):
        if missing := int((wanted & np.isnan(columns.numbers(name))).sum()):
            notices.warning(f"{missing:,} of {int(wanted.sum()):,} cases have no {name} and are left out")
    return compared


def _layer_names(
    columns: CaseColumns, layers: str | Iterable[str] | None, strength: str, *, optional: bool
) -> list[str]:
    if layers is None:
        # The resistance by en_analysis is alpha_u itself.
        repeats = ["en_analysis"] * (optional or strength == COMPUTED)
        names = [name for name in whole_panel_layers(columns.names) if name not in repeats]
    else:
        names = list(read_layers(layers))
    missing = [name for name in names if f"{name}_alpha" not in columns.names]
    if missing or not (names or optional):
        what = ", ".join(missing) or "code resistance"
        raise InputError(f"there is no {what} to compare with; add it with `platesweep check`")
    return names


def _broken(columns: CaseColumns, layer: str) -> NDArray[Any]:
    return columns.spread(broken_preconditions(columns.dataset, layer).set_dims(tuple(columns.sizes)).values)


def _reference_stress(columns: CaseColumns) -> NDArray[Any]:
    """The applied von Mises stress. A patch load alone is spread over the web, since its length may be 0."""
    loads = columns.parameters()
    in_plane = equivalent_stress(loads | {"patch_force": np.zeros(())})
    patch = np.abs(loads["patch_force"]) / (loads["b"] * loads["t"])
    return np.where(in_plane > 0, in_plane, np.where(patch > 0, patch, np.abs(loads["pressure"])))


def _require_flanges(columns: CaseColumns, compared: NDArray[Any], name: str, strength: str) -> None:
    """A web alone carries far less than the girder, which would make the other side look unsafe."""
    c = Layout(columns.parameters())
    if count := int((compared & columns.spread((c["girder_bf"] > 0) & ~c.flanges_modelled)).sum()):
        other = "the tested girders had them" if name == SOLVER else f"{name} counts them"
        raise InputError(
            f"in {count:,} cases {COMPUTED if name == SOLVER else strength} ignores the girder's flanges, "
            f'and {other}, so the two cannot be compared; run the study with flanges = "modelled", '
            "or leave those cases out with --where"
        )
