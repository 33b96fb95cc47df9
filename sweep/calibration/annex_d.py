"""The standard evaluation of a resistance model, EN 1990:2002 D.8.2 and D.8.3."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtri, stdtrit

_K_CHARACTERISTIC, _K_DESIGN = 1.64, 3.04  # for n = ∞, tables D1 and D2
_MANY = 100  # from here on (D.20) and (D.22) take those
_FEWEST_IN_TAIL = 10


def fractile_factors(count: int) -> tuple[float, float]:
    """kn and kd,n for an unknown V: Student's prediction bounds of 5% and 0.1%, as in tables D1 and D2."""
    if count >= _MANY:
        return _K_CHARACTERISTIC, _K_DESIGN

    def bound(probability: float, fewest: int) -> float:
        if count < fewest:
            return math.nan
        return float(stdtrit(count - 1, probability)) * math.sqrt(1 + 1 / count)

    return bound(0.95, 3), bound(0.999, 4)


def evaluate(
    observed: NDArray[Any], predicted: NDArray[Any], v_rt: float = 0.0, mean: float = 1.0
) -> dict[str, float]:
    """From two or more pairs of resistances re and rt.

    `v_rt` is the scatter that the pairs do not show, and `mean` the mean resistance over the nominal one.
    """
    b = float(np.sum(observed * predicted) / np.sum(predicted**2))  # (D.7)
    q_delta = float(np.std(np.log(observed / (b * predicted)), ddof=1))  # (D.9) to (D.12), (D.18b)
    k_n, k_d_n = fractile_factors(len(observed))
    characteristic = _fractile(q_delta, v_rt, _K_CHARACTERISTIC, k_n)
    design = _fractile(q_delta, v_rt, _K_DESIGN, k_d_n)
    return {
        "model_factor": b,
        "v_delta": float(np.sqrt(np.expm1(q_delta**2))),  # (D.13)
        "k_n": k_n,
        "k_d_n": k_d_n,
        "gamma_m": characteristic / design if design else math.inf,
        "gamma_m_star": 1 / (mean * b * design) if design else math.inf,
    }


def _fractile(q_delta: float, v_rt: float, k_endless: float, k_n: float) -> float:
    """Over b times the resistance function at the mean values, (D.17) and (D.21)."""
    q_rt = math.sqrt(math.log1p(v_rt**2))  # (D.18a)
    q = math.hypot(q_delta, q_rt)  # (D.14a), (D.18c)
    return math.exp(-(k_endless * q_rt**2 + k_n * q_delta**2) / (q or 1.0) - q**2 / 2)


def normal_scores(count: int) -> NDArray[Any]:
    """The expected values of a sorted standard normal sample, by Blom's plotting positions."""
    return np.asarray(ndtri((np.arange(1, count + 1) - 0.375) / (count + 0.25)))


def evaluate_tail(
    ratio: NDArray[Any], share: float, v_rt: float = 0.0, mean: float = 1.0
) -> dict[str, float]:
    """The same for the lognormal that fits the lowest `share` of re / rt, on normal probability paper.

    Cases that are far on the safe side widen Vδ, and so raise a factor that only the unsafe side needs.
    """
    if (count := int(share * len(ratio))) < _FEWEST_IN_TAIL:
        return {}
    lowest = np.log(np.sort(np.partition(ratio, count - 1)[:count]))
    slope, median = np.polyfit(normal_scores(len(ratio))[:count], lowest, 1)
    q_delta = max(float(slope), 0.0)
    b = math.exp(median + q_delta**2 / 2)
    design = _fractile(q_delta, v_rt, _K_DESIGN, fractile_factors(len(ratio))[1])
    return {
        "tail_model_factor": b,
        "tail_v_delta": math.sqrt(math.expm1(q_delta**2)),
        "tail_gamma_m_star": 1 / (mean * b * design),
    }


def model_factor_of_analysis(ratio: NDArray[Any]) -> float:
    """γFE of EN 1993-1-14, Annex A, from each test's resistance over the computed one."""
    lower = ratio.mean() - fractile_factors(len(ratio))[0] * ratio.std(ddof=1)
    return math.inf if lower <= 0 else float(np.maximum(1.0, 1 / lower))
