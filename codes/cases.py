"""What a layer is given."""

from dataclasses import dataclass

import numpy as np

from platesweep.codes.arrays import Array, Columns
from platesweep.codes.sections import Stiffener

EIGENVALUES = (
    "alpha_cr",
    "alpha_cr_local",
    "alpha_cr_global",
    "alpha_cr_x",
    "alpha_cr_y",
    "alpha_cr_tau",
    "alpha_cr_column",
)
COLLAPSE = ("alpha_u", "alpha_u_error", "alpha_first_peak", "path_end")


@dataclass(frozen=True)
class Cases(Columns):
    """Valid panels in N and mm, compression positive; every field has one value a case.

    Thicknesses are net of corrosion. The sizes of a part that a panel does not have are 0.
    """

    a: Array
    b: Array
    t: Array
    fy: Array
    E: Array
    nu: Array
    hardening: Array
    sigma_x: Array
    psi_x: Array
    sigma_y: Array
    psi_y: Array
    tau: Array
    pressure: Array
    hinged: Array  # all four edges, without springs
    hinged_ends: Array  # x = 0 and x = a, without springs
    free_y0: Array  # from end to end
    free_yb: Array
    restrained: Array  # some edge is clamped, has a spring, or is free in part only
    straight_ends: Array  # x = 0 and x = a, in their plane
    straight_sides: Array  # y = 0 and y = b, in their plane
    wide: Array  # the one stiffener stands for an endless row
    n_stiffeners: Array
    spacing: Array  # of those equal stiffeners; the width of a plain plate
    along: Stiffener
    cross_n: Array
    across: Stiffener
    singles: tuple[Stiffener, ...]  # that have a position of their own, and run the whole length
    irregular: Array  # some single stiffener does not, or there is a line spring
    patch_force: Array
    patch_length: Array
    patch_x: Array  # of its centre
    patch_y0: Array  # whether it acts on that edge
    patch_yb: Array
    girder_bf: Array  # 0: no flanges are given
    girder_tf: Array
    girder_fy: Array  # the plate's, without flanges
    girder_span: Array  # NaN: not given
    flanges_modelled: Array  # the solver's results count them
    member_slenderness: Array  # 0: the panel is not part of a compression member
    member_imperfection: Array  # α of the member's buckling curve
    annex_c: Array  # the imperfection has the shapes of EN 1993-1-5, Annex C
    imperfection_scale: Array
    imperfection_plate: Array  # NaN: that of table C.2
    imperfection_bow: Array
    imperfection_twist: Array
    # The solver's results; NaN unless the layer asks for them.
    alpha_cr: Array
    alpha_cr_local: Array
    alpha_cr_global: Array
    alpha_cr_x: Array
    alpha_cr_y: Array
    alpha_cr_tau: Array
    alpha_cr_column: Array
    alpha_u: Array
    alpha_u_error: Array
    alpha_first_peak: Array
    capped: Array  # a formula set alpha_u, and not the load path

    def __len__(self) -> int:
        return len(self.a)

    @property
    def count(self) -> Array:
        """Of all longitudinal stiffeners."""
        return np.asarray(sum((single.hw > 0 for single in self.singles), self.n_stiffeners))

    @property
    def stiffened(self) -> Array:
        return self.count > 0

    @property
    def loaded_area(self) -> Array:
        """Of the plate and of the stiffeners that the longitudinal stress acts on."""
        row = self.b * self.t + self.n_stiffeners * self.along.loaded_area
        return np.asarray(sum((single.loaded_area for single in self.singles), row))

    @property
    def pressure_alone(self) -> Array:
        """Then a layer's factors are on the pressure. Beside any other load it is held."""
        return np.asarray(
            (self.sigma_x == 0) & (self.sigma_y == 0) & (self.tau == 0) & (self.patch_force == 0)
        )

    @property
    def bay(self) -> Array:
        """The length between transverse stiffeners."""
        return np.asarray(self.a / (self.cross_n + 1))

    def euler_stress(self, width: Array) -> Array:
        """The reference stress σE of a strip of the plate."""
        return np.asarray(np.pi**2 * self.E / (12 * (1 - self.nu**2)) * (self.t / width) ** 2)
