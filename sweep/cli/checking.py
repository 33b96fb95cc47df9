"""`platesweep check`, and what is said about a store's layers."""

import json
from collections.abc import Iterable

import xarray as xr

from platesweep.checks.storing import check_store
from platesweep.checks.tally import tally_layer
from platesweep.cli.describing import labelled
from platesweep.codes.registry import LAYERS
from platesweep.errors import InputError, RunError, notices
from platesweep.store.census import take_census
from platesweep.store.location import Location
from platesweep.store.reading import opened
from platesweep.study.governing import describe_governing
from platesweep.study.request import Request


def check_command(store: str, layers: str | None, assignments: list[str], workers: int | None) -> None:
    settings = {}
    for assignment in assignments:
        name, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set takes name=value, not {assignment!r}")
        settings[name.strip()] = value.strip().strip("\"'")
    with opened(store) as dataset:
        request = Request.recorded_in(dataset.attrs).amended(layers, settings)
        if pending := take_census(dataset).statuses["pending"]:
            notices.warning(f"{store} is unfinished: {pending:,} pending cases are not checked")
    print("\n".join(add_layers(Location.of(store), request, workers)))


def add_layers(path: Location, request: Request, workers: int | None, *, of_study: bool = False) -> list[str]:
    """Check the store, and say what came of it."""
    try:
        check_store(path, request, workers, of_study=of_study)
    except KeyboardInterrupt:
        raise RunError("interrupted; the store keeps the layers that were finished") from None
    with opened(path) as dataset:
        return list(_describe_layers(dataset, (n for n in request.names if f"{n}_settings" in dataset.attrs)))


def _describe_layers(dataset: xr.Dataset, names: Iterable[str]) -> Iterable[str]:
    for name in names:
        tally, reasons = tally_layer(dataset, name), LAYERS[name].reasons
        verdict = f", {tally.failing:,} fail; highest utilisation {tally.highest:.3f}"
        lines = [f"{tally.checked:,} checked" + verdict * (tally.checked > 0)]
        if tally.out_of_proportion:
            lines.append(
                f"{tally.out_of_proportion:,} fail a limit on proportions, whatever the load; "
                f"highest {tally.ratio} {tally.highest_ratio:.3f}"
            )
        lines += [
            f"{n:,} without a result ({why}): {reasons[why]}" for why, n in tally.left_out.most_common()
        ]
        if tally.checked:
            lines += [f"governing {line}" for line in describe_governing(dataset, name)]
        settings = json.loads(dataset.attrs[f"{name}_settings"])
        lines.append(", ".join(f"{key} = {value}" for key, value in settings.items()))
        yield from labelled(name, lines)
