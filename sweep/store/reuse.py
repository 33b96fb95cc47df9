"""Finding the cases of a study in an older store, by the values of their parameters."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

import platesweep
from platesweep.errors import InputError, notices
from platesweep.schema.faults import Status
from platesweep.schema.outputs import VERDICTS, Output, flag_names, outputs_of
from platesweep.schema.own_names import own_names
from platesweep.schema.vocabulary import in_use
from platesweep.store.chunks import Chunks
from platesweep.store.limited import LIMITED
from platesweep.store.location import Location, StorePath
from platesweep.store.reading import opened
from platesweep.store.root import arrays_in, readable_metadata
from platesweep.study.grid import Cases

Array = NDArray[Any]

# Ranges with other ends give the same value with other last bits.
_BITS = 40
REUSED_VERSIONS = "reused_versions"
_UNKNOWN_FLAG = -1


def gives_our_results(version: str) -> bool:
    """Results change only with the first two numbers of the version."""
    return version.split(".")[:2] == platesweep.__version__.split(".")[:2]


@dataclass(frozen=True)
class Known:
    """Results for some cases of a block, which are numbered in C order."""

    rows: Array
    values: dict[str, Array]


@dataclass(frozen=True)
class OldStore:
    location: Location
    analyses: tuple[str, ...]  # of the new study
    versions: tuple[str, ...]  # of platesweep, other than this one, that solved its cases

    @classmethod
    def at(cls, given: StorePath, analyses: tuple[str, ...], out: Location | None) -> Self | None:
        """None if its results must not be mixed with ours."""
        location = Location.of(given)
        if out and location.address == out.address:
            raise InputError(f"{location}: cannot be both reused and written; write to a new path")
        metadata = readable_metadata(location)
        attrs, arrays, outputs = metadata["attributes"], arrays_in(metadata), outputs_of(analyses)
        versions = {attrs["platesweep_version"], *attrs.get(REUSED_VERSIONS, "").split()}
        if outdated := sorted(version for version in versions if not gives_our_results(version)):
            notices.warning(
                f"{location} has results of platesweep {' and '.join(outdated)}, which differ from those of "
                f"{platesweep.__version__}; none is copied, and every case is solved again"
            )
            return None
        if lacking := [name for name in analyses if name not in attrs["analyses"].split()]:
            raise InputError(f"{location}: has no {lacking[-1]} results, so its cases cannot be reused")
        chunks = Chunks(location, metadata)
        with opened(location) as dataset:
            present = arrays.keys() - own_names(dataset.variables)
        chunks.require_as_written(outputs.keys() & present, chunks.sizes)
        if others := tuple(sorted(versions - {platesweep.__version__})):
            notices.warning(f"{location} has results of platesweep {' and '.join(others)}, which are copied")
        if absent := [name for name in outputs if name not in present]:
            notices.warning(f"{location} has no {', '.join(absent)}, so the cases copied from it have none")
        return cls(location, analyses, others)

    @property
    def attrs(self) -> dict[str, str]:
        """For the results that take cases from it."""
        return {REUSED_VERSIONS: " ".join(self.versions)} if self.versions else {}

    @cached_property
    def _index(self) -> "_Index":
        return _Index(self)

    def find(self, cases: Cases) -> Known | None:
        return self._index.find(cases, outputs_of(self.analyses))


def _comparable(values: Array) -> Array:
    if values.dtype.kind not in "fiub":
        return np.asarray(values.astype(object).astype(str))
    fraction, exponent = np.frexp(values.astype(float))
    # A blank is NaN, which would not equal itself.
    return np.asarray(
        np.where(np.isnan(values), -np.inf, np.ldexp(np.round(fraction * 2**_BITS), exponent - _BITS))
    )


class _Index:
    def __init__(self, old: OldStore) -> None:
        metadata = readable_metadata(old.location)
        self.chunks = Chunks(old.location, metadata)
        with opened(old.location) as dataset:
            self.variables = dataset.variables
        self.own = own_names(self.variables)
        # With other analyses or another version, a case that failed may now succeed.
        same = tuple(metadata["attributes"]["analyses"].split()) == old.analyses and not old.versions
        self.verdicts = [why for why in VERDICTS if same and why not in ("solver_error", *LIMITED)]
        self._labels: dict[tuple[str, ...], pd.Series[int]] = {}

    def find(self, cases: Cases, outputs: Mapping[str, Output]) -> Known | None:
        rows = np.flatnonzero(cases.status == Status.OK)
        try:
            points = {dim: self._positions(dim, cases)[rows] for dim in self.chunks.sizes}
            rows, points = _kept(np.all([rows >= 0, *(at >= 0 for at in points.values())], 0), rows, points)
            if len(rows):
                rows, points = _kept(self._same_panels(cases, rows, points), rows, points)
        except RuntimeError:  # a damaged input: these cases cannot be told, so they are solved again
            return None
        parts = list(self._results(rows, points, outputs))
        if not parts:
            return None
        values = {name: np.concatenate([part.values[name] for part in parts]) for name in outputs}
        return Known(np.concatenate([part.rows for part in parts]), values)

    def _positions(self, dim: str, cases: Cases) -> Array:
        """Where along an old dimension each case would be, or -1. A table's rows go by all their values."""
        along = [str(name) for name, v in self.variables.items() if v.dims == (dim,) and name in cases.values]
        names = (dim,) if dim in along else tuple(sorted(along))
        if not names:
            return np.zeros(cases.status.size, int)
        if names not in self._labels:
            labels = pd.MultiIndex.from_arrays([_comparable(self.variables[name].values) for name in names])
            self._labels[names] = pd.Series(np.arange(len(labels)), labels)[~labels.duplicated()]
        known = self._labels[names]
        columns = np.broadcast_arrays(*(_comparable(cases.values[name]) for name in names))
        found = known.index.get_indexer(pd.MultiIndex.from_arrays([column.ravel() for column in columns]))
        positions = np.where(found < 0, -1, known.to_numpy()[found]).reshape(columns[0].shape)
        return np.broadcast_to(positions, cases.status.shape).ravel()

    def _same_panels(self, cases: Cases, rows: Array, points: dict[str, Array]) -> Array:
        """The labels only propose a case: a fixed value or a formula may have changed."""
        same = np.ones(len(rows), bool)
        indexers = {dim: xr.Variable("point", at) for dim, at in points.items()}
        for parameter in in_use([*self.variables, *cases.columns]):
            given = parameter.name in self.variables and parameter.name not in self.own
            variable = self.variables[parameter.name] if given else xr.Variable((), parameter.default)
            old = variable.to_base_variable().isel(indexers, missing_dims="ignore").values
            new = _comparable(cases.columns.get(parameter.name, np.asarray(parameter.default)))
            new = new.ravel() if new.size == 1 else np.broadcast_to(new, cases.status.shape).ravel()[rows]
            same &= _comparable(old) == new
        return same

    def _results(
        self, rows: Array, points: dict[str, Array], outputs: Mapping[str, Output]
    ) -> Iterator[Known]:
        """From each old chunk in turn, unless it is pending or damaged."""
        shape, numbers = self.chunks.shape, np.zeros(len(rows), np.int64)
        for dim, size in self.chunks.sizes.items():
            numbers = numbers * size + points[dim] // shape[dim]
        for members in pd.Series(numbers).groupby(numbers).indices.values():
            corner = {dim: int(at[members[0]]) for dim, at in points.items()}
            inside = (np.zeros(len(members), int), *(at[members] % shape[dim] for dim, at in points.items()))
            values = {}
            for name in sorted(outputs, key="status".__ne__):  # status first, as its run may still go on
                if name not in self.chunks.arrays or name in self.own:
                    sizes = len(members), *outputs[name].extra_sizes.values()
                    values[name] = np.full(sizes, outputs[name].fill, outputs[name].dtype)
                elif (chunk := self.chunks.read(name, corner)) is None:
                    break
                else:
                    attrs = self.chunks.arrays[name]["attributes"]
                    values[name] = _renumbered(chunk[None][inside], attrs, outputs[name].attrs)
            else:
                yield Known(*_kept(self._settled(values, outputs), rows[members], values))

    def _settled(self, values: dict[str, Array], outputs: Mapping[str, Output]) -> Array:
        """A failure stands only if it was the solver's verdict. A crash may have been the machine's fault."""
        verdicts = [outputs["reason"].flags[why] for why in self.verdicts]
        failed = (values["status"] != Status.PENDING) & np.isin(values["reason"], verdicts)
        understood = np.all([values[name] >= 0 for name, output in outputs.items() if output.flags], axis=0)
        return np.asarray(((values["status"] == Status.OK) | failed) & understood)


def _kept(keep: Any, rows: Array, columns: dict[str, Array]) -> tuple[Array, dict[str, Array]]:
    return rows[keep], {name: column[keep] for name, column in columns.items()}


def _renumbered(values: Array, source: Mapping[Any, Any], target: Mapping[Any, Any]) -> Array:
    """Values of a variable with the attributes `source`, as one with `target` numbers its flags."""
    if "flag_values" not in source or source["flag_meanings"] == target["flag_meanings"]:
        return values
    codes = {name: code for code, name in flag_names(target).items()}
    table = np.full(max(source["flag_values"]) + 1, _UNKNOWN_FLAG, values.dtype)
    for code, name in flag_names(source).items():
        table[code] = codes.get(name, _UNKNOWN_FLAG)
    return np.asarray(table[values])
