"""Names that were free in the first release, and that a study or a store may hold as the user's own."""

import re
from collections.abc import Mapping
from typing import Any

from platesweep.schema.units import split_header
from platesweep.schema.vocabulary import PARAMETERS

LATER_PARAMETERS = frozenset(
    {"discretisation", "spacing", "spans", "bays", "flanges", "girder_fy", "shear_force", "corrosion"}
    | {"imperfection_plate", "imperfection_bow", "imperfection_twist"}
)
FIRST_PARAMETERS = {name: each for name, each in PARAMETERS.items() if name not in LATER_PARAMETERS}
_LATER_RESULTS = re.compile(
    r"discretisation_used|alpha_first_peak|alpha_u_error|(s35|en_analysis)_\w+"
    r"|en_(width|stress)_ratio|en_width_shear_lag|dnv_z_star|dnv_pressure_left_out"
)


def came_later(name: str) -> bool:
    """In any letter case."""
    return name.casefold() in LATER_PARAMETERS or bool(_LATER_RESULTS.fullmatch(name.casefold()))


def own_names(variables: Mapping[Any, Any]) -> frozenset[str]:
    """Of a Dataset's variables, those that bear a later parameter's or result's name but are the user's.

    Ours are described in `long_name`. The user's only have their name there, as the study wrote it.
    """

    def undescribed(name: str) -> bool:
        title = split_header(str(variables[name].attrs.get("long_name", "")))[0]
        return re.sub(r"\W+", "_", title).strip("_") == name

    return frozenset(name for name in map(str, variables) if came_later(name) and undescribed(name))


def parameters_in(variables: Mapping[Any, Any]) -> list[str]:
    """The parameters among a Dataset's variables, in the vocabulary's order."""
    own = own_names(variables)
    return [name for name in PARAMETERS if name in variables and name not in own]
