"""Whether a study means a later parameter's name as that parameter, or as a name of its own.

A study that the first release accepted keeps the meaning that it had there.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass

from platesweep.errors import InputError, notices
from platesweep.schema.numbers import is_number
from platesweep.schema.own_names import FIRST_PARAMETERS, LATER_PARAMETERS, came_later
from platesweep.schema.spelling import likely_parameter
from platesweep.schema.vocabulary import PARAMETERS, Word
from platesweep.study.expressions import Expression

# What each of these gives. A study that gives it too has no need of the parameter.
_GIVES = {"spacing": "b", "shear_force": "tau"}


@dataclass(frozen=True)
class Uses:
    """The names of a study, by where they stand."""

    keys: Mapping[str, Collection[object]]  # the values under [parameters] and [load_cases]
    derived: Mapping[str, Expression]
    used: Collection[str]  # by [derived] or `where`
    columns: Mapping[str, Collection[str | float]]  # the cells of a table's columns
    has_later_keys: bool  # something else shows that the study was not written for the first release

    def defines(self, name: str) -> bool:
        return name in self.keys or name in self.derived or name in self.columns

    def feeds_a_parameter(self, name: str) -> bool:
        reached = {name}
        while more := {key for key, e in self.derived.items() if e.names & reached} - reached:
            reached |= more
        return not reached.isdisjoint(FIRST_PARAMETERS)


def _fits(name: str, cells: Iterable[object]) -> bool:
    """Whether the parameter could take these cells."""
    parameter = PARAMETERS[name]
    if not isinstance(parameter, Word):
        return all(not isinstance(cell, str) or not cell or is_number(cell) for cell in cells)
    try:
        return all(parameter.read(str(cell)) for cell in cells)
    except InputError:
        return False


def _can_only_be_the_parameter(written: str, uses: Uses) -> bool:
    name, is_column = written.casefold(), written in uses.columns
    if name == "spacing" and not uses.defines("b"):
        return written == name or written not in uses.used
    if written in uses.used:  # the first release had only numbers as names of one's own
        cells = uses.keys.get(written) or uses.columns.get(written)
        return isinstance(PARAMETERS[name], Word) and bool(cells) and _fits(name, cells or ())
    if written in uses.keys or likely_parameter(written, uses.columns if is_column else (), first=True):
        return True  # the first release refused it
    if is_column and (name == "shear_force" or isinstance(PARAMETERS[name], Word)):
        # A load is never dropped, and a column of the parameter's very words can mean nothing else.
        return _fits(name, uses.columns[written]) and not uses.defines(_GIVES.get(name, ""))
    return False


def _can_only_be_own(written: str, uses: Uses) -> bool:
    name = written.casefold()
    if written in uses.columns and not _fits(name, uses.columns[written]):
        return True
    if written != name and (written in uses.used or written in uses.derived):
        return True
    if isinstance(PARAMETERS[name], Word) and written not in uses.columns:
        return True
    return uses.defines(_GIVES.get(name, "")) or (name == "corrosion" and uses.feeds_a_parameter(written))


def find_own_names(uses: Uses, stated: Collection[str] | None = None) -> frozenset[str]:
    """As written. `stated` is the study's key `own_names`, which settles it for the parameters."""
    later = [name for name in (*uses.keys, *uses.derived, *uses.columns) if came_later(name)]
    results = {name for name in later if name.casefold() not in LATER_PARAMETERS}
    if stated is not None:
        return frozenset(results.union(stated).intersection(later))
    doubtful = [name for name in later if name not in results and not _can_only_be_the_parameter(name, uses)]
    is_later_study = uses.has_later_keys or len(doubtful) + len(results) < len(later)
    own = [name for name in doubtful if _can_only_be_own(name, uses)]
    if not is_later_study and (idle := [name for name in doubtful if name not in own]):
        own += idle
        notices.warning(
            f"{', '.join(idle)}: taken as a name of your own, with no effect on the panel. "
            "If you mean the parameter of that name, put own_names = [] at the top of a study file"
        )
    return frozenset(results.union(own))
