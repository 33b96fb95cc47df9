"""The internal forces of an imperfect cell model, as in `cell_forces.cuh`, which explains the state."""

import numpy as np

from platesweep.kernels.arrays import Floats
from platesweep.kernels.cells.problems import Collapse
from platesweep.kernels.cells.shell import Cholesky, Shell
from platesweep.kernels.numerics.equilibrium import SHORTENING, Response, Trial
from platesweep.kernels.numerics.path import STRAIN_LIMIT
from platesweep.kernels.numerics.plasticity import (
    DEPTHS,
    WEIGHTS,
    equivalent_plastic_strain,
    return_with_hardening,
)


def von_mises(stress: Floats) -> Floats:
    x, y, shear = stress.swapaxes(0, 1)
    equivalent: Floats = np.sqrt(x**2 - x * y + y**2 + 3 * shear**2)
    return equivalent


def first_yield_criterion(problem: Collapse, membrane: Floats, bending: Floats) -> float:
    """Beju's equation 3-23, the largest at the probes."""
    cells, weights = problem.probe_cells, problem.probe_weights[:, :, None]
    return float(
        (von_mises(membrane[cells] @ weights) ** 2 + von_mises(bending[cells] @ weights) / 1.5).max()
    )


class CellForces:
    def __init__(self, problem: Collapse) -> None:
        self.problem, self.model, self.shell = problem, problem.model, Shell.of(problem.model)
        stiffness = self.shell.stiffness(self.model.cells.spring)
        self.in_plane = np.flatnonzero(self.model.in_plane)
        self.whole = Cholesky.of(stiffness)
        self.membrane = Cholesky.of(stiffness[self.in_plane][:, self.in_plane])
        scaled = self.whole.forward(problem.load)
        self.scale = float(np.linalg.norm(scaled))
        self.direction = scaled / self.scale
        self.stretched = self.membrane.solve(problem.load[self.in_plane])

    def unloaded(self, imperfection: Floats) -> Trial:
        slopes = self.shell.slopes(self.shell.slots(imperfection))
        return Trial(
            np.zeros(len(imperfection) + 1), slopes, np.zeros((len(DEPTHS), *slopes.shape)), np.zeros(())
        )

    def displacements(self, state: Floats) -> Floats:
        scaled = state[:SHORTENING]
        along_load = state[SHORTENING] - scaled @ self.direction
        return self.scale * self.whole.backward(scaled + along_load * self.direction)

    def relief(self, stress: Floats, under_load: bool = False) -> Floats:
        """The stress of the in-plane motion that best cancels this one, at a fixed shortening or load."""
        shell, load = self.shell, self.problem.load[self.in_plane]
        forces = self.model.forces(shell.strains.transposed(shell.volume * stress))
        moved, unknowns = self.membrane.solve(forces[self.in_plane]), np.zeros(len(forces))
        restored = 0 if under_load or not load.any() else (load @ moved) / (load @ self.stretched)
        unknowns[self.in_plane] = restored * self.stretched - moved
        return shell.hooke @ shell.strains(shell.slots(unknowns))

    def elastic_stresses(
        self, slots: Floats, initial_slopes: Floats, held: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Of the mid-surface and of bending at the face, and the slopes."""
        shell, cells = self.shell, self.model.cells
        slopes = initial_slopes + shell.slopes(slots)
        stretching = shell.hooke @ (second_order_strain(slopes) - second_order_strain(initial_slopes))
        membrane = shell.hooke @ shell.strains(slots) + stretching + self.relief(stretching)
        membrane[:, 0] += held * cells.residual[:, None]
        return membrane, cells.thickness[:, None, None] / 2 * (shell.hooke @ shell.curvatures(slots)), slopes

    def evaluate(self, trial: Trial) -> Response:
        shell, cells, problem = self.shell, self.model.cells, self.problem
        slots = shell.slots(self.displacements(trial.state))
        membrane, bending, slopes = self.elastic_stresses(slots, trial.imperfection, trial.held)
        if len(problem.probe_cells):
            relieved, stress, moment = trial.relieved, membrane, bending / 3
            strain = first_yield_criterion(problem, membrane, bending) * STRAIN_LIMIT * self.model.modulus
        else:
            strength, poisson = cells.strength[:, None, None], np.array(self.model.poisson)
            elastic = (membrane + DEPTHS[:, None, None, None] * bending) / strength
            layers = elastic.reshape(-1, 3, 16)
            returned = return_with_hardening(
                layers, trial.relieved.reshape(layers.shape), poisson, problem.hardening
            )
            relieved = elastic - returned.reshape(elastic.shape)
            stress, moment = strength * np.tensordot([WEIGHTS, WEIGHTS * DEPTHS], elastic - relieved, 1)
            plastic = equivalent_plastic_strain(strength * relieved[len(DEPTHS) // 2], poisson)
            strain = (cells.gauged[:, None] * plastic).max()

        on_slots = (
            shell.strains.transposed(shell.volume * stress)
            + shell.curvatures.transposed(shell.volume * cells.thickness[:, None, None] / 2 * moment)
            + shell.turned(stress + self.relief(stress), slopes)
            + shell.spring_forces(slots)
        )
        scaled = self.whole.forward(self.model.forces(on_slots) - trial.held * problem.pressure) / self.scale
        forces = np.zeros_like(trial.state)
        forces[SHORTENING] = scaled @ self.direction
        forces[:SHORTENING] = scaled - forces[SHORTENING] * self.direction
        return Response(
            forces, relieved, stress, np.array(strain), np.hypot(slopes[:, 0], slopes[:, 1]).max()
        )


def second_order_strain(slopes: Floats) -> Floats:
    along, across, sway = slopes.swapaxes(0, 1)
    return np.stack([(along**2 + sway**2) / 2, across**2 / 2, along * across], axis=1)
