"""Writing a result as a picture or a table, by the file's ending."""

import os
import re
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from platesweep.drafts import new_file
from platesweep.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Files = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None
_ENDINGS = (".png", ".svg", ".pdf", ".csv")
_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # users' text is never markup
    "text.usetex": False,
    "axes.formatter.use_mathtext": False,
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


@contextmanager
def drafts(files: Files, *, overwrite: bool) -> Iterator[list[Path]]:
    """Paths that become `files` if all goes well. A bad name is refused before any work is done."""
    paths = [Path(f).expanduser() for f in ([files] if isinstance(files, str | os.PathLike) else files or ())]
    for path in paths:
        if path.suffix.lower() not in _ENDINGS:
            raise InputError(f"{path}: the name must end in one of {', '.join(_ENDINGS)}")
    with ExitStack() as stack:
        yield [stack.enter_context(new_file(path, overwrite=overwrite)) for path in paths]


def save(paths: list[Path], table: pd.DataFrame, draw: Callable[["Figure"], None]) -> None:
    for path in paths:
        if path.suffix.lower() == ".csv":
            table.map(_inert).rename(columns=_inert).to_csv(path, index=False)
        else:
            _save_picture(path, draw)


def caption(text: object, width: int, lines: int = 1) -> str:
    """A user's text cut to fit a picture, without the control characters that SVG cannot hold."""
    wrapped = textwrap.wrap(re.sub(r"[\x00-\x1f]", " ", str(text)), width)
    return "\n".join(wrapped[:lines]) + "…" * (len(wrapped) > lines)


def _inert(cell: object) -> object:
    """A spreadsheet would run some text as a formula."""
    return re.sub(r"^(?=[=+\-@\t\r].)", "'", cell) if isinstance(cell, str) else cell


def _save_picture(path: Path, draw: Callable[["Figure"], None]) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        draw(figure := Figure(layout="constrained"))
        figure.savefig(path, dpi=110)
