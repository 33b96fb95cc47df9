"""How a design rule declares what it reads and writes, and how it is applied to cases."""

import json
from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from platesweep.codes.arrays import Array
from platesweep.codes.cases import Cases
from platesweep.codes.settings import CONVENTIONS, PARTIAL_FACTORS, Settings


@dataclass(frozen=True)
class Value:
    """A variable that a layer writes, under the name `<layer>_<key>`."""

    long_name: str
    units: str = "1"
    flags: tuple[str, ...] = ()  # the meanings of 0, 1, ..., if it is a flag

    def blank(self, shape: int | tuple[int, ...]) -> Array:
        return np.zeros(shape, np.int8) if self.flags else np.full(shape, np.nan)


@dataclass(frozen=True)
class Limit:
    """A bound of a layer's scope. Without `applies`, the calculation reports it in `Verdict.outside`."""

    name: str
    explanation: str
    applies: Callable[[Cases], Array] | None = None


@dataclass(frozen=True)
class Verdict:
    alpha: Array  # factor at which the check is just met, without partial factors; inf if it always is
    utilisation: Array  # 1 over that factor, with partial factors
    interaction: Array  # left side of the inequality at the given stresses, with partial factors
    governing: Array  # index into Layer.checks
    values: Mapping[str, Array]  # by the keys of Layer.values; NaN where one does not apply
    outside: Mapping[str, Array] = field(default_factory=dict)  # by the names of limits


# Reasons that every layer has. The first is 0, so that it is what a chunk that was never written reads as.
COMMON_REASONS = {
    "not_checked": "the case is pending, skipped or invalid",
    "none": "",
    "no_eigenvalue": "the solver gave no critical factor for the case",
    "undefined": "the formulas give no number for the case",
}
# Ratios that no load affects are not in the utilisation, but fail a panel all the same.
FIXED_RATIOS = ("ratio", "proportions")
NOT_CHECKED, CHECKED, _NO_EIGENVALUE, _UNDEFINED = range(len(COMMON_REASONS))


@dataclass(frozen=True)
class Layer:
    name: str
    title: str
    evaluate: Callable[[Cases, Settings], Verdict]  # sees only cases that no limit applies to
    checks: tuple[str, ...]
    values: Mapping[str, Value]
    limits: tuple[Limit, ...]  # the first that applies is the one reported
    settings: tuple[str, ...]  # those that it reads
    eigenvalues: Callable[[Settings], tuple[str, ...]] = lambda settings: ()  # that it cannot do without
    optional: Callable[[Settings], tuple[str, ...]] = lambda settings: ()  # results that it reads, if any
    edition: str = ""
    whole_panel: bool = True  # its alpha is a strength of the panel, and not that of a detail
    counts_flanges: bool = False  # its resistances count on the girder's flanges
    relies_on: tuple[str, ...] = ()  # ratios of other layers that its rules take to be at most 1

    def reads(self, settings: Settings) -> tuple[str, ...]:
        """Every result of the solver that it may use."""
        return (*self.eigenvalues(settings), *self.optional(settings))

    def preconditions(self, stored: Container[Any]) -> list[str]:
        """The `stored` variables that must not exceed 1 for a result to count, whatever its utilisation."""
        own = [
            name for key in FIXED_RATIOS if key in self.values and (name := f"{self.name}_{key}") in stored
        ]
        return own or [name for name in self.relies_on if name in stored]

    def recorded_settings(self, attrs: Mapping[Any, Any]) -> dict[str, Any]:
        """The settings that a dataset's results were found with; defaults for any that it does not record."""
        recorded = json.loads(attrs.get(f"{self.name}_settings", "{}"))
        return {name: recorded.get(name, getattr(Settings, name)) for name in self.settings}

    def partial_factors(self, attrs: Mapping[Any, Any]) -> dict[str, float]:
        """Those in a dataset's utilisation, by symbol. Its `alpha` has none."""
        used = self.recorded_settings(attrs)
        return {symbol: used[name] for name, symbol in PARTIAL_FACTORS.items() if name in used}

    def conventions(self, attrs: Mapping[Any, Any]) -> list[str]:
        """In words, the choices that a reader must know of to compare a dataset's results with others."""
        used = self.recorded_settings(attrs)
        return [words[used[name]] for name, words in CONVENTIONS.items() if name in used]

    @cached_property
    def reasons(self) -> dict[str, str]:
        return COMMON_REASONS | {limit.name: limit.explanation for limit in self.limits}

    @cached_property
    def outputs(self) -> dict[str, Value]:
        return {
            "alpha": Value("factor at which the check is just met, without partial factors"),
            "utilisation": Value("1 over the factor at which the check is just met, with partial factors"),
            "interaction": Value("left side of the check at the given stresses"),
            "governing": Value("governing check", flags=("none", *self.checks)),
            "reason": Value("why there is no result", flags=tuple(self.reasons)),
            **self.values,
        }

    def apply(self, cases: Cases, settings: Settings) -> dict[str, Array]:
        """Every output for every case: NaN and a reason outside the scope."""
        codes = {name: code for code, name in enumerate(self.reasons)}
        results = {key: value.blank(len(cases)) for key, value in self.outputs.items()}
        reason = results["reason"]
        reason[:] = CHECKED
        # Both sides of a branch are computed, and the one not taken may divide by zero.
        with np.errstate(all="ignore"):
            if self.eigenvalues(settings):
                reason[np.isnan(cases.alpha_cr)] = _NO_EIGENVALUE
            for limit in reversed(self.limits):
                if limit.applies:
                    reason[limit.applies(cases)] = codes[limit.name]
            rows = np.flatnonzero(reason == CHECKED)
            if not rows.size:
                return results
            verdict = self.evaluate(cases if rows.size == len(cases) else cases.take(rows), settings)
        reason[rows[np.isnan(verdict.alpha) | np.isnan(verdict.utilisation)]] = _UNDEFINED
        for name, outside in reversed(list(verdict.outside.items())):
            reason[rows[outside]] = codes[name]
        found = {**vars(verdict), **verdict.values, "governing": verdict.governing + 1}
        places, refused = slice(None) if rows.size == len(cases) else rows, np.flatnonzero(reason != CHECKED)
        for key, value in self.outputs.items():
            if key != "reason":
                results[key][places] = found[key]
                results[key][refused] = value.blank(())
        return results
