"""EN 1993-1-5:2006 with AC:2009 and A1:2017. Clause numbers without a standard's name refer to it."""

from platesweep.codes.en1993.analysis import EN_ANALYSIS
from platesweep.codes.en1993.stiffener import EN_STIFFENER
from platesweep.codes.en1993.stress import EN_STRESS
from platesweep.codes.en1993.width import EN_WIDTH

__all__ = ["EN_ANALYSIS", "EN_STIFFENER", "EN_STRESS", "EN_WIDTH"]
