"""From what the user hands over (a TOML file, a table, a dict) to a checked study."""

import keyword
import os
from collections.abc import Container, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w
import xarray as xr

from platesweep.errors import InputError, at, hint, notices
from platesweep.schema.outputs import TAKEN_NAMES, outputs_of
from platesweep.schema.spelling import likely_parameter
from platesweep.schema.vocabulary import PARAMETERS, Number, Word, defaults, refuse_reserved
from platesweep.study.definition import Study, make_grid, read_analyses, require_solvable
from platesweep.study.document import LATER_KEYS, Document, Outline
from platesweep.study.expressions import CONSTANTS, Expression
from platesweep.study.files import is_toml, named_file, read_toml_text
from platesweep.study.load_cases import LOAD_CASE, read_load_cases
from platesweep.study.ownership import Uses, find_own_names
from platesweep.study.request import Request, read_layers
from platesweep.study.sampling import draw_samples, sample_numbers
from platesweep.study.table import Table, read_table
from platesweep.study.values import parameter_named, read_values

StudySource = str | os.PathLike[str] | Mapping[str, Any]

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_ROWS_NAMED = 3


def load_study(source: StudySource, analyses: str | Iterable[str] | None = None) -> Study:
    """`analyses` replaces the study's own."""
    document, folder = _open(source)
    outline = document.outline
    with at(document.place("analyses")):
        chosen = read_analyses(outline.analyses)
    if analyses is not None:
        chosen = read_analyses(analyses)
    checks = _read_checks(document, folder, chosen)

    derived = {}
    for name, text in outline.derived.items():
        with at(document.place(name, "derived")):
            derived[name] = Expression.parse(str(text))
    with at(document.place("where")):
        where = None if outline.where is None else Expression.parse(outline.where)
    used = {name for expression in (*derived.values(), where) if expression for name in expression.names}

    with at(document.place("cases")):
        table_path = None if outline.cases is None else named_file(outline.cases, folder)
    defined = {*outline.parameters, *derived}
    if outline.load_cases:
        if LOAD_CASE in {name.casefold() for name in defined}:
            raise InputError(f"{document.place(LOAD_CASE)}: that name is taken by [load_cases]")
        sections = (section for section in outline.load_cases.values() if isinstance(section, Mapping))
        defined = defined.union([LOAD_CASE], *sections)
    keys: dict[str, list[Any]] = {name: [] for name in defined - derived.keys()}
    keys |= {
        name: value if isinstance(value, list) else [value] for name, value in outline.parameters.items()
    }
    own: frozenset[str] = frozenset()

    def find_own(columns: Mapping[str, Any]) -> frozenset[str]:
        nonlocal own
        own = find_own_names(Uses(keys, derived, used, columns, False), outline.own_names)
        return own

    if table_path:
        table = read_table(table_path, used - defined, defined, find_own)
    else:
        table, own = Table({}, {}, [], ""), find_own({})
    document = document.with_later_parameters(own)
    outline = document.outline
    given, drawn = dict(table.given), draw_samples(document, own)
    if clash := sample_numbers(drawn).keys() & {*given, *table.carried}:
        raise InputError(f"{table_path}: the name {clash.pop()} is taken by [sampling]; rename the column")
    for name, value in outline.parameters.items():
        with at(document.place(name, "parameters")):
            _check_name(name, given, used, own, derived=False)
            parameter = parameter_named(name, value, own, {*defined, *table.given})
            given[name] = drawn[name] if name in drawn else read_values(name, value, parameter)
    given |= read_load_cases(
        document, {*given, *derived}, lambda name: _check_name(name, given, used, own, derived=False), own
    )
    _check_expressions(document, given, derived, where, used, own)
    if table.carried and not table.given:
        raise InputError(f"{table_path}: every column that names a parameter is empty")

    with at(document.name):
        grid = make_grid(given, derived, where, own)
        _name_bad_rows(table, table_path, own)
        require_solvable(grid, by_solver=bool(chosen) and not checks.names)
        carried = {**table.carried, **sample_numbers(drawn)}
        return Study(grid, chosen, outline.title, document.text, carried, checks)


def _read_checks(document: Document, folder: Path, analyses: tuple[str, ...]) -> Request:
    with at(document.place("checks")):
        request = Request(read_layers(document.outline.checks))
    for name, value in document.outline.settings.items():
        with at(document.place(name, "settings")):
            request = request.with_setting(name, value, folder)
    with at(document.place("checks")):
        request.require_eigenvalues(outputs_of(analyses))
    return request


def _open(source: StudySource) -> tuple[Document, Path]:
    """The study as TOML, and the folder that its table is looked for in."""
    if isinstance(source, Mapping):
        try:
            return Document.parse("study", tomli_w.dumps(_plain(source))), Path()
        except TypeError as error:
            raise InputError(f"study: {error}") from None
    path = Path(source).expanduser()
    if path.suffix.lower() in _TABLE_SUFFIXES and not is_toml(path.name):
        name = os.fsencode(path.name).decode(errors="replace")
        return Document(str(path), tomli_w.dumps({"cases": name}), Outline(cases=path.name)), path.parent
    with at(path):
        text = read_toml_text(path)
    return Document.parse(str(path), text), path.parent


def _plain(value: Any) -> Any:
    """NumPy values, ranges and paths as TOML has them."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def unknown_parameter(name: str) -> InputError:
    refuse_reserved(name)
    likely = likely_parameter(name)
    unlike_any = "docs/studies.md lists them, and a name of your own must be used by [derived] or where"
    advice = f"did you mean {likely!r}?" if likely else unlike_any
    return InputError(f"there is no parameter {name!r}; {advice}")


def _check_name(
    name: str, given: Mapping[str, xr.Variable], used: set[str], own: frozenset[str], *, derived: bool
) -> None:
    if name in given:
        raise InputError(
            f"{name} is given twice: keep it in one of the table, [parameters], [load_cases] and [derived]"
        )
    if name in PARAMETERS or (name in own and (derived or name in used)):
        return
    if name in Outline.model_fields and (name not in LATER_KEYS or not (derived or name in used)):
        raise InputError(f"{name} belongs at the top of the file, above the first [section]")
    refuse_reserved(name)
    if name not in used and (not derived or likely_parameter(name, first=True)):
        raise unknown_parameter(name)
    # Each variable is a folder, and some file systems ignore letter case.
    taken = {other.casefold(): other for other in (*TAKEN_NAMES, *PARAMETERS, *CONSTANTS, *given)}
    if name.casefold() in taken:
        raise InputError(f"the name {taken[name.casefold()]} is taken, in any letter case; choose another")
    if not name.isidentifier() or keyword.iskeyword(name) or name.startswith("__"):
        raise InputError("a name is made of letters, digits and underscores, and starts with a letter")


def _check_expressions(
    document: Document,
    given: Mapping[str, xr.Variable],
    derived: Mapping[str, Expression],
    where: Expression | None,
    used: set[str],
    own: frozenset[str],
) -> None:
    """Try each on stand-in values, so that none can fail in the middle of a run."""
    trial = {name: np.asarray(1.0) for name in (*given, *derived)}
    trial |= {name: value for name, value in defaults(trial).items() if name not in own}
    labels = list(document.outline.load_cases)
    if labels:
        trial[LOAD_CASE] = np.asarray(labels[0])
    for name, expression in derived.items():
        with at(document.place(name, "derived")):
            _check_name(name, given, used, own, derived=True)
            if name not in own and isinstance(PARAMETERS.get(name), Word):
                raise InputError(f"{name} is a word and cannot be derived; give it under [parameters]")
            _check_references(expression, trial, given, labels)
            expression.number(trial)
    if where:
        with at(document.place("where")):
            _check_references(where, trial, given, labels)
            where.condition(trial)


def _check_references(
    expression: Expression, known: Iterable[str], given: Container[str], load_cases: list[str]
) -> None:
    for name in sorted(expression.names.difference(known)):
        raise InputError(f"{name!r} is not defined; {hint(name, known)}")
    for name, text in expression.compared_words():
        if name == LOAD_CASE and load_cases and text not in load_cases:
            raise InputError(f"there is no load case {text!r}; {hint(text, load_cases)}")
        word = PARAMETERS.get(name)
        if isinstance(word, Word) and word.within(given).read(text) != text:
            raise InputError(f"write {word.read(text)!r} for {text!r}")


def _name_bad_rows(table: Table, path: Path | None, own: frozenset[str]) -> None:
    """A row with an impossible value is flagged like any case, but only here is its line known."""
    complaints: dict[int, str] = {}
    for name, variable in table.given.items():
        if name not in own and isinstance(number := PARAMETERS.get(name), Number):
            for case in np.flatnonzero(~number.accepts(variable.values)).tolist():
                complaints.setdefault(case, number.complaint(variable.values[case]))
    if complaints and len(complaints) == len(table.rows):
        raise InputError(f"{table.place(0)} of the table: {complaints[0]}")
    for case in sorted(complaints)[:_ROWS_NAMED]:
        notices.warning(f"{path}, {table.place(case)}: {complaints[case]}; the row is flagged invalid")
