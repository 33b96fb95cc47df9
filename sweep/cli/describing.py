"""What `info` and the closing summary say."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

import platesweep
from platesweep.cluster.pool import available_cores
from platesweep.codes.registry import LAYERS
from platesweep.kernels.choice import BackendInfo, describe_backends
from platesweep.kernels.selftest import self_test
from platesweep.schema.outputs import OUTPUTS, REASONS, RESULTS, extra_dims
from platesweep.schema.own_names import own_names
from platesweep.schema.vocabulary import PARAMETERS
from platesweep.store.census import take_census
from platesweep.store.reading import case_at, case_sizes, opened
from platesweep.study.governing import describe_governing

_VALUES_LISTED = 8


def labelled(label: str, lines: Sequence[str]) -> list[str]:
    return [f"{label if number == 0 else '':<11} {line}" for number, line in enumerate(lines)]


def _text(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def _values(variable: xr.DataArray) -> str:
    texts = [_text(value) for value in np.ravel(variable.values).tolist()]
    shown = texts if len(texts) <= _VALUES_LISTED else [*texts[:3], "...", texts[-1]]
    unit = variable.attrs["units"]
    return ", ".join(shown) + ("" if unit in ("1", "unknown") else f" {unit}")


def describe_flags(dataset: xr.Dataset) -> list[str]:
    """Cases by status, and for each reason its count, its meaning and its first case."""
    census = take_census(dataset)
    counts = ", ".join(f"{count:,} {status}" for status, count in census.statuses.most_common())
    flagged = []
    for (status, reason), count in census.reasons.most_common():
        flagged.append(f"{count:,} {status} ({reason}): {REASONS.get(reason, reason)}")
        case = case_at(dataset, census.first_case[status, reason])
        labels = [*case_sizes(dataset), *["id"] * ("id" in case.coords)]
        if place := ",".join(f"{name}={_text(case[name].values.item())}" for name in labels):
            flagged.append(f"  first at {place}")
    return [
        *labelled("Cases", [f"{census.statuses.total():,}: {counts}"]),
        *labelled("Flagged", flagged or ["none"]),
        *labelled("Governing", list(describe_governing(dataset))),
    ]


def describe_store(location: str) -> list[str]:
    with opened(location) as dataset:
        attrs, sizes = dataset.attrs, case_sizes(dataset)
        own = own_names(dataset.variables)
        others = {*RESULTS, *extra_dims(dataset.variables)} - own | {*sizes}
        inputs = {name: dataset[name] for name in sorted(map(str, dataset.variables)) if name not in others}
        fixed = [
            f"{name} = {_values(variable)}"
            for name, variable in inputs.items()
            if not variable.ndim
            and (name not in PARAMETERS.keys() - own or variable.values.item() != PARAMETERS[name].default)
        ]
        varying = [f"{name}({', '.join(map(str, v.dims))})" for name, v in inputs.items() if v.ndim]
        made = f"platesweep {attrs['platesweep_version']}, backend {attrs['backend']}"
        return [
            attrs["title"] or location,
            *describe_flags(dataset),
            *labelled(
                "Dimensions", [f"{dim} ({size}): {_values(dataset[dim])}" for dim, size in sizes.items()]
            ),
            *labelled("Fixed", fixed),
            *labelled("Varying", [", ".join(varying)] * bool(varying)),
            *labelled(
                "Results", [", ".join(name for name in OUTPUTS if name in dataset and name not in own)]
            ),
            *labelled(
                "Layers", [f"{name}: {attrs[key]}" for name in LAYERS if (key := f"{name}_settings") in attrs]
            ),
            *labelled("Made by", [f"{made}, format {attrs['format_version']}"]),
        ]


def _state(backend: BackendInfo) -> str:
    return "available" if backend.available else "refused" if backend.refused else "missing"


def describe_machine() -> list[str]:
    backends = [
        f"{backend.name:<6} {_state(backend):<10} {backend.detail}" for backend in describe_backends()
    ]
    return [
        f"platesweep {platesweep.__version__}",
        *labelled("Cores", [str(available_cores())]),
        *labelled("Backends", backends),
    ]


def describe_self_test() -> tuple[list[str], list[str]]:
    """A table of the backends against numpy, and the names of those that fail."""
    backends = describe_backends()
    reports = self_test({backend.name: backend.device for backend in backends if backend.available})
    lines = [f"{'':<17} {'difference from numpy':>21} {'cases a second, core or GPU':>27}"]
    lines += [f"{'':<17} {'buckling':>10} {'collapse':>10} {'buckling':>16} {'collapse':>10}"]
    for report in reports:
        agreement = report.agreement
        verdict = (
            "DISAGREES" if not agreement.holds else "reference" if report.backend == "numpy" else "agrees"
        )
        lines.append(
            f"{report.backend:<6} {verdict:<10} {agreement.buckling:>10.1e} {agreement.collapse:>10.1e} "
            f"{report.buckling_rate:>16,.0f} {report.collapse_rate:>10,.1f}"
        )
    failed = [backend.name for backend in backends if backend.refused]
    return labelled("Self-test", lines), failed + [r.backend for r in reports if not r.agreement.holds]
