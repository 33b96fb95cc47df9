"""A conservatism factor as a formula, and its error on cases that the fit has not seen."""

from collections.abc import Iterable, Mapping
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import bdtr

from platesweep.errors import InputError

MOST_VARIABLES = 6
_HELD_OUT = 5  # one case in so many
_MOST_CASES = 125_000  # more add nothing to a few dozen coefficients
_CASES_A_TERM = 3
_CONFIDENCE = 0.75  # that of the fractiles of EN 1990 Annex D


def fit_factor(ratio: NDArray[Any], variables: Mapping[str, NDArray[Any]], fractile: float) -> dict[str, Any]:
    """Least squares of ln(ratio) on a quadratic in the variables, or in the logarithms of positive ones."""
    finite = np.flatnonzero(np.all([np.isfinite(values) for values in variables.values()], axis=0))
    cases = np.random.default_rng(0).choice(finite, min(len(finite), _MOST_CASES), replace=False)
    held = len(cases) // _HELD_OUT
    terms = _terms({name: values[cases] for name, values in variables.items()})
    if len(cases) - held < max(_CASES_A_TERM * len(terms), _HELD_OUT):
        raise InputError(f"{len(cases)} cases are too few to fit {len(terms)} terms and test them")
    matrix, target = np.column_stack(list(terms.values())), np.log(ratio[cases])
    scale = np.abs(matrix).max(axis=0).clip(min=1e-300)
    exact = np.linalg.lstsq(matrix[held:] / scale, target[held:], rcond=1e-9)[0] / scale
    # The errors are those of the formula as it is printed.
    printed = np.array([float(f"{coefficient:.6g}") for coefficient in exact])
    error = np.expm1(matrix[:held] @ printed - target[:held])
    constant_error = np.expm1(target[held:].mean() - target[:held])
    # Each case's residual as if the fit had not seen it.
    leverage = (np.linalg.qr(matrix[held:] / scale)[0] ** 2).sum(axis=1)
    unseen = (target[held:] - matrix[held:] @ printed) / (1 - leverage).clip(min=1e-9)
    bound = np.r_[printed[0] + _lower_limit(unseen, fractile), printed[1:]]
    bounded = np.isfinite(bound[0])
    ranges = (f"{v[cases].min():.4g} <= {name} <= {v[cases].max():.4g}" for name, v in variables.items())
    return {
        "fit_formula": _formula(printed, terms),
        "fit_range": " and ".join(ranges),
        "fit_held_out": held,
        "fit_error": np.sqrt(np.mean(error**2)),
        "fit_overestimate": max(error.max(), 0.0),
        "fit_constant_error": np.sqrt(np.mean(constant_error**2)),
        "fit_bound_formula": _formula(bound, terms) if bounded else "",
        "fit_bound_unsafe": np.mean(target[:held] < matrix[:held] @ bound) if bounded else np.nan,
    }


def _lower_limit(residuals: NDArray[Any], fractile: float) -> float:
    """A lower tolerance limit by order statistics, which presumes no distribution; NaN from too few."""
    count = len(residuals)
    rank = int(np.sum(bdtr(np.arange(count), count, fractile) <= 1 - _CONFIDENCE))
    return float(np.partition(residuals, rank - 1)[rank - 1]) if rank else np.nan


def _formula(coefficients: NDArray[Any], terms: Iterable[str]) -> str:
    text = " + ".join(f"{value:.6g}{term}" for value, term in zip(coefficients, terms, strict=True))
    return f"exp({text.replace('+ -', '- ')})"


def _terms(variables: Mapping[str, NDArray[Any]]) -> dict[str, NDArray[Any]]:
    """Each column, by the text that follows its coefficient."""
    linear: dict[str, NDArray[Any]] = {}
    for name, values in variables.items():
        if not values.size or np.ptp(values) == 0:
            raise InputError(f"{name} does not vary among the cases with a result")
        linear |= {f"*log({name})": np.log(values)} if values.min() > 0 else {f"*{name}": values}
    terms = {"": np.ones(len(next(iter(linear.values())))), **linear}
    for first, second in combinations_with_replacement(linear, 2):
        if first != second:
            terms[first + second] = linear[first] * linear[second]
        elif len(np.unique(linear[first])) > 2:  # two points do not fix a parabola
            terms[f"{first}**2"] = linear[first] ** 2
    return terms
