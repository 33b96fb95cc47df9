"""The family of initial shapes among which a panel's weakest is sought, and a number for each combination."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from platesweep.kernels.analysis.patterns import BOW_PATTERNS
from platesweep.kernels.arrays import Flags, Floats, Ints, Rows, pieces
from platesweep.kernels.results import MODES

ACCOMPANYING = 0.7  # EN 1993-1-5 C.5(5)
LOCAL_LEADS, BOW_LEADS, TWIST_LEADS = range(3)
_SHARES = np.where(np.eye(3, 4) + [0, 0, 0, 1], 1, ACCOMPANYING)  # [leader; local shape, bow, twist or seed]


def choice(wanted: Flags, local: Ints | int, sign: Ints | int, bow: Ints | int, leader: Ints | int) -> Ints:
    """One number for a local shape with its sign, a bow, and which of them or the twist leads; -1 for none.

    A bow is given as twice its number, and 1 more if reversed; -1 is none.
    """
    return np.where(wanted, ((bow + 1) * 3 + leader) * 64 + 2 * local + (sign > 0), -1)


class Chosen(NamedTuple):
    """The parts of each `choice`."""

    wanted: Flags
    local: Ints
    sign: Ints
    bow: Ints
    leader: Ints

    @classmethod
    def of(cls, choices: Ints) -> "Chosen":
        return cls(choices >= 0, *_PARTS[:, choices])


# Looking the parts up is quicker than dividing. The last column is that of -1.
_NUMBERS = np.append(np.arange(192 * (1 + 2 * (len(BOW_PATTERNS) + MODES))), -1)
_PARTS = np.array([_NUMBERS % 64 // 2, _NUMBERS % 2 * 2 - 1, _NUMBERS // 192 - 1, _NUMBERS // 64 % 3])


@dataclass(frozen=True)
class Family(Rows):
    shapes: Floats  # [panel, local shapes then bows then the twist and the seed, unknown]
    locals: Flags  # [panel, local shape]: whether it is a member
    bows: Flags  # [panel, bow and its reverse]
    both_signs: Flags  # [panel, local shape]: whether its sign is likely to matter
    twisted: Flags
    pressed: Flags  # the way that the first bow points
    lowest_mode: Ints  # its number among the local shapes

    def combined(self, numbers: Ints) -> Floats:
        """[panel, path, unknown], from each path's `choice`; zeros where there is none."""
        rows, paths = np.nonzero(numbers >= 0)
        _, local, sign, bow, leader = Chosen.of(numbers[rows, paths])
        last, bowed = np.full_like(local, self.shapes.shape[1] - 1), bow >= 0
        parts = np.array([local, self.locals.shape[1] + bow // 2, last - 1, last]).T
        weights = np.array([sign, bowed * (1 - 2 * (bow % 2)), bowed * sign, sign]).T * _SHARES[leader]
        total = np.zeros((*numbers.shape, self.shapes.shape[2]), np.float32)
        # Each path has a product of its own, so no batch changes its rounding.
        for some in pieces(len(rows), 4 * total.shape[2]):
            terms = self.shapes[rows[some, None], parts[some]]
            total[rows[some], paths[some]] = (weights[some, None].astype(np.float32) @ terms)[:, 0]
        return total
