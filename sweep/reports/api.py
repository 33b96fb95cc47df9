"""Reports from Python."""

import os
from collections.abc import Mapping
from datetime import date
from typing import Any

import xarray as xr
from jinja2 import Environment, PackageLoader, StrictUndefined

import platesweep
from platesweep.charts.api import ending_in
from platesweep.charts.selection import Source, reading
from platesweep.charts.style import house_style
from platesweep.drafts import new_file
from platesweep.errors import InputError, at
from platesweep.reports.case import describe_case
from platesweep.reports.overview import describe_store
from platesweep.reports.verdict import chosen_case, describe_verdict


def report(
    store: Source,
    out: str | os.PathLike[str],
    *,
    case: int | str | Mapping[str, object] | None = None,
    overwrite: bool = False,
    project: str = "",
    author: str = "",
    checker: str = "",
) -> None:
    """Write one HTML file that needs no network.

    Args:
        store: The path of a store, or a Dataset from `run` or `analyse`.
        out: The .html file.
        case: Report this case in full, and not the store: its number from 0, or values that single it out.
            Values that single out a panel give its governing load case.
            A store of a single case is always reported in full.
        overwrite: Replace the file.
        project: For the title block of one case's report, which is otherwise left to be filled in by hand.
        author: Likewise.
        checker: Likewise.

    Raises:
        InputError: The store or the case does not exist. Nothing has been written.
    """
    path = ending_in(out, ".html", ".htm")
    with new_file(path, overwrite=overwrite) as draft, reading(store) as dataset, house_style():
        if dataset["status"].dtype.kind == "f" and dataset["status"].isnull().any():
            raise InputError("`where` has blanked some cases' flags; choose cases with `sel` or `isel`")
        if case is None and dataset["status"].size > 1:
            page = _render("store.html.j2", dataset, describe_store(dataset))
        else:
            with at("case"):
                chosen = chosen_case(dataset, case)
            content = describe_case(chosen, list(map(str, dataset["status"].dims)))
            content |= {"verdict": describe_verdict(dataset, chosen), "today": date.today().isoformat()}
            content |= {"project": project, "author": author, "checker": checker}
            page = _render("case.html.j2", dataset, content)
        draft.write_text(page, encoding="utf-8", errors="replace")


def _render(template: str, dataset: xr.Dataset, content: Mapping[str, Any]) -> str:
    environment = Environment(
        loader=PackageLoader("platesweep.reports", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(
        content, attrs=dataset.attrs, version=platesweep.__version__
    )
