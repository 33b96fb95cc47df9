"""Parameters that no case of a study, or none of its analyses, would use."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from platesweep.errors import InputError, notices
from platesweep.schema import profiles
from platesweep.schema.vocabulary import CROSS, EDGES, PARAMETERS, PLACES, in_use, singles_among

_IMPERFECTION = tuple(name for name in PARAMETERS if name.startswith("imperfection"))
_AFTER_BUCKLING = ("pressure", "hardening", "residual_ratio", *_IMPERFECTION)
_NEVER_IDLE = {"a", "b", "t", "fy", "steel", "E", "nu", "sigma_x", "sigma_y", "tau", "pressure", "long_edges"}
# What each analysis leaves out, from the one that reads the most.
_LEFT_OUT = {"collapse": (), "first-yield": ("hardening", "residual_ratio"), "buckling": _AFTER_BUCKLING}


def require_effects(given: Mapping[str, NDArray[Any]], derived: Collection[str]) -> None:
    """Where only some cases lack a part, as along `n_stiffeners = [0, 2]`, its keys serve the others."""
    present = {*given, *derived}
    changed = _changed(given, derived)
    if np.any(wide := given.get("bays", np.array("")) == "wide"):
        if wide.all() and (sized := changed & {"b", "n_stiffeners"}):
            raise InputError(f"bays = wide takes spacing, and not {' or '.join(sorted(sized))}")
        present.add("n_stiffeners")
    if changed <= _NEVER_IDLE:
        return
    for names, cause in _idle(given, present, changed):
        for name in names:
            if name in changed:
                raise InputError(f"{name} would have no effect, because {cause}")


def note_left_out(
    given: Mapping[str, NDArray[Any]], derived: Collection[str], analyses: Collection[str]
) -> None:
    """Not a refusal: a quick look at the buckling of a study written for collapse is a fair request."""
    left_out = next((names for analysis, names in _LEFT_OUT.items() if analysis in analyses), ())
    changed = _changed(given, derived)
    if names := [name for name in left_out if name in changed]:
        notices.warning(f"Without the collapse analysis, the solver leaves out {', '.join(names)}.")
    if analyses and "girder_bf" in changed and np.any(given.get("flanges", np.array("")) != "modelled"):
        notices.warning(
            "The solver ignores the girder's flanges, and so their share of the strength, "
            'unless flanges = "modelled".'
        )


def _changed(given: Mapping[str, NDArray[Any]], derived: Collection[str]) -> set[str]:
    return {name for name in derived if name not in given} | {
        name
        for name, values in given.items()
        if name in PARAMETERS and np.count_nonzero((values != PARAMETERS[name].default) & (values == values))
    }


def _idle(
    given: Mapping[str, NDArray[Any]], present: set[str], changed: set[str]
) -> Iterator[tuple[list[str], str]]:
    for parameter in in_use(present):
        if parameter.needs and parameter.needs not in present:
            wide = parameter.needs == "n_stiffeners" and "spacing" in present
            yield [parameter.name], f"{parameter.needs} is not given" + ', nor bays = "wide"' * wide
    singles = singles_among(present)
    for prefix in ("", CROSS, *singles):
        profile = f"{prefix}profile"
        kinds = set(
            np.unique(profiles.look_up(given.get(profile, np.array("")), "kind")).astype(int).tolist()
        )
        if kinds <= {profiles.FLAT, profiles.BULB}:
            yield [f"{prefix}bf"], f"{profile} is {' or '.join(profiles.KINDS[k] for k in sorted(kinds))}"
        if profiles.TRAPEZOID not in kinds:
            yield [f"{prefix}opening"], f"{profile} is not trapezoid"
    for prefix in singles:
        if changed.isdisjoint(prefix + key for key in ("profile", *profiles.SIZES)):
            yield [prefix + key for key in ("sides", "ends", "fy", "steel")], f"{prefix[:-1]} has no section"
            if f"{prefix}spring" not in changed:
                yield [prefix + key for key in PLACES], f"{prefix[:-1]} has neither a section nor a spring"
    for edge in EDGES:
        if changed.isdisjoint((f"edge_{edge}", f"spring_{edge}")):
            yield [f"edge_{edge}_from", f"edge_{edge}_to"], f"edge_{edge} is hinged and has no spring"
