"""The index lists and constant tables that the kernels read, packed into flat arrays."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate, chain

import numpy as np

from platesweep.kernels.arrays import Flags, Floats, Ints
from platesweep.kernels.panels import Panels
from platesweep.kernels.strips import harmonics
from platesweep.kernels.strips.batch import make_batch
from platesweep.kernels.strips.elements import ELEMENTS, Q_SLOTS, Kind, quadrature
from platesweep.kernels.strips.elimination import Pair, eliminate, factor_lists, ragged
from platesweep.kernels.strips.section import Section, Topology, build_section
from platesweep.kernels.strips.tables import make_tables, plane_stress, strip_stiffness

NOISE_OFFSETS = 251


@dataclass(frozen=True)
class Plan:
    words: Ints  # the arrays of the kernels' `Section`, each after its length
    q_order: Ints  # the section's bending unknown in each of the kernels' rows


@cache
def element_tables() -> Floats:
    """The kernels' `Element` for each kind of strip."""
    rules = map(quadrature, Kind)
    return np.concatenate([t.ravel() for r in rules for t in (r.xi, r.weight, r.w, r.u, r.v, r.samples)])


@lru_cache(maxsize=32)
def buckling_waves(count: int) -> Floats:
    """The kernels' `BucklingWaves`."""
    noise = np.random.default_rng(0).uniform(0.5, 1.5, count + NOISE_OFFSETS)
    noise *= np.random.default_rng(1).choice([-1, 1], len(noise))
    return _flat(
        np.arange(1, count + 1), harmonics.shear_coupling(count).T, harmonics.sampled_sines(count), noise
    )


def path_orders(stations: int) -> Ints:
    """The harmonic in each lane of the path kernel."""
    return np.concatenate([np.arange(0, stations, 2), np.arange(1, stations, 2)])


@lru_cache(maxsize=32)
def path_waves(stations: int) -> Floats:
    """The kernels' `PathWaves`."""
    half, orders, x = stations // 2, path_orders(stations), harmonics.midpoints(stations)
    folded = np.stack([harmonics.cosines(orders, x[:half]), harmonics.sines(orders, x[:half])])
    transposed = folded.reshape(2, 2, half, half).swapaxes(2, 3) / stations
    return _flat(orders, orders == 0, harmonics.sines(orders, x).mean(axis=1), folded, transposed)


def _flat(*tables: Floats | Ints | Flags) -> Floats:
    return np.concatenate([table.ravel() for table in tables]).astype(np.float32)


@cache
def _coupled_slots() -> dict[Kind, list[Pair]]:
    """Pairs of a strip's slots with a stiffness between them, found on a panel of odd proportions."""
    sizes = {"a": 311, "b": 97, "t": 1.3, "hw": 17.9, "tw": 0.83, "bf": 7.1, "tf": 1.7}
    section = build_section(Topology(1, 1, 1, 1, 1, 1))
    batch = make_batch(Panels.of(**sizes, fy=355, sigma_x=1), section)
    stiffness = np.abs(strip_stiffness(make_tables(batch), plane_stress(batch))[:, 0]).sum(axis=0)
    scale = np.sqrt(stiffness.diagonal(axis1=1, axis2=2))
    coupled = stiffness > 1e-11 * scale[:, :, None] * scale[:, None]
    return {
        Kind(kind): [(i, j) for i, j in np.argwhere(coupled[strip]).tolist()]
        for strip, kind in enumerate(section.kinds)
    }


def _independent_groups(section: Section) -> list[list[int]]:
    """Strips of one kind that share no unknown, and so may add to their forces at the same time."""
    groups: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for strip, (kind, _, index, _, side) in enumerate(section.places.tolist()):
        plates = sum(len(group) for key, group in groups.items() if key[0] == Kind.PLATE)
        groups[kind, side, plates % 2 if kind == Kind.PLATE else index].append(strip)
    return list(groups.values())


@lru_cache(maxsize=512)
def make_plan(section: Section) -> Plan:
    q_count = len(section.q_held)
    held = [*section.q_held.tolist(), *section.membrane_held.tolist()]
    dofs = np.hstack([section.q_dofs, section.membrane_dofs + q_count]).tolist()
    kinds = [Kind(kind) for kind in section.kinds]
    stiffness: dict[Pair, list[int]] = defaultdict(list)
    geometric: dict[Pair, list[int]] = defaultdict(list)
    for strip, kind in enumerate(kinds):
        for i, j in _coupled_slots()[kind]:
            stiffness[dofs[strip][i], dofs[strip][j]].append(strip << 10 | i << 5 | j)
        for i, j in np.ndindex(ELEMENTS[kind].q_slots, ELEMENTS[kind].q_slots):
            geometric[dofs[strip][i], dofs[strip][j]].append(strip << 10 | i << 5 | j)

    # In-plane unknowns go first, which condenses them out. The lifts go last: leaving their rows
    # out of a solve then holds the stiffener lines, and leaving out the others holds local buckling.
    in_plane, lifts = list(range(q_count, len(held))), section.lifts.tolist()
    condensed = in_plane if lifts else []
    stages = [condensed, sorted(set(range(q_count)) - set(lifts)), lifts]
    bending = eliminate(stages, [pair for pair in stiffness if lifts or max(pair) < q_count])
    membrane = eliminate([in_plane], [pair for pair in stiffness if min(pair) >= q_count])
    q_order = bending.order[len(condensed) :]
    row = np.zeros(len(held), int)
    row[q_order], row[membrane.order] = np.arange(q_count), np.arange(len(in_plane))

    partners: list[list[int]] = [[] for _ in q_order]
    for i, j in geometric:
        partners[row[i]].append(j)
    arrays: list[Sequence[int]] = [
        [len(lifts)],
        kinds,
        [0, *accumulate(ELEMENTS[kind].points for kind in kinds)],
        row[np.maximum(section.q_dofs, 0)].ravel().tolist(),
        row[np.array(dofs)[:, Q_SLOTS:]].ravel().tolist(),
        *ragged(_independent_groups(section)),
        *ragged([row[others].tolist() for others in partners]),
        *ragged([geometric[i, j] for i, others in zip(q_order, partners, strict=True) for j in others]),
        *factor_lists(bending, stiffness, held, len(condensed)),
        *factor_lists(membrane, stiffness, held, 0),
    ]
    words = np.fromiter(chain.from_iterable([len(array), *array] for array in arrays), np.int32)
    return Plan(words, np.array(q_order))
