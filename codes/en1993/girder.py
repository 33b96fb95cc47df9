"""Shear with bending and axial force, 5.2, 5.4 and 7.1."""

from dataclasses import dataclass

import numpy as np

from platesweep.codes.arrays import Array


def plate_interaction(eta1: Array, eta3: Array) -> Array:
    """(7.1) without flanges to take the moment, as 7.1(5) words it."""
    return np.asarray(eta1 + np.maximum(2 * eta3 - 1, 0) ** 2)


def plate_interaction_factor(eta1: Array, eta3: Array) -> Array:
    """The load factor at which `plate_interaction` is 1; inf where one action alone fails first."""
    return np.where((eta1 > 0) & (eta1 < 2 * eta3), (4 * eta3 - eta1) / (4 * eta3**2), np.inf)


@dataclass(frozen=True)
class Girder:
    """Design actions and resistances of a web between equal flanges; each method takes a load factor."""

    force: Array  # magnitudes, N and N mm
    moment: Array
    shear: Array
    eta1: Array
    depth: Array  # of the web
    lever: Array  # between the flanges' centres
    flange_force: Array  # that yields one effective flange
    web_force: Array  # that yields the plate
    web_shear: Array  # Vbw,Rd
    flange_shear: Array  # Vbf,Rd under no moment
    most_shear: Array  # the bound of (5.1)

    def flange_moment(self, factor: Array) -> Array:
        """Mf,Rd, reduced for the axial force by (5.9)."""
        return np.asarray(np.maximum(self.flange_force - factor * self.force / 2, 0) * self.lever)

    def plastic_moment(self, factor: Array) -> Array:
        """MN,Rd: the axial force takes the middle of the web first, and then the flanges."""
        force = factor * self.force
        web = self.web_force * self.depth / 4 * np.maximum(1 - (force / self.web_force) ** 2, 0)
        flanges = np.maximum(self.flange_force - np.maximum(force - self.web_force, 0) / 2, 0)
        return np.asarray(web + flanges * self.lever)

    def shear_resistance(self, factor: Array) -> Array:
        """Vb,Rd, (5.1) with (5.8)."""
        spare = np.fmax(1 - (factor * self.moment / self.flange_moment(factor)) ** 2, 0)
        return np.asarray(np.minimum(self.web_shear + spare * self.flange_shear, self.most_shear))

    def eta3(self, factor: Array) -> Array:
        """(5.10)."""
        return np.asarray(factor * self.shear / self.shear_resistance(factor))

    def interaction(self, factor: Array) -> Array:
        """(7.1); its shear term counts only once the flanges alone cannot carry the moment."""
        moment, flanges, plastic = (
            factor * self.moment,
            self.flange_moment(factor),
            self.plastic_moment(factor),
        )
        # MN,Rd leaves out the stiffeners, whose share of the load must not make it stricter than 4.6.
        bending = np.fmin(moment / plastic, factor * self.eta1)
        web_share = np.where(moment >= flanges, np.fmin(1 - flanges / plastic, 1), 0)
        return np.asarray(
            bending + web_share * np.maximum(2 * factor * self.shear / self.web_shear - 1, 0) ** 2
        )
