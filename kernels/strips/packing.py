"""The index lists and constant tables that the kernels read, packed into flat arrays."""

from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from platesweep.kernels.arrays import LANES, Flags, Floats, Ints
from platesweep.kernels.strips.elements import ELEMENTS, Q_SLOTS, SLIP, WARP, Kind, Quadrature, quadrature
from platesweep.kernels.strips.elimination import eliminate, factor_lists, ragged
from platesweep.kernels.strips.section import Section
from platesweep.kernels.strips.waves import Waves

NOISE_OFFSETS = 251


@dataclass(frozen=True)
class Plan:
    words: Ints  # the arrays of the kernels' `Section`, each after its length
    q_order: Ints  # the section's bending unknown in each of the kernels' rows


@cache
def element_tables() -> Floats:
    """The kernels' `Element` for each kind of strip."""
    return np.concatenate([table.ravel() for kind in Kind for table in _element(quadrature(kind))])


def _element(rule: Quadrature) -> list[Floats]:
    def overlap(left: Floats, right: Floats) -> Floats:
        return np.asarray(left.T * rule.weight @ right)

    (u, du), (v, dv), (w, dw, ddw) = rule.u, rule.v, rule.w
    stretch, shear = np.hstack([u, dv]), np.hstack([du, v])
    crossed, twisted = overlap(w, ddw), overlap(w, dw)
    direct = overlap(w, w), overlap(w * rule.xi[:, None], w), overlap(dw, dw), overlap(ddw, ddw)
    overlaps = np.stack([*direct, crossed + crossed.T, twisted - twisted.T], axis=2)
    return [*vars(rule).values(), overlap(stretch, stretch), overlap(shear, shear), overlaps]


@lru_cache(maxsize=32)
def buckling_waves(waves: Waves) -> Floats:
    """The kernels' `BucklingWaves`."""
    noise = np.random.default_rng(0).uniform(0.5, 1.5, len(waves) + NOISE_OFFSETS)
    noise *= np.random.default_rng(1).choice([-1, 1], len(noise))
    lanes = np.arange(len(waves))
    coupling = waves.shear_coupling[lanes ^ (not waves.periodic), lanes[::2, None] + lanes % 2]
    return _flat(waves.orders, waves.factorised_orders, lanes, coupling, noise)


@lru_cache(maxsize=32)
def path_waves(waves: Waves) -> Floats:
    """The kernels' `PathWaves`."""
    half = len(waves) // 2
    folded = np.stack([waves.cosines(waves.stations[:half]), waves.sines(waves.stations[:half])])
    by_pair = folded.reshape(2, half, 2, half).swapaxes(2, 3)
    tables = by_pair, folded.swapaxes(1, 2) / len(waves)
    return _flat(waves.orders, waves.factorised_orders, waves.orders == 0, waves.unit_sines, *tables)


@lru_cache(maxsize=32)
def padded_sines(waves: Waves) -> Floats:
    """The kernels' `Sampler` takes each harmonic's samples with copies of the last."""
    return _flat(np.pad(waves.sampled_sines, ((0, 0), (0, LANES)), mode="edge"))


def _flat(*tables: Floats | Ints | Flags) -> Floats:
    return np.concatenate([table.ravel() for table in tables]).astype(np.float32)


@cache
def _in_plane_couplings(kind: Kind) -> Flags:
    """[warp, its slope, slip, or in-plane slot; in-plane slot]: whether a stiffness lies between them."""
    rule = quadrature(kind)
    (u, uy), (v, vy), one = rule.u, rule.v, np.ones((len(rule.xi), 1))
    stretch, shear = (
        np.hstack([one, rule.xi[:, None], 0 * one, u, vy]),
        np.hstack([0 * one, 0 * one, one, uy, v]),
    )
    integrals = sum(np.abs(strain.T * rule.weight @ strain) for strain in (stretch, shear))
    return np.asarray(integrals > 1e-12)[:, 3:]


def _couplings(section: Section) -> Flags:
    """[strip, slot, slot], with the bending slots first."""
    tables, used = np.array([_in_plane_couplings(kind) for kind in Kind])[section.kinds], section.q_dofs >= 0
    mixed = section.weighted[:, WARP : SLIP + 1].swapaxes(1, 2) @ tables[:, :3]
    return np.block([[used[:, :, None] & used[:, None], mixed], [mixed.swapaxes(1, 2), tables[:, 3:]]])


def _independent_groups(section: Section) -> Ints:
    """A number for each strip. Those with one share no unknown, and so may add to their forces at once."""
    taken: list[set[int]] = []
    groups = []
    for q, in_plane in zip(section.q_dofs.tolist(), section.membrane_dofs.tolist(), strict=True):
        own = {n for n in q if n >= 0} | {-1 - n for n in in_plane if n >= 0}
        groups.append(next((n for n, others in enumerate(taken) if others.isdisjoint(own)), len(taken)))
        if groups[-1] == len(taken):
            taken.append(set())
        taken[groups[-1]] |= own
    return np.array(groups)


@lru_cache(maxsize=512)
def make_plan(section: Section) -> Plan:
    q_count, held = len(section.q_held), np.concatenate([section.q_held, section.membrane_held])
    dofs = np.hstack([section.q_dofs, section.membrane_dofs + q_count])
    strip, i, j = np.nonzero(_couplings(section))
    sources = np.column_stack([dofs[strip, i], dofs[strip, j], strip << 10 | i << 5 | j])
    of_bending, of_membrane = sources[(i < Q_SLOTS) & (j < Q_SLOTS)], sources[(i >= Q_SLOTS) & (j >= Q_SLOTS)]

    # In-plane unknowns go first, which condenses them out; only walls join them to the others. The lifts go
    # last: leaving their rows out of a solve then holds the stiffeners' lines.
    in_plane, lifts = list(range(q_count, len(held))), section.lifts.tolist()
    condensed, joined = (in_plane, sources) if len(dofs) > section.plate_strips else ([], of_bending)
    bending = eliminate([condensed, sorted(set(range(q_count)) - set(lifts)), lifts], joined[:, :2])
    membrane = eliminate([in_plane], of_membrane[:, :2])
    q_order, row = np.array(bending.order[len(condensed) :]), np.zeros(len(held), int)
    row[q_order], row[membrane.order] = np.arange(q_count), np.arange(len(in_plane))

    pairs, entry = np.unique(row[of_bending[:, 0]] * q_count + row[of_bending[:, 1]], return_inverse=True)
    groups = _independent_groups(section)
    arrays = [
        np.array([len(lifts)]),
        section.kinds,
        (section.q_dofs >= 0).sum(axis=1),
        np.cumsum([0, *(ELEMENTS[kind].points for kind in section.kinds)]),
        row[np.maximum(section.q_dofs, 0)].ravel(),
        row[dofs[:, Q_SLOTS:]].ravel(),
        q_order,
        *ragged(groups, np.arange(len(groups)), groups.max() + 1),
        *ragged(pairs // q_count, pairs % q_count, q_count),
        *ragged(entry, of_bending[:, 2], len(pairs)),
        *factor_lists(bending, joined, held, len(condensed)),
        *factor_lists(membrane, of_membrane, held, 0),
    ]
    words = np.concatenate([part for array in arrays for part in ([len(array)], array)]).astype(np.int32)
    return Plan(words, q_order)
