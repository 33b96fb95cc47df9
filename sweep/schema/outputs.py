"""The results that a store holds. Their names and meanings are promised with `format_version`."""

from collections.abc import Collection, Container, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from platesweep.codes.layer import Layer
from platesweep.codes.registry import LAYERS
from platesweep.kernels.panel.quantities import DISCRETISATIONS
from platesweep.kernels.results import CURVE_POINTS, MODES, Governs, PathEnd
from platesweep.schema.faults import FAULTS, Status

POINT = "point"  # a dimension, and so a taken name, only in a store with curves

# The solver's own verdicts follow the faults that are known before it is called.
VERDICTS = {
    "no_convergence": "the solver did not converge",
    "solver_error": "the solver failed on this panel; its proportions may be extreme",
    "beyond_theory": "the panel is valid, but outside the range of the solver's theory",
    "mechanism": "the supports leave the panel free to move",
    "fails_unloaded": "the panel fails under its pressure or its residual stress alone",
    "no_first_yield": "the first-yield analysis gave no factor",
    "no_discretisation": "the discretisation that is asked for cannot take the panel, or neither can; "
    "continuous spans and bays need a prismatic panel",
    "mesh_not_converged": "the strength is uncertain by over 3%, and no mesh within reach settles it",
    "too_costly": "the panel's mesh would take too long; check its sizes, or raise --case-limit",
}
REASONS = {"none": "", **{fault.name: fault.explanation for fault in FAULTS}, **VERDICTS}


@dataclass(frozen=True)
class Output:
    long_name: str
    analysis: str = ""  # the one that gives it; none for flags that every store has
    units: str = "1"
    dtype: str = "float64"
    fill: float = np.nan
    flags: Mapping[str, int] = field(default_factory=dict)
    extra_sizes: Mapping[str, int] = field(default_factory=dict)
    layer: str = ""  # the code check that gives it

    @property
    def attrs(self) -> dict[str, Any]:
        flags = {"flag_values": list(self.flags.values()), "flag_meanings": " ".join(self.flags)}
        attrs = {"long_name": self.long_name, "units": self.units, **(flags if self.flags else {})}
        return attrs | ({"layer": self.layer} if self.layer else {})


OUTPUTS = {
    "alpha_cr": Output("lowest elastic critical factor", "buckling"),
    "alpha_cr_modes": Output("lowest elastic critical factors", "buckling", extra_sizes={"mode": MODES}),
    "alpha_cr_local": Output("critical factor with the stiffener lines held", "buckling"),
    "alpha_cr_global": Output(
        "critical factor of the stiffeners' mode, with local modes kept out", "buckling"
    ),
    "alpha_cr_x": Output("critical factor under sigma_x alone", "buckling"),
    "alpha_cr_y": Output("critical factor under sigma_y alone", "buckling"),
    "alpha_cr_tau": Output("critical factor under tau alone", "buckling"),
    "alpha_cr_column": Output("critical factor under sigma_x alone, long edges unsupported", "buckling"),
    "sigma_cr": Output("critical von Mises stress at the most stressed corner", "buckling", "MPa"),
    "alpha_u": Output("elasto-plastic collapse factor", "collapse"),
    "alpha_first_peak": Output("factor at the first limit point of any traced path", "collapse"),
    "alpha_u_error": Output("estimated error of alpha_u from its mesh and steps, as a fraction", "collapse"),
    "sigma_u": Output("collapse von Mises stress at the most stressed corner", "collapse", "MPa"),
    "path_end": Output(
        "what ended the load path",
        "collapse",
        dtype="int8",
        fill=int(PathEnd.NONE),
        flags={end.name.lower(): int(end) for end in PathEnd},
    ),
    "governs": Output(
        "how the panel collapses",
        "collapse",
        dtype="int8",
        fill=int(Governs.NONE),
        flags={way.name.lower(): int(way) for way in Governs},
    ),
    "curve_alpha": Output("factor along the load path", "curves", extra_sizes={POINT: CURVE_POINTS}),
    "curve_shortening": Output(
        "shortening along the load path, over the flat elastic panel's at the given loads",
        "curves",
        extra_sizes={POINT: CURVE_POINTS},
    ),
    "alpha_y": Output("factor at Beju's first-yield criterion", "first-yield"),
    "alpha_y_estimate": Output("factor at first yield, by Beju's load-control estimate", "first-yield"),
    "discretisation_used": Output(
        "discretisation that solved the case",
        dtype="int8",
        fill=0,
        flags={name: number for number, name in enumerate(("none", *DISCRETISATIONS))},
    ),
    "solved_by": Output(
        "backend that solved the case",
        dtype="int8",
        fill=0,
        flags={"none": 0, "numpy": 1, "cpu": 2, "cuda": 3},
    ),
    "reason": Output(
        "why the case is flagged", dtype="int16", fill=0, flags={name: i for i, name in enumerate(REASONS)}
    ),
    # Last, because it is written last: a chunk with a status has all its other variables.
    "status": Output(
        "state of the case",
        dtype="int8",
        fill=int(Status.PENDING),
        flags={status.name.lower(): int(status) for status in Status},
    ),
}


def layer_outputs(layer: Layer) -> dict[str, Output]:
    return {
        f"{layer.name}_{key}": Output(
            f"{layer.title}: {value.long_name}",
            units=value.units,
            dtype="int8" if value.flags else "float64",
            fill=0 if value.flags else np.nan,
            flags={meaning: code for code, meaning in enumerate(value.flags)},
            layer=layer.name,
        )
        for key, value in layer.outputs.items()
    }


GOVERNING = "governing_load_case"  # worked out when results are read, and not stored
# Every variable that is not an input, in the order of an export.
RESULTS = (*OUTPUTS, GOVERNING, *(name for layer in LAYERS.values() for name in layer_outputs(layer)))
MODE_COLUMNS = tuple(f"alpha_cr_mode{mode + 1}" for mode in range(MODES))
# In a table, the columns of each result that has several values a case.
SPELT_OUT = {"alpha_cr_modes": MODE_COLUMNS} | {
    name: tuple(f"{name}_{point}" for point in range(CURVE_POINTS))
    for name, output in OUTPUTS.items()
    if POINT in output.extra_sizes
}
TAKEN_NAMES = frozenset({*RESULTS, "case", "mode"}).union(*SPELT_OUT.values())


def extra_dims(names: Container[Any]) -> set[str]:
    """The dimensions, beside the cases', of the results among `names`."""
    return {dim for name, output in OUTPUTS.items() if name in names for dim in output.extra_sizes}


def shortlist(names: Collection[str]) -> str:
    """For a message. The layers' steps run to hundreds, so they are only mentioned."""
    steps = {f"{layer.name}_{key}" for layer in LAYERS.values() for key in layer.values}
    listed = [name for name in names if name not in steps]
    return ", ".join(listed) + " and the layers' steps" * (len(listed) < len(names))


def outputs_of(analyses: Collection[str], own: Container[str] = ()) -> dict[str, Output]:
    """Less those whose names a study uses as its `own`."""
    return {
        name: each for name, each in OUTPUTS.items() if each.analysis in ("", *analyses) and name not in own
    }


def flag_names(attrs: Mapping[Any, Any]) -> dict[int, str]:
    """The meaning of each value of a CF flag variable, as that variable itself declares it."""
    return dict(zip(map(int, attrs["flag_values"]), attrs["flag_meanings"].split(), strict=True))


def backends_in(solved_by: Any) -> set[str]:
    return {name for name, code in OUTPUTS["solved_by"].flags.items() if code and np.any(solved_by == code)}
