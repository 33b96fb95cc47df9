"""What each column of a table is for: an input of the study, a label, or something carried along."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace

from platesweep.errors import InputError, at, hint
from platesweep.schema import aliases, units
from platesweep.schema.aliases import SECOND_EDGES
from platesweep.schema.labels import LOAD_CASE, PANEL, label_meant
from platesweep.schema.numbers import is_number, unit_in
from platesweep.schema.outputs import TAKEN_NAMES
from platesweep.schema.own_names import FIRST_PARAMETERS, LATER_PARAMETERS, came_later
from platesweep.schema.spelling import likely_parameter
from platesweep.schema.vocabulary import PARAMETERS, Parameter, Word
from platesweep.study.headers import identifier, split_title
from platesweep.study.sheets import Cell
from platesweep.study.signs import HOW_TO_TURN

LABELS = (PANEL, LOAD_CASE)
_ALIAS_WEIGHT = 0.6  # a row of our own names beats a row of descriptions above it
_INSTEAD_OF = {"spacing": "b", "shear_force": "tau", "sigma_x2": "psi_x", "sigma_y2": "psi_y"}
# Columns of PULS that no parameter stands for, and the input that each must equal; if none, they must be 0.
_NOT_MODELLED = {"tilt_angle": "", "number_of_sec_stiffeners": "", "yield_stress_stiffener": "fy"}


@dataclass(frozen=True, eq=False)
class Column:
    title: str
    unit: str
    cells: list[Cell]
    group: str = ""  # the title over several columns

    @property
    def bare(self) -> str:
        """The title without its unit."""
        return split_title(self.title)[0]

    @property
    def empty(self) -> bool:
        return all(cell == "" for cell in self.cells)

    @property
    def has_numbers(self) -> bool:
        return any(_is_quantity(cell) for cell in self.cells)

    @property
    def has_values(self) -> bool:
        """Whether any number in it is not 0."""
        return any(_is_quantity(cell) and str(cell).strip("+-0., ") for cell in self.cells)

    @property
    def any_unit(self) -> str:
        """Its own, or else that of its first cell."""
        return self.unit or unit_in(str(next(cell for cell in self.cells if cell != "")))

    def suits(self, parameter: Parameter) -> bool:
        if isinstance(parameter, Word):
            return not all(_is_quantity(cell) for cell in self.cells if cell != "")
        if not self.has_numbers:
            return False
        # A unit that we lack is refused later, by name.
        return not units.is_unit(self.any_unit) or units.converts(self.any_unit, parameter.unit)


def _is_quantity(cell: Cell) -> bool:
    return isinstance(cell, float) or (
        is_number(cell) and (not (unit := unit_in(cell)) or units.is_unit(unit))
    )


def parameter_of(name: str) -> Parameter:
    """That whose unit and default a column of this name has."""
    return PARAMETERS[SECOND_EDGES[name][0] if name in SECOND_EDGES else name]


@dataclass(frozen=True)
class Wishes:
    """What a study says that bears on its table."""

    used: Collection[str] = ()  # by its expressions, and not defined in it
    defined: Collection[str] = ()
    mapped: Mapping[str, str] = field(default_factory=dict)  # [columns]: a title by each name
    carried: Collection[str] = ()
    sign: str | None = None

    def name_of(self, title: str) -> str | None:
        """The name that the title spells, in any letter case."""
        if (own := identifier(units.split_header(title)[0])) in self.used:
            return own
        used = {name.casefold(): name for name in self.used}
        for folded in (own.casefold(), identifier(split_title(title)[0]).casefold()):
            if name := _FOLDED.get(folded) or used.get(folded) or (folded in LATER_PARAMETERS and folded):
                return name
        return None

    def weight(self, title: str) -> float:
        """How much this cell says that its row is the header."""
        bare = split_title(title)[0]
        if self.name_of(title) or any(split_title(each)[0] == bare for each in self.mapped.values()):
            return 1.0
        return _ALIAS_WEIGHT * bool(aliases.size_meant(bare) or aliases.loads_meant(bare))


_FOLDED = {name.casefold(): name for name in FIRST_PARAMETERS}
FindOwn = Callable[[dict[str, list[Cell]], bool], frozenset[str]]


class Roles:
    """Sorts columns into `inputs`, `labels` and `others`, or refuses them.

    A table that the first release accepted is read as it was then, except that no load is left out.
    """

    def __init__(self, columns: list[Column], wishes: Wishes, find_own: FindOwn) -> None:
        self.wishes = wishes
        self.inputs: dict[str, Column] = {}
        self.labels: dict[str, Column] = {}
        self.guessed: set[str] = set()  # the inputs that were found by an alias
        carried = [self._titled(title, columns) for title in wishes.carried]
        settled = [*carried, *self._take_mapped(columns)]
        self.others = [column for column in columns if column not in settled and not column.empty]
        self._take_named()
        self._take_loads()
        if is_later := self._needs_aliases():
            self._take_sizes()
        self.own = self._set_aside_own(find_own, is_later)
        for column in self.others:
            self._require_idle(column, is_later)
        self.others += [column for column in dict.fromkeys(carried) if not column.empty]

    @staticmethod
    def _titled(title: str, columns: list[Column]) -> Column:
        def plain(text: str) -> str:
            return identifier(split_title(text)[0])

        forms: tuple[Callable[[str], str], ...] = (str, plain, lambda text: plain(text).casefold())
        for form in forms:
            found = [column for column in columns if form(column.title) == form(title)]
            if len(found) > 1:
                raise InputError(f"several columns are called {title!r}")
            if found:
                return found[0]
        raise InputError(f"has no column {title!r}; {hint(title, (column.title for column in columns))}")

    def _take_mapped(self, columns: list[Column]) -> list[Column]:
        """Returns the columns that [columns] names."""
        named = []
        for name, title in self.wishes.mapped.items():
            with at(f"for {name} under [columns]"):
                named.append(column := self._titled(title, columns))
                unit = split_title(title)[1] if title != column.title else ""
                if unit and units.is_unit(column.unit) and not units.same(unit, column.unit):
                    raise InputError(
                        f"the unit of {column.title!r} is given as both {column.unit} and {unit}"
                    )
            if not column.empty:
                (self.labels if name in LABELS else self.inputs)[name] = replace(
                    column, unit=unit or column.unit
                )
        return named

    def _gives(self, name: str) -> bool:
        return name in self.inputs or name in self.wishes.defined

    def _take(self, name: str, column: Column) -> None:
        self.others.remove(column)
        self.inputs[name] = column

    def _take_named(self) -> None:
        """Beside a column `a`, a column `A` or `a_m` is something else."""
        exact = {units.split_header(column.title)[0] for column in self.others}
        for column in list(self.others):
            name = self.wishes.name_of(column.title)
            if name is None or name in self.wishes.mapped:
                continue
            if name != units.split_header(column.title)[0] and (
                name in exact or self._is_symbol(name, column)
            ):
                continue
            if name in self.inputs:
                raise InputError(f"two columns give {name}")
            self._take(name, column)

    def _is_symbol(self, name: str, column: Column) -> bool:
        """Whether a letter in its other case is another quantity, as A is an area beside L, b and t."""
        if name not in ("a", "b", "t", "E") or column.bare == name:
            return False
        if not column.suits(PARAMETERS[name]):
            return bool(column.unit)
        rival = next((other for other in self.others if aliases.size_meant(other.bare) == name), None)
        if rival is None or not rival.suits(PARAMETERS[name]):
            return False
        titles = [other.bare for other in (*self.inputs.values(), *self.others)]
        if {"a", "b", "t"}.isdisjoint(titles):
            raise self._doubt(name, rival, column)
        return True

    @staticmethod
    def _doubt(name: str, one: Column, other: Column) -> InputError:
        return InputError(
            f"the columns {one.title!r} and {other.title!r} could both be {name}; "
            f'say which in a study file, under [columns], as in {name} = "{one.title}"'
        )

    def _take_aliases(self, meant: Callable[[Column], list[str]], names: Collection[str]) -> None:
        for name in names:
            found = [
                column for column in self.others if name in meant(column) and column.suits(parameter_of(name))
            ]
            if found and not self._gives(name) and not self._gives(_INSTEAD_OF.get(name, "")):
                if len(found) > 1:
                    raise self._doubt(name, *found[:2])
                self._take(name, found[0])
                self.guessed.add(name)

    def _take_loads(self) -> None:
        def meant(column: Column) -> list[str]:
            names = aliases.loads_meant(column.bare)
            # A bare V may as well be a speed or a volume.
            return [
                name for name in names if name != "shear_force" or column.any_unit or len(column.bare) > 1
            ]

        self._take_aliases(
            meant, ("sigma_x", "sigma_y", "psi_x", *SECOND_EDGES, "tau", "shear_force", "pressure")
        )
        for name in sorted(self.guessed) if self.wishes.sign is None else ():
            column = self.inputs[name]
            if aliases.is_of_finite_elements(column.bare) and any(
                str(cell)[:1] in ("-", "−") for cell in column.cells
            ):
                raise InputError(
                    f"column {column.title!r} is named as by a finite element program, where tension is "
                    f"positive; if it is so here, {HOW_TO_TURN}, and if not, say compression-positive"
                )

    def _needs_aliases(self) -> bool:
        """Whether the first release would have refused the study, so that it has no meaning to keep."""
        wishes, titles = self.wishes, {units.split_header(column.title)[0] for column in self.others}
        return bool(
            self.guessed
            or wishes.mapped
            or wishes.carried
            or wishes.sign
            or not all(map(self._gives, "abt"))
            or not (self._gives("fy") or self._gives("steel"))
            or (self._gives("n_stiffeners") and not self._gives("hw") and not self._gives("profile"))
            or any(likely_parameter(title, self.inputs, first=True) for title in titles - TAKEN_NAMES)
        )

    def _take_sizes(self) -> None:
        meant = {column: [aliases.size_meant(column.bare) or ""] for column in self.others}
        found = {names[0] for names in meant.values()}
        found -= {"b"} if self._gives("spacing") and self._gives("bays") else set()
        self._take_aliases(meant.__getitem__, [name for name in PARAMETERS if name in found])
        for label in LABELS:
            titled = [column for column in self.others if label_meant(column.title) == label]
            if titled and label not in self.labels and not self._gives(label):
                self.labels[label] = min(titled, key=lambda column: column.title.casefold() != label)
                self.others.remove(self.labels[label])

    def _set_aside_own(self, find_own: FindOwn, is_later: bool) -> frozenset[str]:
        """Carry the columns that bear a later parameter's name, but are the user's."""
        settled = {*FIRST_PARAMETERS, *self.wishes.used, *self.wishes.mapped, *self.guessed}
        written = {name: name if name in settled else identifier(c.bare) for name, c in self.inputs.items()}
        columns = {written[name]: column for name, column in self.inputs.items()}
        columns |= {name: column for column in self.others if came_later(name := identifier(column.bare))}
        own = find_own({name: column.cells for name, column in columns.items()}, is_later)
        for name in written.keys() - settled:
            if written[name] in own:
                self.others.append(self.inputs.pop(name))
        return own - {*self.wishes.mapped, *self.guessed}

    def _require_idle(self, column: Column, is_later: bool) -> None:
        """Refuse a column that was likely meant to have an effect."""
        bare, name = column.bare, identifier(column.bare)
        if name in TAKEN_NAMES or name in self.own:
            return
        carry = f'name it at the top of a study file, as in carried = ["{column.title}"]'
        likely = likely_parameter(bare, self.inputs, first=True)
        if (
            likely
            and column.suits(PARAMETERS[likely])
            and not self._gives(likely)
            and aliases.resembles(bare, likely)
        ):
            raise InputError(
                f"column {column.title!r} is not a parameter; did you mean {likely!r}? "
                f"To carry it along, {carry}"
            )
        grouped = column.group and aliases.looks_like_load(f"{column.group} {bare}", "")
        is_load = grouped or aliases.loads_meant(bare) or aliases.looks_like_load(bare, column.any_unit)
        if is_load and column.has_values:
            raise InputError(
                f"column {column.title!r} looks like a load, and none is ever left out. If it is one, "
                "name it sigma_x, sigma_y, tau, pressure or another load, or map it under [columns]; "
                f"if not, {carry}"
            )
        if is_later and (like := _NOT_MODELLED.get(name.casefold())) is not None:
            same = column.cells == self.inputs[like].cells if like in self.inputs else not column.has_values
            if not same:
                raise InputError(f"column {column.title!r} holds what is not modelled; to ignore it, {carry}")
