"""A seeded random sample of panels, far wider than any one design office would draw."""

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.batch import Panels
from platesweep.kernels.panel.quantities import IMPERFECTION_SHAPES

LONGEST_SUBPANEL = 10  # its length over its width


def random_panels(count: int, seed: int) -> Panels:
    """a/b 0.25 to 10, spacing/t 15 to 250, half with 1 to 4 stiffeners, under every mix of stresses."""
    rng = np.random.default_rng(seed)

    def spread(low: float | Floats, high: float | Floats) -> Floats:
        return np.exp(rng.uniform(np.log(low), np.log(high), count))

    def sometimes(share: float) -> Floats:
        return (rng.random(count) < share).astype(float)

    stiffeners = rng.integers(1, 5, count) * sometimes(0.5)
    spacing = rng.uniform(400, 1000, count)
    b, t = spacing * (stiffeners + 1), spacing / spread(15, 250)
    tee = sometimes(0.5)
    hw = spacing * rng.uniform(0.1, 0.4, count)
    tw = hw / np.where(tee, spread(15, 60), spread(7, 20))
    bf = tee * hw * rng.uniform(0.3, 0.7, count)

    # One stress leads. Each other joins in half of the cases, a direct one as tension in a third of those.
    stresses = np.stack([sometimes(0.5) * rng.uniform(low, 1, count) for low in (-0.5, -0.5, -1)])
    stresses[rng.choice(3, count, p=[0.55, 0.15, 0.3]), np.arange(count)] = 1
    return Panels.of(
        a=b * spread(0.25, np.minimum(10, LONGEST_SUBPANEL / (stiffeners + 1))),
        b=b,
        t=t,
        fy=rng.choice([235, 355, 460], count),
        sigma_x=100 * stresses[0],
        psi_x=np.where(sometimes(0.35), rng.uniform(-1.5, 1, count), 1),
        sigma_y=100 * stresses[1],
        tau=100 * stresses[2],
        straight=sometimes(0.5),
        n_stiffeners=stiffeners,
        stiffener_y=np.where((stiffeners == 1) * sometimes(0.5), b * rng.uniform(0.2, 0.5, count), np.nan),
        hw=hw,
        tw=tw,
        bf=bf,
        tf=bf / spread(6, 16),
        sides=1 + sometimes(0.15),
        sniped=sometimes(0.25),
        imperfection_shape=rng.choice(len(IMPERFECTION_SHAPES), count, p=[0.4, 0.4, 0.05, 0.05, 0.1]),
    )
