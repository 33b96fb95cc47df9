"""A cell model's strains and stiffness, with tables at the Gauss points and sparse matrices."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import bsr_array, csc_array, csr_array, diags_array
from scipy.sparse.linalg import SuperLU, splu

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells.basis import CONTINUOUS_AT_GAUSS, SMOOTH_AT_GAUSS, TRUNK, WEIGHTS
from platesweep.kernels.cells.model import Model
from platesweep.kernels.cells.surfaces import SLOTS, SWAY, U, V

# A field at the Gauss points: which displacement, and its derivatives along and across.
SLOPES = (("w", 1, 0), ("w", 0, 1), ("sway", 1, 0))
CURVATURES = (("w", 2, 0), ("w", 0, 2), ("w", 1, 1))
GRADIENTS = (("u", 1, 0), ("v", 0, 1), ("u", 0, 1), ("v", 1, 0))
_POINT_WEIGHTS = np.outer(WEIGHTS, WEIGHTS).ravel()


def _table(name: str, along: int, across: int) -> Floats:
    table = np.zeros((4, 4, SLOTS))
    if name == "w":
        products = np.einsum("pi,qj->pqij", SMOOTH_AT_GAUSS[along], SMOOTH_AT_GAUSS[across])
        table[..., :SWAY] = products.reshape(4, 4, -1)
    elif name == "sway":
        table[..., SWAY:U] = SMOOTH_AT_GAUSS[along][:, None]
    else:
        products = (
            CONTINUOUS_AT_GAUSS[along][:, None, TRUNK[:, 0]] * CONTINUOUS_AT_GAUSS[across][:, TRUNK[:, 1]]
        )
        table[..., slice(U, V) if name == "u" else slice(V, SLOTS)] = products
    return table.reshape(16, SLOTS)


@dataclass(frozen=True)
class Operator:
    """From the slots to fields [cell, field, point], and back from stresses to forces."""

    tables: Floats  # [field, point, slot]
    scales: Floats  # [cell, component, field]

    @classmethod
    def of(cls, model: Model, fields: tuple[tuple[str, int, int], ...], mix: Floats) -> Self:
        cells = model.cells
        scales = [cells.half_length**-along * cells.half_width**-across for _, along, across in fields]
        return cls(np.stack([_table(*field) for field in fields]), mix * np.stack(scales, axis=1)[:, None])

    def __call__(self, slots: Floats) -> Floats:
        return self.scales @ (slots @ self.tables.reshape(-1, SLOTS).T).reshape(len(slots), -1, 16)

    def transposed(self, weighted: Floats) -> Floats:
        return (self.scales.swapaxes(1, 2) @ weighted).reshape(len(weighted), -1) @ self.tables.reshape(
            -1, SLOTS
        )

    def matrices(self, rigidity: Floats) -> Floats:
        """[cell, slot, slot], for a rigidity [cell, component, component] per unit of Gauss weight."""
        products = np.einsum("p,fpi,gpj->fgij", _POINT_WEIGHTS, self.tables, self.tables)
        return np.tensordot(self.scales.swapaxes(1, 2) @ rigidity @ self.scales, products, 2)


@dataclass(frozen=True)
class Shell:
    model: Model
    slopes: Operator
    curvatures: Operator
    strains: Operator
    sway: Operator
    hooke: Floats
    volume: Floats  # [cell, 1, point]

    @classmethod
    def of(cls, model: Model) -> Self:
        nu, cells = model.poisson, model.cells
        return cls(
            model,
            Operator.of(model, SLOPES, np.eye(3)),
            Operator.of(model, CURVATURES, np.diag([1.0, 1, 2])),
            Operator.of(model, GRADIENTS, np.array([[1.0, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 1]])),
            Operator.of(model, (("sway", 0, 0),), np.eye(1)),
            model.modulus / (1 - nu**2) * np.array([[1, nu, 0], [nu, 1, 0], [0, 0, (1 - nu) / 2]]),
            (cells.half_length * cells.half_width * cells.thickness)[:, None, None] * _POINT_WEIGHTS,
        )

    def slots(self, unknowns: Floats) -> Floats:
        slots: Floats = (self.model.gather @ unknowns).reshape(-1, SLOTS)
        return slots

    def stiffness(self, springs: Floats) -> csr_array:
        cells, gather = self.model.cells, self.model.gather
        volume = (cells.half_length * cells.half_width * cells.thickness)[:, None, None]
        blocks = (
            self.strains.matrices(volume * self.hooke)
            + self.curvatures.matrices(volume * cells.thickness[:, None, None] ** 2 / 12 * self.hooke)
            + self.sway.matrices((springs * cells.half_length / 2)[:, None, None])
        )
        rows = np.arange(len(cells) + 1)
        diagonal = bsr_array((blocks, rows[:-1], rows)).tocsr()
        diagonal.eliminate_zeros()
        return csr_array(gather.T @ diagonal @ gather)

    def spring_forces(self, slots: Floats) -> Floats:
        stiffness = (self.model.cells.spring * self.model.cells.half_length / 2)[:, None, None]
        return self.sway.transposed(stiffness * _POINT_WEIGHTS * self.sway(slots))

    def turned(self, stress: Floats, slopes: Floats) -> Floats:
        """The forces on the slots of membrane stresses that act through these slopes."""
        (x, y, shear), (along, across, sway) = stress.swapaxes(0, 1), slopes.swapaxes(0, 1)
        forces = np.stack([x * along + shear * across, y * across + shear * along, x * sway], axis=1)
        return self.slopes.transposed(self.volume * forces)


@dataclass(frozen=True)
class Cholesky:
    """K = R R^T, by a symmetric elimination without pivoting."""

    solver: SuperLU
    root: csr_array

    @classmethod
    def of(cls, stiffness: csr_array) -> Self:
        options = {"SymmetricMode": True, "Equil": False}
        solver = splu(csc_array(stiffness), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)
        return cls(solver, csr_array(solver.L @ diags_array(np.sqrt(solver.U.diagonal())))[solver.perm_r])

    def solve(self, forces: Floats) -> Floats:
        displacements: Floats = self.solver.solve(forces)
        return displacements

    def forward(self, forces: Floats) -> Floats:
        scaled: Floats = self.solve(forces) @ self.root
        return scaled

    def backward(self, scaled: Floats) -> Floats:
        return self.solve(self.root @ scaled)
