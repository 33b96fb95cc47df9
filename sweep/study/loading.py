"""From what the user hands over (a TOML file, a table, a dict) to a checked study."""

import keyword
import os
from collections.abc import Container, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w
import xarray as xr

from platesweep.errors import InputError, at, hint, notices
from platesweep.schema.aliases import SECOND_EDGES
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
from platesweep.study.roles import LABELS, Wishes
from platesweep.study.sampling import draw_samples, sample_numbers
from platesweep.study.signs import (
    TENSION_POSITIVE,
    note_tension_alone,
    read_sign,
    turned_expression,
    turned_values,
)
from platesweep.study.table import FRAME, Table, read_table
from platesweep.study.values import parameter_named, read_values

StudySource = str | os.PathLike[str] | Mapping[str, Any] | pd.DataFrame

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
_ROWS_NAMED = 3


def load_study(
    source: StudySource, analyses: str | Iterable[str] | None = None, stress_sign: str | None = None
) -> Study:
    """`analyses` and `stress_sign` replace the study's own."""
    document, folder, frame = _open(source)
    with at(document.place("analyses")):
        chosen = read_analyses(document.outline.analyses)
    with at(document.place("stress_sign")):
        sign = read_sign(document.outline.stress_sign)
    chosen, sign = chosen if analyses is None else read_analyses(analyses), read_sign(stress_sign) or sign
    checks = _read_checks(document, folder, chosen)
    derived, where = _read_expressions(document)
    used = {name for expression in (*derived.values(), where) if expression for name in expression.names}
    table = _read_cases(document, folder, frame, derived, used, sign)
    document, own = document.with_later_parameters(table.own), table.own

    outline, given, drawn = document.outline, dict(table.given), draw_samples(document, own)
    if clash := sample_numbers(drawn).keys() & {*given, *table.carried}:
        raise InputError(f"{table.name}: the name {clash.pop()} is taken by [sampling]; rename the column")
    for name, value in outline.parameters.items():
        with at(document.place(name, "parameters")):
            _check_name(name, given, used, own, derived=False)
            parameter = parameter_named(name, value, own, {*outline.parameters, *derived, *table.given})
            given[name] = drawn[name] if name in drawn else read_values(name, value, parameter)
    given |= read_load_cases(
        document, {*given, *derived}, lambda name: _check_name(name, given, used, own, derived=False), own
    )
    _check_expressions(document, given, derived, where, used, own)
    if sign == TENSION_POSITIVE:
        given, where = turned_values(given), where and turned_expression(where)
        derived = {name: turned_expression(expression, name) for name, expression in derived.items()}

    with at(document.name):
        grid = make_grid(given, derived, where, own)
        _name_bad_rows(table)
        require_solvable(grid, by_solver=bool(chosen) and not checks.names)
        note_tension_alone(grid, sign)
        carried = {**table.carried, **sample_numbers(drawn)}
        return Study(grid, chosen, outline.title, document.text, carried, checks)


def _read_expressions(document: Document) -> tuple[dict[str, Expression], Expression | None]:
    outline, derived = document.outline, {}
    for name, text in outline.derived.items():
        with at(document.place(name, "derived")):
            derived[name] = Expression.parse(str(text))
    with at(document.place("where")):
        return derived, None if outline.where is None else Expression.parse(outline.where)


def _read_cases(
    document: Document,
    folder: Path,
    frame: pd.DataFrame | None,
    derived: Mapping[str, Expression],
    used: set[str],
    sign: str | None,
) -> Table:
    """The study's table, which is empty if it has none."""
    outline = document.outline
    keys = {name: value if isinstance(value, list) else [value] for name, value in outline.parameters.items()}
    if outline.load_cases:
        if LOAD_CASE in {name.casefold() for name in (*keys, *derived)}:
            raise InputError(f"{document.place(LOAD_CASE)}: that name is taken by [load_cases]")
        sections = (section for section in outline.load_cases.values() if isinstance(section, Mapping))
        keys = {name: [] for name in {LOAD_CASE}.union(*sections)} | keys

    def find_own(columns: Mapping[str, Any], is_later: bool) -> frozenset[str]:
        return find_own_names(Uses(keys, derived, used, columns, is_later or bool(sign)), outline.own_names)

    if outline.cases is None:
        for key in ("columns", "carried"):
            if getattr(outline, key):
                raise InputError(
                    f'{document.place(key)}: needs a table; name one, as in cases = "panels.csv"'
                )
        return Table(own=find_own({}, False))
    defined = {*keys, *derived}
    for name in outline.columns:
        with at(document.place(name, "columns")):
            if name in defined:
                raise InputError(f"{name} is given twice: keep it in the table or in the study")
            if name not in (*PARAMETERS, *SECOND_EDGES, *LABELS, *used):
                raise unknown_parameter(name)
    with at(document.place("cases")):
        source = named_file(outline.cases, folder) if frame is None else frame
    carried = [outline.carried] if isinstance(outline.carried, str) else outline.carried
    return read_table(source, Wishes(used - defined, defined, outline.columns, carried, sign), find_own)


def _read_checks(document: Document, folder: Path, analyses: tuple[str, ...]) -> Request:
    with at(document.place("checks")):
        request = Request(read_layers(document.outline.checks))
    for name, value in document.outline.settings.items():
        with at(document.place(name, "settings")):
            request = request.with_setting(name, value, folder)
    with at(document.place("checks")):
        request.require_eigenvalues(outputs_of(analyses))
    return request


def _open(source: StudySource) -> tuple[Document, Path, pd.DataFrame | None]:
    """The study as TOML, the folder that its table is looked for in, and the table if it is in memory."""
    if isinstance(source, pd.DataFrame):
        source = {"cases": source}
    if isinstance(source, Mapping):
        frame = source.get("cases") if isinstance(source.get("cases"), pd.DataFrame) else None
        keys = source if frame is None else {**source, "cases": FRAME}
        try:
            return Document.parse("study", tomli_w.dumps(_plain(keys))), Path(), frame
        except TypeError as error:
            raise InputError(f"study: {error}") from None
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a study is a path, a dict or a DataFrame, not a {type(source).__name__}")
    path = Path(source).expanduser()
    if path.suffix.lower() in _TABLE_SUFFIXES and not is_toml(path.name):
        name = os.fsencode(path.name).decode(errors="replace")
        return (
            Document(str(path), tomli_w.dumps({"cases": name}), Outline(cases=path.name)),
            path.parent,
            None,
        )
    with at(path):
        text = read_toml_text(path)
    return Document.parse(str(path), text), path.parent, None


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
    unlike_any = "the manual lists them, and a name of your own must be used by [derived] or where"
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
    texts = {name: given[name].values for name in LABELS if name in given and given[name].dtype.kind == "U"}
    trial |= {name: values[:1] for name, values in texts.items()}
    labels = list(dict.fromkeys(texts[LOAD_CASE].tolist())) if LOAD_CASE in texts else []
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


def _name_bad_rows(table: Table) -> None:
    """A row with an impossible value is flagged like any case, but only here is its line known."""
    complaints: dict[int, str] = {}
    for name, variable in table.given.items():
        if name not in table.own and isinstance(number := PARAMETERS.get(name), Number):
            for case in np.flatnonzero(~number.accepts(variable.values)).tolist():
                complaints.setdefault(case, number.complaint(variable.values[case]))
    if complaints and len(complaints) == len(table.rows):
        raise InputError(f"{table.place(0)} of the table: {complaints[0]}")
    for case in sorted(complaints)[:_ROWS_NAMED]:
        notices.warning(f"{table.name}, {table.place(case)}: {complaints[case]}; the row is flagged invalid")
