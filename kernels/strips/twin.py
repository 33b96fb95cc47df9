"""The strips on the `numpy` backend: each panel steers its own paths, and all are evaluated together."""

import numpy as np

from platesweep.kernels.arrays import Flags, Floats
from platesweep.kernels.discretisation import Modes, Search
from platesweep.kernels.numerics.equilibrium import Evaluating, Response, Trial
from platesweep.kernels.numerics.path import Kept, Paths, Traced, Tracing, trace_each
from platesweep.kernels.strips import buckling
from platesweep.kernels.strips.batch import Batch
from platesweep.kernels.strips.forces import Forces
from platesweep.kernels.strips.waves import Waves

# Numbers in a group's fields: enough to hide Python's overhead, and few enough to stay in the cache.
FIELD_NUMBERS = 1 << 15


def buckle(batch: Batch, waves: Waves, searches: list[Search], wanted: Flags, forces: Floats | None) -> Modes:
    found = [
        buckling.buckle(
            batch.take(np.array([row])), waves, searches, wanted[row], None if forces is None else forces[row]
        )
        for row in range(len(batch))
    ]
    return Modes(*(np.concatenate([getattr(each, name) for each in found]) for name in vars(found[0])))


def trace(
    batch: Batch,
    waves: Waves,
    pressed: Floats,
    imperfections: Floats,
    wanted: Flags,
    tracing: Tracing,
    kept: Kept,
) -> Paths:
    owner, settings = np.nonzero(wanted)[0], tracing.packed()
    plate = batch.section.plate_strips if kept == Kept.STRESSES else 0
    preloaded = (batch.panel["pressure"] != 0) & (batch.panel["pressure_alone"] == 0)
    preloaded |= batch.geometry["residual"].any(axis=(1, 2))
    found: dict[int, list[tuple[Traced, Floats]]] = {}

    def follow(forces: Forces, row: int) -> Evaluating[None]:
        starts = map(forces.unloaded, imperfections[owner == row].astype(float))
        paths = yield from trace_each(starts, settings[row], batch.panel["modulus"][row], preloaded[row])
        found[row] = [(path, forces.deflection(path.state[None])) for path in paths]

    active, size = np.unique(owner), max(FIELD_NUMBERS // (len(waves) * batch.section.q_dofs.size), 1)
    for rows in (active[start : start + size] for start in range(0, len(active), size)):
        forces = Forces.of(batch.take(rows), waves, pressed[rows])
        with np.errstate(all="ignore"):  # a trial that overflows fails its step
            _drive(forces, [follow(forces.take(np.array([n])), row) for n, row in enumerate(rows.tolist())])
    each = [
        (path.result, path.padded_curve, deflection.ravel(), path.stress[:, :plate].ravel())
        for row in active.tolist()
        for path, deflection in found[row]
    ]
    return Paths.of(wanted, *map(np.array, zip(*each, strict=True)))


def _drive(forces: Forces, followers: list[Evaluating[None]]) -> None:
    trials = [next(follower) for follower in followers]
    while followers:
        stacked = Trial(
            **{name: np.stack([vars(trial)[name] for trial in trials]) for name in vars(trials[0])}
        )
        responses = zip(*vars(forces.evaluate(stacked)).values(), strict=True)
        trials, active = [], []
        for row, (follower, response) in enumerate(zip(followers, responses, strict=True)):
            try:
                trials.append(follower.send(Response(*response)))
            except StopIteration:
                continue
            active.append(row)
        if len(active) < len(followers):
            followers, forces = [followers[row] for row in active], forces.take(np.array(active, int))
