"""The layer `en_analysis`: the computed strength as a design resistance, Annex C."""

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.bay import Bay, by_stiffener_count
from platesweep.codes.cases import COLLAPSE, Cases
from platesweep.codes.en1993.scope import EDITION
from platesweep.codes.layer import Layer, Limit, Value, Verdict
from platesweep.codes.settings import Settings

MOST_ERROR = 0.05  # that a mesh study may leave
_CHECKS = ("collapse", "beyond_dip", "cap")
_SMALL = Limit(
    "imperfection",
    'the imperfection must be "annex-c", with no amplitude below that of table C.2',
)


def _too_small(p: Bay) -> Array:
    """Against table C.2. An amplitude that is NaN is the table's own, times `imperfection_scale`."""
    c = p.c
    amplitudes = (
        (c.imperfection_plate, np.minimum(c.bay, p.strips.width.max(axis=0)) / 200, True),
        (c.imperfection_bow, np.minimum(c.a, np.where(c.wide, np.inf, c.b)) / 400, _has_stiffeners(c)),
        (c.imperfection_twist, 1 / 50, _has_stiffeners(c)),
    )
    # A thousandth is left for an amplitude that was rounded.
    shares = [
        np.where(counts, np.where(np.isnan(given), c.imperfection_scale, given / least), 1)
        for given, least, counts in amplitudes
    ]
    return np.asarray(~c.annex_c | (np.min(shares, axis=0) < 0.999))


def _has_stiffeners(c: Cases) -> Array:
    """Either way."""
    return np.asarray(c.stiffened | (c.cross_n > 0) | c.irregular)


def _check(c: Cases, s: Settings) -> Verdict:
    assert s.gamma_fe is not None
    gamma = s.gamma_fe * s.gamma_m1  # α1 α2 of C.9
    beyond_dip = c.alpha_first_peak < c.alpha_u * (1 - 1e-6)
    return Verdict(
        alpha=c.alpha_u,
        utilisation=gamma / c.alpha_u,
        interaction=gamma / c.alpha_u,
        governing=np.where(beyond_dip, 1, 2 * c.capped),
        values={"first_peak_utilisation": gamma / c.alpha_first_peak},
        outside={_SMALL.name: _too_small(Bay.of(c, clear=True))},
    )


EN_ANALYSIS = Layer(
    name="en_analysis",
    title="EN 1993-1-5, design by nonlinear analysis",
    evaluate=by_stiffener_count(_check),
    checks=_CHECKS,
    values={"first_peak_utilisation": Value("utilisation if no strength beyond the first peak is counted")},
    limits=(
        Limit("no_strength", "the collapse analysis gave no alpha_u", lambda c: np.isnan(c.alpha_u)),
        Limit(
            "no_error_estimate",
            "alpha_u has no estimate of its error; solve the case again with this version",
            lambda c: np.isnan(c.alpha_u_error),
        ),
        Limit(
            "error_too_large",
            f"alpha_u_error is above {MOST_ERROR:.0%}",
            lambda c: np.abs(c.alpha_u_error) > MOST_ERROR,
        ),
        Limit("hardening", "C.6 allows a hardening of E / 100 at most", lambda c: c.hardening > c.E / 100),
        _SMALL,
    ),
    settings=("gamma_fe", "gamma_m1"),
    edition=f"{EDITION}, Annex C",
    optional=lambda s: COLLAPSE,
)
