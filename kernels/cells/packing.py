"""A cell model as the arrays that the kernels read, in their order of the unknowns and the cells."""

from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from platesweep.kernels.arrays import LANES, Flags, Floats, Ints
from platesweep.kernels.cells.basis import CONTINUOUS_AT_GAUSS, SMOOTH_AT_GAUSS, TRUNK, WEIGHTS
from platesweep.kernels.cells.dissection import SIDE, Dissection, dissect
from platesweep.kernels.cells.model import Model
from platesweep.kernels.cells.sparse import sorting
from platesweep.kernels.cells.surfaces import SLOTS, SWAY, U, V

Array = NDArray[Any]
GROUP_ROOM = 40
LARGE = 50_000  # terms of a model
_GROUP = np.digitize(np.arange(SLOTS), [SWAY, U])  # slots with a stiffness between them
_IN_GROUP = np.arange(SLOTS) - np.array([0, SWAY, U])[_GROUP]


@cache
def rules() -> Array:
    """The kernels' `Rules`."""
    tables = SMOOTH_AT_GAUSS, CONTINUOUS_AT_GAUSS
    s, c = (np.einsum("p,api,bpj->abij", WEIGHTS, table, table) for table in tables)
    along, across = (c[:, :, own[:, None], own] for own in TRUNK.T)
    stiffness, crossed = np.zeros((4, SLOTS, GROUP_ROOM)), along[1, 0] * across[0, 1]
    stiffness[:, :SWAY, :SWAY] = (
        np.kron(s[2, 2], s[0, 0]),
        np.kron(s[0, 0], s[2, 2]),
        np.kron(s[2, 0], s[0, 2]) + np.kron(s[0, 2], s[2, 0]),
        4 * np.kron(s[1, 1], s[1, 1]),
    )
    stiffness[0, SWAY:U, : U - SWAY] = s[0, 0]
    for term, same in enumerate((along[1, 1] * across[0, 0], along[0, 0] * across[1, 1])):
        stiffness[term, U:, : SLOTS - U] = block_diag(same, same)
    for term, other in ((2, crossed), (3, crossed.T)):
        stiffness[term, U:V, V - U : SLOTS - U], stiffness[term, V:, : V - U] = other, other.T
    slopes, (value, slope, _) = np.zeros((2, 16, SLOTS)), SMOOTH_AT_GAUSS
    slopes[:, :, :SWAY], slopes[0, :, SWAY:U] = (
        (np.kron(slope, value), np.kron(value, slope)),
        slope.repeat(4, axis=0),
    )
    doubles = np.concatenate([stiffness.swapaxes(0, 1), slopes], axis=None)
    singles = np.concatenate([WEIGHTS, *tables], axis=None).astype(np.float32)
    return np.concatenate([doubles.view(np.uint8), singles.view(np.uint8)])


class _Terms(NamedTuple):
    """Some of the terms of a model's `gather`, in an order of the kernels."""

    lists: list[Array]
    source: Ints  # -1 for padding


def _slices(rows: Ints, at: Ints, in_plane: Flags, padding: int) -> list[_Terms]:
    """The kernels' `Slices` of the rows that bend and of the others, from each term's row and column."""
    order, counts = sorting(rows), np.bincount(rows, minlength=SIDE * len(in_plane))
    rows, lengths = rows[order], SIDE * counts.reshape(-1, SIDE).max(axis=1)
    within = SIDE * (np.arange(len(rows)) - (np.cumsum(counts) - counts)[rows]) + rows % SIDE
    both = []
    for chosen in (~in_plane, in_plane):
        ends, own = np.cumsum(lengths * chosen), chosen[rows // SIDE]
        source = np.full(ends[-1], -1, np.int32)
        source[((ends - lengths)[rows // SIDE] + within)[own]] = order[own]
        targets, columns = SIDE * np.flatnonzero(chosen), np.append(at, padding)[source]
        lists = [len(targets)], np.append(0, ends[chosen]), targets, columns
        both.append(_Terms([np.array(each, np.int32) for each in lists], source))
    return both


def _arrange(
    starts: bytes, unknowns: bytes, place: bytes, plate_cells: int
) -> tuple[Dissection, list[_Terms]]:
    """All that follows from the pattern of a model's `gather` and its `place`, with the kernels' `Links`."""
    bounds = np.frombuffer(starts, np.int32)
    counts = bounds[1:] - bounds[:-1]
    unknown = np.frombuffer(unknowns, np.int32)
    cell, slot = np.divmod(np.repeat(np.arange(len(counts)), counts), SLOTS)
    group, places = 3 * cell + _GROUP[slot], np.frombuffer(place, np.int32).reshape(2, -1)
    dissection = dissect(unknown.astype(int), group, places, plate_cells)
    position, size = dissection.position[unknown], SIDE * len(dissection.in_plane)
    row = (cell // LANES * SLOTS + slot) * LANES + cell % LANES
    stretching = np.tile(np.repeat(_GROUP == 2, LANES // SIDE), -(-places.shape[1] // LANES))
    falling = sorting(group * size + size - position)
    by_group = (
        np.searchsorted(group, np.arange(3 * places.shape[1] + 1)),
        (SLOTS * position + _IN_GROUP[slot])[falling],
    )
    # The padding reads values that the kernels have always just written.
    return dissection, [
        *_slices(row, position, stretching, size - 1),
        *_slices(position, row, dissection.in_plane, U * LANES),
        _Terms([each.astype(np.int32) for each in by_group], falling.astype(np.int32)),
    ]


# Most panels of a sweep have the pattern of some before them. An arrangement takes about 40 bytes a term.
_arrange_small, _arrange_large = lru_cache(maxsize=64)(_arrange), lru_cache(maxsize=6)(_arrange)


class PackedModel:
    def __init__(self, model: Model) -> None:
        self.model, self.blocks, gather = model, -(-len(model.cells) // LANES), model.gather
        starts, unknowns, place = (
            each.astype(np.int32).tobytes() for each in (gather.indptr, gather.indices, model.place)
        )
        arrange = _arrange_small if gather.nnz < LARGE else _arrange_large
        dissection, links = arrange(starts, unknowns, place, len(model.structure.plate))
        self.position, in_plane, passive, whole, self.membrane = dissection
        self.factors: Array | None = None  # of the paths, once one has been traced
        self.size, tiles = SIDE * len(in_plane), len(whole.row)
        counts = self.blocks, self.size, tiles, tiles - whole.start[passive], len(self.membrane.row)
        self.tiles = tiles + len(self.membrane.row)
        properties = self.by_cell(np.stack(list(vars(model.cells).values()), axis=1))
        properties[:, [0, 1, 3]] += properties[:, [0, 1, 3]] == 0  # the padding has a size and a strength
        weights = np.append(gather.data, 0).astype(np.float32)
        # The kernels' `Cells` and `Dissection`, starting with the `Counts`.
        self.header: list[Array] = [
            np.array(counts, np.int32),
            np.array([model.modulus, model.poisson], np.float32),
            properties,
            *(array for each in links for array in (*each.lists, weights.take(each.source))),
            np.array([passive, len(in_plane)], np.int32),
            *whole,
        ]

    def pack(self, values: Floats) -> Array:
        packed = np.zeros((*values.shape[:-1], self.size), np.float32)
        packed[..., self.position] = values
        return packed

    def by_cell(self, values: Floats) -> Array:
        """From [cell, ...] to [block, ..., lane]."""
        padded = np.zeros((self.blocks * LANES, *values.shape[1:]), np.float32)
        padded[: len(values)] = values
        return padded.reshape(self.blocks, LANES, *values.shape[1:]).transpose(
            0, *range(2, values.ndim + 1), 1
        )

    def from_points(self, fields: Array) -> Floats:
        """From the kernels' layout to [field, cell, component, point]."""
        cells = fields.reshape(len(fields), self.blocks, 16, 3, LANES).transpose(0, 1, 4, 3, 2)
        return cells.reshape(len(fields), self.blocks * LANES, 3, 16)[:, : len(self.model.cells)]
