"""The numbers that the explorer's script draws from."""

import math
from base64 import b64encode
from contextlib import suppress
from typing import Any

import xarray as xr

from platesweep.charts.labels import axis_label, tick_texts, unit_of
from platesweep.charts.quantities import caveats_of, headline, quantity, strengths
from platesweep.charts.selection import is_ordered, narrowed, spread
from platesweep.charts.style import CAVEAT_LABELS
from platesweep.codes.layer import FIXED_RATIOS
from platesweep.codes.registry import LAYERS
from platesweep.errors import InputError
from platesweep.schema.outputs import OUTPUTS, flag_names
from platesweep.store.reading import case_sizes

_MOST_NUMBERS = 1_500_000  # 8 MB of the page
_MOST_ALONG = 2000


def explorer_data(dataset: xr.Dataset) -> dict[str, Any] | None:
    """None for a store without results. A large one is thinned along its longest dimensions."""
    solved = [name for name, output in OUTPUTS.items() if not (output.flags or output.extra_sizes)]
    checked = [f"{layer}_{key}" for layer in LAYERS for key in ("utilisation", *FIXED_RATIOS)]
    names = strengths(dataset) + [name for name in solved + checked if name in dataset]
    first: list[str] = []
    with suppress(InputError):
        first = headline(dataset)
    if not first:
        return None
    names = list(dict.fromkeys(first + names))
    full = case_sizes(dataset)
    kept = {dim: min(size, _MOST_ALONG) for dim, size in full.items()}
    while math.prod(kept.values()) * len(names) > _MOST_NUMBERS:
        longest = max(kept, key=lambda dim: kept[dim])
        kept[longest] = kept[longest] * 9 // 10
    frame = narrowed(dataset, {}).isel({d: spread(full[d], n) for d, n in kept.items() if n < full[d]})

    def packed(variable: xr.Variable, kind: str) -> str:
        return b64encode(variable.set_dims(kept).values.astype(kind).tobytes()).decode()

    variables = {name: quantity(frame, name) for name in names}
    return {
        "thinned": [f"{n:,} of {full[dim]:,} values of {dim}" for dim, n in kept.items() if n < full[dim]],
        "dimensions": [
            {
                "name": dim,
                "label": axis_label(dim, frame[dim].attrs),
                "texts": tick_texts(frame, dim),
                "numbers": frame[dim].values.tolist() if is_ordered(frame, dim) else None,
            }
            for dim in kept
        ],
        "variables": [
            {
                "name": name,
                "meaning": variable.attrs["long_name"],
                "unit": unit_of(variable.attrs),
                "beside": name in first,
                "values": packed(variable, "<f4"),
            }
            for name, variable in variables.items()
        ],
        "caveats": {
            CAVEAT_LABELS[caveat]: packed(holds, "u1")
            for caveat, holds in caveats_of(frame, "alpha_u").items()
        },
        "status": packed(frame["status"].variable, "u1"),
        "statuses": flag_names(frame["status"].attrs),
    }
