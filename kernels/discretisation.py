"""What the analysis asks of a discretisation: modes, paths, and samples of a shape.

Lengths are in plate thicknesses unless said otherwise, and a load factor of 1 is `yield_factor`.
A shape is a vector of a model's own unknowns, which the analysis only scales and adds.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum
from itertools import accumulate
from typing import NamedTuple, Protocol, Self

from platesweep.kernels.arrays import Flags, Floats, Ints, Rows
from platesweep.kernels.numerics.path import Kept, Paths, Tracing
from platesweep.kernels.panel.batch import Panels

ALL_STRESSES = (1, 1, 1)
MOST_MODES = 5  # of one search, as in the kernels
SYMMETRY_BREAKING = 0.02  # `Model.adopt` makes a shape this much larger at x = 0, and smaller at x = a


class Restraint(IntEnum):
    """How a panel is held in a search."""

    AS_GIVEN = 0
    LOCAL = 1  # along every stiffener too
    GLOBAL = 2  # the plate between stiffeners is kept from buckling: see `numerics.global_mode`
    CONDENSED = 3  # the plate only follows the stiffeners
    COLUMN = 4  # condensed, and without the long edges' supports


class Search(NamedTuple):
    """The lowest `modes` under some of sigma_x, sigma_y and tau; or with none, a static deflection.

    A GLOBAL search comes straight after the LOCAL one. A patch acts only with all the stresses.
    """

    restraint: Restraint
    stresses: tuple[int, int, int]
    modes: int


@dataclass(frozen=True)
class Modes(Rows):
    """Each search has a slot for each of its modes, or one for its deflection."""

    inverse_factors: Floats  # [panel, slot]: 0 where there is no mode, NaN where it did not converge
    shapes: Floats  # [panel, slot, unknown], of any size and sign; with no unknowns unless asked for


@dataclass(frozen=True)
class Reach(Rows):
    """A mesh resolves every mode that these compressions, in MPa, can cause."""

    plate: Floats
    walls: Floats


class Axis(NamedTuple):
    """Places on the plate along x or y, over a whole period where the panel repeats; in mm."""

    points: Floats  # [panel, point]
    lines: Floats  # [panel, line], rising: the edges, frames and stiffeners' feet that cross this axis


class Pressure(NamedTuple):
    """The product of these, each as [panel, point of its axis]."""

    of_y: Floats
    of_x: Floats


class Deflections(NamedTuple):
    """Of the plate, as sums of terms along x, which are orthogonal and all of one size."""

    amplitudes: Floats  # [panel, shape, y, term]
    terms: Floats  # [term, x]


class Movements(NamedTuple):
    """The largest of each kind in a shape, as [panel, shape]."""

    anywhere: Floats
    slope: Floats  # of the plate along x, or of a wall along its stiffener
    plate: Floats
    lift: Floats  # of the stiffeners' lines
    tip: Floats  # of a web, sideways
    bow: Floats  # of a wall, from the chord between its edges


class Model(Protocol):
    """Some panels on one mesh."""

    @property
    def panels(self) -> Panels: ...

    def take(self, rows: Ints) -> Self: ...

    def axes(self) -> tuple[Axis, Axis]:
        """Where it takes a pressure, and where `plate_deflections` are."""

    def spans(self) -> tuple[Floats, Floats]:
        """The length and the width of the largest subpanel, in mm."""

    def buckle(self, searches: list[Search], wanted: Flags, pressures: list[Pressure] | None) -> Modes:
        """`wanted` is [panel, search]. `pressures` has one for each static search, and asks for shapes."""

    def twist(self) -> Floats:
        """[panel, unknown]: open stiffeners lean by 1 radian at mid-span, the first towards higher y."""

    def wall_unknowns(self) -> Flags:
        """[stiffener, unknown]: those that bend its walls and leave the plate as it is."""

    def plate_deflections(self, shapes: Floats) -> Deflections:
        """Of [panel, shape, unknown]."""

    def movements(self, shapes: Floats) -> Movements: ...

    def adopt(self, shapes: Floats, source: Self, *, exactly: bool = False) -> Floats:
        """Shapes of the same panels on another mesh; unless `exactly`, with their symmetry broken."""

    def trace(
        self, imperfections: Floats, wanted: Flags, tracing: Tracing, *, kept: Kept = Kept.SHAPE
    ) -> Paths:
        """The `wanted` paths of [panel, path, unknown], in turn."""

    def displacement(
        self, shape: Floats, x: Floats, y: Floats, z: Floats, stiffener: int | None
    ) -> tuple[Floats, Floats, Floats]:
        """Of the first panel, at flat arrays of points of the plate or of one stiffener; all in mm."""

    def plate_stresses(self, stresses: Floats, x: Floats, y: Floats) -> Floats:
        """From those that a path of the first panel kept to [component, y, x], over fy."""


class Discretisation(Protocol):
    """Its models come with the rows of their panels. A panel in none is too large for it."""

    @property
    def name(self) -> str: ...

    @property
    def takes(self) -> frozenset[str]:
        """Of `panel.features`."""

    def usual_reach(self, panels: Panels) -> Reach:
        """Beyond the low modes of most panels, so that one eigen-solve is enough."""

    def furthest_reach(self, panels: Panels) -> Floats:
        """The plate's reach beyond which a remote mode is not worth resolving."""

    def resolves(self, panels: Panels, reach: Reach, needed: Reach) -> Flags: ...

    def models(self, panels: Panels, reach: Reach, level: int | None = None) -> Iterator[tuple[Ints, Model]]:
        """For buckling; or with a level, for paths. Each level is finer than the one before, both ways."""

    def for_paths(self, panels: Panels) -> tuple[Self, Flags]:
        """Itself as it models paths, and the panels whose shapes it cannot then adopt from its own models."""

    def for_folds(self) -> Self:
        """Itself with meshes for paths that go on beyond a dip, where stiffeners fold in short waves."""

    def forecast(self, panels: Panels, reach: Reach, level: int | None = None) -> tuple[Floats, Ints]:
        """Rough seconds of one core for buckling or for one path, and a key that equal meshes share."""


def slots_of(searches: list[Search]) -> list[int]:
    """Each search's first slot, and the count."""
    return [0, *accumulate(max(search.modes, 1) for search in searches)]
