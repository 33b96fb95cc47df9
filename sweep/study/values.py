"""The value of one key under [parameters]: a scalar, a list or a range."""

import math
import re
import sys
from collections.abc import Container, Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from platesweep.errors import InputError, hint
from platesweep.schema import units
from platesweep.schema.numbers import read_number, unit_in
from platesweep.schema.vocabulary import PARAMETERS, Number, Parameter, Word

MAX_VALUES = 1_000_000
_RANGE_KEYS = ("start", "stop", "step", "num")


def parameter_named(
    name: str, value: object, own: Container[str] = (), beside: Container[str] = ()
) -> Parameter:
    """A user's own name stands for any finite number, of the kind that the first unit in `value` says.

    `beside` are the names that the study gives.
    """
    if name in PARAMETERS and name not in own:
        parameter = PARAMETERS[name]
        return parameter.within(beside) if isinstance(parameter, Word) else parameter
    unit = next(filter(units.is_unit, map(unit_in, _texts(value))), "")
    return Number(name, name, units.own_unit(unit) if unit else "1")


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | Mapping):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from _texts(item)


def unit_attribute(parameter: Parameter) -> dict[str, str]:
    """The store knows the units of the parameters, but not of a user's own names."""
    return (
        {}
        if parameter is PARAMETERS.get(parameter.name) or parameter.unit == "1"
        else {"units": parameter.unit}
    )


def read_values(name: str, value: object, parameter: Parameter | None = None) -> xr.Variable:
    """Checked values; a list or a range becomes the dimension `name`."""
    parameter = parameter or parameter_named(name, value)
    if isinstance(value, Mapping):
        values = _range(parameter, value)
    elif isinstance(value, list):
        if len(value) > MAX_VALUES:
            raise InputError(f"the list has {len(value):,} values; the limit is {MAX_VALUES:,}")
        values = np.array([read_scalar(parameter, item) for item in value])
    else:
        values = np.array(read_scalar(parameter, value))
    if not values.size:
        raise InputError("the list is empty")
    if isinstance(parameter, Number) and len(wrong := values[~parameter.accepts(values)]):
        raise InputError(parameter.complaint(wrong[0]))
    distinct, counts = np.unique(values, return_counts=True)
    if counts.max() > 1:
        raise InputError(f"{distinct[counts.argmax()]} is listed more than once")
    return xr.Variable((name,) * values.ndim, values, unit_attribute(parameter))


def read_scalar(parameter: Parameter, value: object) -> str | float:
    return parameter.read(str(value)) if isinstance(parameter, Word) else _number(value, parameter.unit)


def _number(value: object, unit: str) -> float:
    if isinstance(value, str):
        if pair := re.fullmatch(r"\s*([1-9]\d*),([1-9]\d*)\s*", value):
            raise InputError(
                f"{value!r} could be one number or two; write {pair[1]}.{pair[2]}, "
                + f"{pair[1]}{pair[2]}, " * (len(pair[2]) == 3)
                + f"or [{pair[1]}, {pair[2]}], without quotation marks"
            )
        try:
            number = read_number(value, unit)
        except InputError as error:
            formula = any(symbol in value[1:] for symbol in "*/+(") and not units.is_unit(unit_in(value))
            raise InputError(f"{error}{'; an expression belongs under [derived]' * formula}") from None
    elif isinstance(value, bool) or not isinstance(value, int | float):
        raise InputError(f"{value} is not a number")
    else:
        number = float(value) if not abs(value) > sys.float_info.max else math.inf
    if not math.isfinite(number):
        raise InputError(f"{number} is not a finite number")
    return number


def _range(parameter: Parameter, keys: Mapping[str, object]) -> NDArray[Any]:
    if isinstance(parameter, Word):
        raise InputError(f"a range needs numbers; list some of {', '.join(parameter.choices)}")
    for key in keys:
        if key not in _RANGE_KEYS:
            raise InputError(f"a range has no key {key!r}; {hint(key, _RANGE_KEYS)}")
    if not {"start", "stop"} <= set(keys) or len(keys) != 3:
        raise InputError("a range needs start, stop, and either step or num")
    start, stop = (_number(keys[key], parameter.unit) for key in ("start", "stop"))
    if math.isinf(stop - start):
        raise InputError("the range is wider than 1e308")
    if "num" in keys:
        count = _number(keys["num"], "1")
        if count < 1 or count % 1 or (count == 1 and start != stop):
            raise InputError(f"num must be a whole number of 2 or more, not {count:g}")
        step = (stop - start) / max(count - 1, 1)
    else:
        step = _number(keys["step"], parameter.unit)
        if step == 0 or (stop - start) / step < 0:
            raise InputError(f"the range is empty: steps of {step:g} do not lead from {start:g} to {stop:g}")
        count = float(np.floor((stop - start) / step + 1e-9)) + 1
    if count > MAX_VALUES:
        raise InputError(f"the range has {count:,.15g} values; the limit is {MAX_VALUES:,}")
    # Rounded, so that 0.1 + 0.2 can be selected as 0.3.
    digits = 12 - math.ceil(math.log10(max(abs(start), abs(stop), 1e-9)))
    return np.round(start + step * np.arange(count), digits) + 0.0
