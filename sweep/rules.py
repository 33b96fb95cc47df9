"""What a stored layer's numbers rest on: its partial factors, its conventions and its preconditions."""

from collections.abc import Container, Mapping
from dataclasses import replace
from typing import Any

import xarray as xr

from platesweep.checks.annotating import annotate
from platesweep.codes.registry import LAYERS
from platesweep.errors import InputError, notices
from platesweep.study.request import Request


def whole_panel_layers(present: Container[Any]) -> list[str]:
    """The stored layers whose factor is a panel's strength, and not that of a detail."""
    return [name for name in LAYERS if f"{name}_alpha" in present and LAYERS[name].whole_panel]


def partial_factors(layer: str, attrs: Mapping[Any, Any]) -> str:
    """Such as 'γM0 = 1, γM1 = 1.1'."""
    return ", ".join(f"{symbol} = {v:g}" for symbol, v in LAYERS[layer].partial_factors(attrs).items() if v)


def conventions(layer: str, attrs: Mapping[Any, Any]) -> str:
    return ", ".join(LAYERS[layer].conventions(attrs))


def broken_preconditions(dataset: xr.Dataset, layer: str) -> xr.Variable:
    """The cases that break a limit which the layer's resistance presumes, whatever their load."""
    rule = LAYERS[layer]
    if rule.relies_on and not rule.preconditions(dataset):
        # An older store holds these ratios only if their own layer was asked for.
        owners = tuple(name for name in LAYERS if any(r.startswith(f"{name}_") for r in rule.relies_on))
        try:
            dataset = annotate(dataset, replace(Request.recorded_in(dataset.attrs), names=owners))
        except InputError as error:
            notices.warning(f"the preconditions of {layer} are not checked: {error}")
    broken = xr.Variable((), False)
    for name in rule.preconditions(dataset):
        broken = broken | (dataset.variables[name].compute() > 1)
    return broken
