"""The name under which scripts import `Panels`."""

from platesweep.kernels.panel.batch import Panels

__all__ = ["Panels"]
