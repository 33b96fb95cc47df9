"""What a design has to meet."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from platesweep.codes.layer import FIXED_RATIOS
from platesweep.codes.registry import LAYERS
from platesweep.errors import InputError, at, hint
from platesweep.schema.faults import Status
from platesweep.schema.vocabulary import PARAMETERS, Word
from platesweep.store.columns import CaseColumns
from platesweep.study.expressions import Expression

_FACTORS = {"alpha_u": "collapse", "alpha_cr": "buckling", "alpha_y": "first-yield"}


def assess(
    columns: CaseColumns, by: list[str], factor: float, require: str | None
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Each case's highest utilisation, NaN if one is unknown; and whether it meets what no load affects."""
    if not by:
        raise InputError(f"by names nothing; choose from {', '.join([*_FACTORS, *LAYERS])}")
    if factor != 1 and _FACTORS.keys().isdisjoint(by):
        raise InputError("factor is for alpha_u, alpha_cr and alpha_y; a layer has its own partial factors")
    utilisation, allowed = np.zeros(columns.count), np.ones(columns.count, bool)
    for name in by:
        if name in _FACTORS:
            if name not in columns.names:
                raise InputError(f"there is no {name}; run the {_FACTORS[name]} analysis, or go by a layer")
            utilisation = np.maximum(utilisation, factor / columns.numbers(name))
            # Its critical factor is known, but such a panel never gets as far as being loaded.
            allowed &= columns.spread(columns.compact("status") != Status.FAILS_UNLOADED)
        elif name not in LAYERS:
            raise InputError(f"cannot size by {name!r}; choose from {', '.join([*_FACTORS, *LAYERS])}")
        elif f"{name}_utilisation" not in columns.names:
            raise InputError(f"there is no layer {name} yet; add it with `platesweep check`")
        else:
            utilisation = np.maximum(utilisation, columns.numbers(f"{name}_utilisation"))
            for key in LAYERS[name].values.keys() & FIXED_RATIOS:
                allowed &= ~(columns.numbers(f"{name}_{key}") > 1)
    if require:
        with at("require"):
            allowed &= _holds(columns, Expression.parse(require))
    return utilisation, allowed


def _holds(columns: CaseColumns, condition: Expression) -> NDArray[Any]:
    values = {name: columns.compact(name) for name in sorted(condition.names)}
    for name, word in condition.compared_words():
        # A misspelt word would quietly match no design, or with != all of them.
        parameter = PARAMETERS.get(name)
        if isinstance(parameter, Word) and parameter.read(word) != word:
            raise InputError(f"write {parameter.read(word)!r} for {word!r}")
        if (meanings := columns.flags(name).values()) and word not in meanings:
            raise InputError(f"{name} is never {word!r}; {hint(word, meanings)}")
    for name, codes in values.items():
        if flags := columns.flags(name):
            values[name] = np.array(list(flags.values()))[np.searchsorted(list(flags), codes)]
    return columns.spread(condition.condition(values))
