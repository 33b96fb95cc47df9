"""A cell model as the arrays that the kernels read, in their order of the unknowns and the cells."""

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from platesweep.kernels.arrays import Floats, Ints
from platesweep.kernels.cells.basis import CONTINUOUS_AT_GAUSS, SMOOTH_AT_GAUSS, WEIGHTS
from platesweep.kernels.cells.dissection import LANES, SIDE, elimination_order, tile_pattern
from platesweep.kernels.cells.model import Model
from platesweep.kernels.cells.surfaces import SLOTS, SWAY, U

Array = NDArray[Any]
_GROUP = np.digitize(np.arange(SLOTS), [SWAY, U])  # slots with a stiffness between them


@cache
def rules() -> Array:
    """The kernels' `Rules`."""
    tables = SMOOTH_AT_GAUSS, CONTINUOUS_AT_GAUSS
    integrals = [np.einsum("p,api,bpj->abij", WEIGHTS, table, table) for table in tables]
    singles = np.concatenate([WEIGHTS, *tables], axis=None).astype(np.float32)
    return np.concatenate([np.concatenate(integrals, axis=None).view(np.uint8), singles.view(np.uint8)])


@dataclass(frozen=True)
class Numbering:
    """Of all the unknowns, or of the in-plane ones."""

    unknowns: Ints
    position: Ints
    size: int  # with the padding
    arrays: list[Array]  # the kernels' `Links` and `TilePattern`

    @property
    def tiles(self) -> int:
        return len(self.arrays[-1])

    def pack(self, values: Floats) -> Array:
        packed = np.zeros((*values.shape[:-1], self.size), np.float32)
        packed[..., self.position] = values[..., self.unknowns]
        return packed


class PackedModel:
    def __init__(self, model: Model) -> None:
        self.model, self.blocks = model, -(-len(model.cells) // LANES)
        self._columns = model.gather.tocsc()
        position, self._within = elimination_order(
            model, self._columns.indptr, self._columns.indices // SLOTS
        )
        self.whole = self._numbering(np.arange(len(position)), position)

    def in_plane(self) -> Numbering:
        unknowns = np.flatnonzero(self.model.in_plane)
        return self._numbering(unknowns, self._within[unknowns])

    def header(self, in_plane: Numbering | None = None) -> list[Array]:
        """The kernels' `Cells` and `TilePattern`, starting with the `Counts`."""
        size, tiles = (in_plane.size, in_plane.tiles) if in_plane else (0, 0)
        properties = self.by_cell(np.stack(list(vars(self.model.cells).values()), axis=1))
        properties[:, [0, 1, 3]] += properties[:, [0, 1, 3]] == 0  # the padding has a size and a strength
        return [
            np.array([self.blocks, self.whole.size, size, self.whole.tiles, tiles], np.int32),
            np.array([self.model.modulus, self.model.poisson], np.float32),
            properties,
            *self.whole.arrays,
        ]

    def by_cell(self, values: Floats) -> Array:
        """From [cell, ...] to [block, ..., lane]."""
        padded = np.zeros((self.blocks * LANES, *values.shape[1:]), np.float32)
        padded[: len(values)] = values
        return np.moveaxis(padded.reshape(self.blocks, LANES, *values.shape[1:]), 1, -1)

    def from_points(self, field: Array) -> Floats:
        """From the kernels' layout to [cell, component, point]."""
        cells: Floats = field.reshape(self.blocks, 16, 3, LANES).transpose(0, 3, 2, 1).reshape(-1, 3, 16)
        return cells[: len(self.model.cells)].astype(float)

    def _numbering(self, unknowns: Ints, position: Ints) -> Numbering:
        size, order = (position.max() // LANES + 1) * LANES, np.argsort(position)
        columns = self._columns[:, unknowns[order]]
        counts = np.zeros(size + 1, np.int32)
        counts[position[order] + 1] = np.diff(columns.indptr)
        cell, slot = np.divmod(columns.indices, SLOTS)
        place = (cell // LANES * SLOTS + slot) * LANES + cell % LANES
        starts, weights = np.cumsum(counts, dtype=np.int32), columns.data.astype(np.float32)
        rows = csc_array((weights, place, starts), (self.blocks * SLOTS * LANES, size)).tocsr()
        tiles = np.repeat(np.arange(size) // SIDE, counts[1:])
        pattern = tile_pattern(3 * cell.astype(int) + _GROUP[slot], tiles, size // SIDE)
        links = rows.indptr.astype(np.int32), _terms(rows.indices, rows.data), starts, _terms(place, weights)
        return Numbering(unknowns, position, size, [*links, *pattern])


def _terms(at: Ints, weights: Array) -> Array:
    return np.stack([at.astype(np.int32), weights.view(np.int32)], axis=1)
