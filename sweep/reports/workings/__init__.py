"""Each layer's check of one case as a hand calculation.

The formulas are in the .toml files, in blocks of [clause, meaning, "symbol = formula", unit]. A sheet works
them out from the inputs, and takes from the layer only what has no closed form. So the numbers that a report
prints are those of its formulas, and it can tell whether they agree with the stored results.
"""

from collections.abc import Callable

from platesweep.codes.cases import Cases
from platesweep.codes.settings import Settings
from platesweep.reports.workings import din, dnv, en_stiffener, en_stress, en_width, methods, s35
from platesweep.reports.workings.sheet import Sheet

WORKINGS: dict[str, Callable[[Sheet, Cases, Settings], None]] = {
    "en_width": en_width.work,
    "en_stress": en_stress.work,
    "en_stiffener": en_stiffener.work,
    "en_analysis": methods.analysis,
    "din": din.work,
    "dnv": dnv.work,
    "s35": s35.work,
    "orthotropic": methods.orthotropic,
    "slender_web": methods.slender_web,
}
