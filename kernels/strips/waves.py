"""Functions along the length, with x in spans. Each has a mean square of 1, so that all harmonics are alike.

A single span has sines. Continuous spans repeat after two, and have sin(k x + pi / 4) for k of either sign:
these have the same blocks of stiffness, and a frame holds them where the even and the odd each sum to zero.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from platesweep.kernels.arrays import Floats, Ints

# Continuous spans have a harmonic 0, whose own stiffness may be none. It is factorised as this one, which
# adds about 0.1% to the stiffness of a shape that the frames hold.
LEAST_ORDER = 0.25


@dataclass(frozen=True, eq=False)
class Waves:
    orders: Ints  # half-waves in a span, in the kernels' lanes
    periodic: bool

    def __len__(self) -> int:
        return len(self.orders)

    @property
    def spans(self) -> int:
        return 1 + self.periodic

    @property
    def factorised_orders(self) -> Floats:
        return np.where((self.orders == 0) & self.periodic, LEAST_ORDER, self.orders)

    def _phase(self, x: Floats) -> Floats:
        return np.pi * (np.outer(self.orders, x) + self.periodic / 4)

    def sines(self, x: Floats) -> Floats:
        """[harmonic, x]: those of the deflection."""
        return np.asarray(np.sqrt(2) * np.sin(self._phase(x)))

    def cosines(self, x: Floats) -> Floats:
        """[harmonic, x]: their slopes, over the wavenumber."""
        return np.where(self.orders[:, None] == 0, 1, np.sqrt(2) * np.cos(self._phase(x)))

    @cached_property
    def stations(self) -> Floats:
        """Where a path's stresses are found. One lies on each frame, where a hinge may form."""
        count = len(self)
        return 2 * np.arange(count) / count if self.periodic else (np.arange(count) + 0.5) / count

    @cached_property
    def station_lanes(self) -> Ints:
        """The kernels pair a station with its mirror image, or with its place in the next span."""
        first = np.arange(0, len(self), 2)
        return np.concatenate([first, 1 + (first if self.periodic else first[::-1])])

    @cached_property
    def samples(self) -> Floats:
        """Fine enough to find a shape's largest displacement."""
        count = max(3 * len(self), 64 * self.spans)
        return self.spans * (np.arange(count) + 0.5) / count

    @cached_property
    def sampled_sines(self) -> Floats:
        return self.sines(self.samples).astype(np.float32)

    @cached_property
    def sampled_rises(self) -> Floats:
        """From each sample to the next."""
        return np.diff(self.sampled_sines)

    @cached_property
    def unit_sines(self) -> Floats:
        """The constant 1 as a sum of `sines`, at the stations."""
        return np.asarray(self.sines(self.stations).mean(axis=1))

    @cached_property
    def shear_coupling(self) -> Floats:
        """a times the mean of (harmonic m) (slope of harmonic n), as [m, n]."""
        m, n = np.meshgrid(self.orders, self.orders, indexing="ij")
        if self.periodic:
            return np.asarray(np.pi * n * (m == -n))
        return np.asarray(np.divide(4.0 * m * n, m**2 - n**2, out=np.zeros(m.shape), where=(m + n) % 2 == 1))

    def taken_from(self, source: "Waves", tilt: float) -> Floats:
        """[source's harmonic, harmonic]: a shape times 1 + tilt cos(pi x)."""
        apart = np.abs(source.orders[:, None] - self.orders)
        return np.asarray(
            ((apart == 0) + tilt / 2 * (apart == 1)) * (self.periodic | (self.orders > 0)), np.float32
        )


@lru_cache(maxsize=64)
def make_waves(count: int, periodic: bool, for_path: bool) -> Waves:
    """Even and odd harmonics take turns."""
    if not periodic:
        return Waves(np.arange(count) + (not for_path), periodic)
    orders = np.arange(1 - count // 2, count // 2 + 1)
    return Waves(orders[np.lexsort([np.abs(orders), orders % 2])].reshape(2, -1).T.ravel(), periodic)
