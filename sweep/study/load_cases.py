"""Named sets of loads, along the dimension `load_case`."""

from collections.abc import Callable, Container, Mapping

import numpy as np
import xarray as xr

from platesweep.errors import InputError, at
from platesweep.schema import units
from platesweep.schema.labels import LOAD_CASE as LOAD_CASE
from platesweep.schema.vocabulary import PARAMETERS, Parameter
from platesweep.study.document import Document
from platesweep.study.values import parameter_named, read_values

_LOADS = ("sigma_", "psi_", "tau", "pressure", "patch_")


def is_load(parameter: Parameter) -> bool:
    """A stress, a force or a moment on the panel, or what says where it acts."""
    return parameter.name.startswith(_LOADS) or units.dimension(parameter.unit) in (units.FORCE, units.MOMENT)


def read_load_cases(
    document: Document, elsewhere: Container[str], check_name: Callable[[str], None], own: Container[str]
) -> dict[str, xr.Variable]:
    """The names, and each load that any of them gives. `elsewhere` is what the rest of the study defines."""
    sections = document.outline.load_cases
    if not sections:
        return {}
    loads: dict[str, dict[str, object]] = {}
    for label, section in sections.items():
        with at(document.place(label, "load_cases")):
            if not isinstance(section, Mapping) or not section:
                raise InputError(
                    "a load case is a section such as [load_cases.sagging], with its loads below"
                )
            if not label or label != label.strip() or not label.isprintable():
                raise InputError("a load case needs a name, with no space at either end")
        for name, value in section.items():
            with at(document.place(name, "load_cases", label)):
                check_name(name)
                _check_load(name, value, {*section}, elsewhere, own)
            loads.setdefault(name, {})[label] = value
    names = xr.Variable(LOAD_CASE, np.array(list(sections)), {"long_name": "load case", "units": "1"})
    return {LOAD_CASE: names} | {name: _variable(document, name, given, own) for name, given in loads.items()}


def _check_load(
    name: str, value: object, beside: set[str], elsewhere: Container[str], own: Container[str]
) -> None:
    if isinstance(value, list | Mapping):
        raise InputError("a load case takes single values; add a load case for each")
    if name not in own and (parameter := PARAMETERS.get(name)):
        if not is_load(parameter):
            raise InputError(f"{name} is not a load; it belongs under [parameters]")
        needs = parameter.needs
        if needs and needs not in beside and needs not in elsewhere and value != parameter.default:
            raise InputError(f"{name} would have no effect, because this load case has no {needs}")


def _variable(document: Document, name: str, given: Mapping[str, object], own: Container[str]) -> xr.Variable:
    parameter = parameter_named(name, list(given.values()), own)
    values, attrs = [], {}
    for label in document.outline.load_cases:
        if label in given:
            with at(document.place(name, "load_cases", label)):
                variable = read_values(name, given[label], parameter)
            values.append(variable.values.item())
            attrs = variable.attrs
        elif parameter is PARAMETERS.get(name):
            default = parameter.default
            values.append(default if isinstance(default, str) else float(default))
        else:
            place = document.place(label, "load_cases")
            raise InputError(f"{place}: {name} is missing; a name of your own has no default")
    return xr.Variable(LOAD_CASE, np.array(values), attrs)
