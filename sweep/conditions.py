"""The cases that meet a condition on any of their variables, results and flags included."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from platesweep.errors import InputError, hint
from platesweep.schema.own_names import own_names
from platesweep.schema.vocabulary import PARAMETERS, Word
from platesweep.store.columns import CaseColumns
from platesweep.study.expressions import Expression


def meeting(columns: CaseColumns, text: str) -> NDArray[Any]:
    """Whether each case meets a condition that is written like a study's `where`."""
    condition = Expression.parse(text)
    values = {name: columns.compact(name) for name in sorted(condition.names)}
    for name, word in condition.compared_words():
        # A misspelt word would quietly match no case, or with != all of them.
        parameter = None if name in own_names(columns.dataset.variables) else PARAMETERS.get(name)
        if isinstance(parameter, Word) and parameter.read(word) != word:
            raise InputError(f"write {parameter.read(word)!r} for {word!r}")
        if (meanings := columns.flags(name).values()) and word not in meanings:
            raise InputError(f"{name} is never {word!r}; {hint(word, meanings)}")
    for name, codes in values.items():
        if flags := columns.flags(name):
            values[name] = np.array(list(flags.values()))[np.searchsorted(list(flags), codes)]
    return columns.spread(condition.condition(values))
