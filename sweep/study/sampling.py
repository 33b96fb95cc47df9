"""Parameters drawn from distributions, along the dimension `sample`."""

import math
import re
import unicodedata
import warnings
from collections.abc import Container, Mapping
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from platesweep.errors import InputError, at, hint, notices
from platesweep.schema.vocabulary import Number, Parameter, Word
from platesweep.study.document import Document
from platesweep.study.values import MAX_VALUES, parameter_named, read_scalar, unit_attribute

SAMPLE = "sample"
_METHODS = ("sobol", "latin-hypercube", "random")
_KEYS = ("method", "count", "seed")
# The keys that each distribution needs, and those that it may have.
_DISTRIBUTIONS = {
    "uniform": (("low", "high"), ()),
    "loguniform": (("low", "high"), ()),
    "normal": (("mean", "std"), ("low", "high")),
    "lognormal": (("mean", "std"), ("low", "high")),
    "choice": (("values",), ()),
}


def draw_samples(document: Document, own: Container[str] = ()) -> dict[str, xr.Variable]:
    """The values of every parameter that has a distribution."""
    outline = document.outline
    # Sorted, so that reordering the lines of a study does not change its cases.
    names = sorted(name for name, value in outline.parameters.items() if _is_distribution(value))
    if not names and not outline.sampling:
        return {}
    with at(document.place("sampling" if outline.sampling else names[0])):
        if not names:
            raise InputError(
                'no parameter is sampled; write { distribution = "uniform", low = 8, high = 20 }'
            )
        if "count" not in outline.sampling and set(outline.sampling) <= set(_KEYS):
            raise InputError("a distribution needs a section [sampling] with a count")
        if SAMPLE in {name.casefold() for name in (*outline.parameters, *outline.derived)}:
            raise InputError(f"the name {SAMPLE} is taken by the samples' dimension; choose another")
    options: dict[str, Any] = {"method": "sobol", "seed": 0}
    for key, value in outline.sampling.items():
        with at(document.place(key, "sampling")):
            options[key] = _option(key, value)
    drawn = {}
    for name, shares in zip(names, _unit_cube(len(names), **options).T, strict=True):
        with at(document.place(name, "parameters")):
            parameter = parameter_named(name, keys := outline.parameters[name], own, outline.parameters)
            drawn[name] = xr.Variable(SAMPLE, _draw(parameter, keys, shares), unit_attribute(parameter))
    return drawn


def sample_numbers(drawn: Mapping[str, xr.Variable]) -> dict[str, xr.Variable]:
    """The coordinate of the samples' dimension, if there is one."""
    if not drawn:
        return {}
    numbers = np.arange(next(iter(drawn.values())).size)
    return {SAMPLE: xr.Variable(SAMPLE, numbers, {"long_name": "sample number", "units": "1"})}


def _is_distribution(value: object) -> bool:
    return isinstance(value, Mapping) and "distribution" in value


def _word(value: object, known: Any, kind: str) -> str:
    spelt = {name.replace("-", ""): name for name in known}
    if (word := re.sub(r"[\s_-]", "", unicodedata.normalize("NFKC", str(value))).casefold()) not in spelt:
        raise InputError(f"there is no {kind} {value!r}; choose from {', '.join(known)}")
    return str(spelt[word])


def _option(key: str, value: object) -> str | int:
    if key not in _KEYS:
        raise InputError(f"[sampling] has no key {key!r}; {hint(key, _KEYS)}")
    if key == "method":
        return _word(value, _METHODS, "method")
    low, high = (1, MAX_VALUES) if key == "count" else (0, 2**32 - 1)
    number = float(read_scalar(Number(key, key, "1"), value))
    if number % 1 or not low <= number <= high:
        raise InputError(f"{key} must be a whole number from {low} to {high:,}, not {value}")
    return int(number)


def _unit_cube(dimensions: int, method: str, count: int, seed: int) -> NDArray[np.float64]:
    from scipy.stats import qmc  # slow to load, and most studies are not sampled

    random = np.random.default_rng(seed)
    if method == "random":
        points = random.random((count, dimensions))
    elif method == "latin-hypercube":
        points = qmc.LatinHypercube(dimensions, rng=random).random(count)
    else:
        if count & (count - 1):
            notices.warning(
                f"Sobol samples are best balanced when count is a power of 2, which {count} is not"
            )
        with warnings.catch_warnings(action="ignore"):
            points = qmc.Sobol(dimensions, rng=random).random(count)
    return np.clip(points, 1e-12, 1 - 1e-12)  # an unbounded distribution is infinite at 0 and 1


def _draw(parameter: Parameter, keys: Mapping[str, Any], shares: NDArray[np.float64]) -> NDArray[Any]:
    kind = _word(keys["distribution"], _DISTRIBUTIONS, "distribution")
    needed, optional = _DISTRIBUTIONS[kind]
    given = {key: value for key, value in keys.items() if key != "distribution"}
    if not set(needed) <= set(given) <= {*needed, *optional}:
        bounds = "; low and high may cut off its tails" * bool(optional)
        raise InputError(f"{kind} takes {' and '.join(needed)}{bounds}")
    if kind == "choice":
        if not isinstance(given["values"], list) or not given["values"]:
            raise InputError("values must be a list, such as [10, 12, 16]")
        possible = np.array([read_scalar(parameter, value) for value in given["values"]])
        values = possible[(shares * len(possible)).astype(int)]
    elif isinstance(parameter, Word) or (isinstance(parameter, Number) and parameter.whole):
        raise InputError(f'{parameter.name} takes only some values; use distribution = "choice"')
    else:
        numbers = {key: float(read_scalar(parameter, value)) for key, value in given.items()}
        possible = values = _quantiles(kind, shares, **numbers)
    if isinstance(parameter, Number) and len(wrong := possible[~parameter.accepts(possible)]):
        raise InputError(parameter.complaint(wrong[0]) + "; bound it with low and high" * (kind != "choice"))
    return np.asarray(values)


def _quantiles(
    kind: str,
    shares: NDArray[np.float64],
    low: float = -math.inf,
    high: float = math.inf,
    mean: float = 1.0,
    std: float = 1.0,
) -> NDArray[np.float64]:
    from scipy.stats import truncnorm

    if low >= high or std <= 0:
        raise InputError("std must be above 0" if std <= 0 else "low must be below high")
    logarithmic = kind.startswith("log")
    if logarithmic:
        if min(mean, high) <= 0 or (kind == "loguniform" and low <= 0):
            raise InputError(f"{kind} is for values above 0")
        low, high = math.log(low) if low > 0 else -math.inf, math.log(high)
        variance = 2 * math.log(math.hypot(1, std / mean))
        mean, std = math.log(mean) - variance / 2, max(math.sqrt(variance), 1e-300)
    if kind.endswith("uniform"):
        values = low + shares * (high - low)
    else:
        values = truncnorm.ppf(shares, (low - mean) / std, (high - mean) / std, mean, std)
    return np.asarray(np.exp(values) if logarithmic else values)
