"""Fixed and tied degrees of freedom, and springs."""

from collections import defaultdict

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.panel.in_plane import Release

X, Y, Z, ABOUT_X, ABOUT_Y, ABOUT_Z = 1, 2, 3, 4, 5, 6
Dof = tuple[int, int]  # node, direction
Combination = dict[Dof, float]


def in_plan(node: int, direction: Floats) -> Combination:
    """A node's displacement along a vector in the plate's plane."""
    return {(node, X): float(direction[0]), (node, Y): float(direction[1])}


def total(*terms: tuple[float, Combination]) -> Combination:
    """Their weighted sum."""
    weights: Combination = defaultdict(float)
    for factor, combination in terms:
        for dof, weight in combination.items():
            weights[dof] += factor * weight
    return dict(weights)


def by_dof(forces: Floats, directions: tuple[int, ...]) -> Combination:
    """Forces [node, direction], less those that are only rounding."""
    found = np.argwhere(np.abs(forces) > 1e-12 * np.abs(forces).max()).tolist()
    return {(node, directions[i]): float(forces[node, i]) for node, i in found}


class Restraints:
    """Fixed degrees of freedom, tied ones as combinations of those that stay free, and springs."""

    def __init__(self, node_count: int) -> None:
        self.fixed: set[Dof] = set()
        self.ties: dict[Dof, Combination] = {}
        self.springs: Combination = defaultdict(float)  # to the ground
        self.forces: Combination = {}  # on controls, at a load factor of 1
        self.controls: dict[int, str] = {}  # nodes outside the mesh, and what their x displacement means
        self.next_node = node_count + 1

    def control(self, meaning: str) -> Dof:
        self.controls[self.next_node] = meaning
        self.next_node += 1
        return self.next_node - 1, X

    def release(self, release: Release, meaning: str) -> Combination:
        """The movement that it allows."""
        if not release.gearing:
            return {}
        control = self.control(f"{meaning}, over {release.gearing:.4g}")
        if release.stiffness:
            self.springs[control], self.forces[control] = release.stiffness, release.force
        return {control: release.gearing}

    def tie(self, dof: Dof, to: Combination) -> None:
        self.follow({dof: 1.0}, to)

    def follow(self, motion: Combination, to: Combination, own: int | None = None) -> None:
        """Equate two combinations, by eliminating a free term of the first: of its `own` node if any."""
        terms = self.condense(total((1, to), (-1, motion)), max(map(abs, motion.values())))
        if not terms:
            return
        candidates = [each for each in self.condense(motion) if each in terms]
        dof = max(candidates or terms, key=lambda each: (each[0] == own, abs(terms[each])))
        weight = terms.pop(dof)
        if terms:
            self.ties[dof] = total((-1 / weight, terms))
        else:
            self.fixed.add(dof)
        for other in [other for other, tie in self.ties.items() if dof in tie]:
            self.ties[other] = self.condense(self.ties[other])
            if not self.ties[other]:
                del self.ties[other]
                self.fixed.add(other)

    def condense(self, combination: Combination, size: float = 0.0) -> Combination:
        """The same combination in free degrees of freedom only, less what is rounding beside it or `size`."""
        loose = (dof for dof in combination if dof not in self.fixed)
        free = total(*((combination[dof], self.ties.get(dof, {dof: 1.0})) for dof in loose))
        noise = 1e-10 * max([size, *map(abs, combination.values())])
        return {dof: weight for dof, weight in free.items() if abs(weight) > noise}
