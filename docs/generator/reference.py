"""A MkDocs hook that fills each `<!-- generated: NAME -->` of a page from the installed package."""

import inspect
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields
from typing import Any, get_args, get_type_hints

import typer.main

import platesweep
from platesweep.cli.commands import app
from platesweep.codes.layer import COMMON_REASONS, Layer
from platesweep.codes.registry import LAYERS
from platesweep.codes.settings import Settings
from platesweep.schema.outputs import OUTPUTS, REASONS
from platesweep.schema.reference import parameter_table


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(cell.replace("|", r"\|") for cell in line) + " |" for line in lines)


def _words(names: Iterable[object]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _unit(unit: str) -> str:
    return "" if unit == "1" else unit


def _outputs() -> str:
    rows = (
        (f"`{name}`", each.long_name, _unit(each.units), each.analysis or "any", _words(each.extra_sizes))
        for name, each in OUTPUTS.items()
    )
    return _table(("name", "meaning", "unit", "analysis", "further dimension"), rows)


def _flags() -> str:
    rows = (
        (f"`{name}`", ", ".join(f"{code} `{word}`" for word, code in each.flags.items()))
        for name, each in OUTPUTS.items()
        if each.flags and name != "reason"
    )
    return _table(("name", "values"), rows)


def _reasons() -> str:
    """Those that only repeat a parameter's range are left to its row."""
    rows = ((f"`{name}`", why) for name, why in REASONS.items() if why and not name.startswith("bad_"))
    return _table(("`reason`", "meaning"), rows)


def _option(parameter: Any) -> tuple[str, str, str]:
    is_argument = parameter.param_type_name == "argument"
    names = _words([parameter.name.upper()] if is_argument else parameter.opts)
    default = "" if parameter.default is None or parameter.default is False else f"`{parameter.default}`"
    return names, parameter.help or "", "required" if parameter.required else default


def _commands() -> Iterator[str]:
    program: Any = typer.main.get_command(app)
    for name, command in sorted(program.commands.items()):
        yield f"## {name}\n\n{command.help}"
        yield _table(("argument", "meaning", "default"), map(_option, command.params))


def _functions() -> Iterator[str]:
    for name in sorted(platesweep.__all__):
        if not inspect.isfunction(function := getattr(platesweep, name)):
            continue
        signature = inspect.signature(function)
        bare = [each.replace(annotation=each.empty) for each in signature.parameters.values()]
        call = textwrap.fill(f"{name}{inspect.Signature(bare)}", 88, subsequent_indent="    ")
        yield f"## {name}\n\n```python\n{call}\n```"
        # Sections such as 'Args:' become lists, with an item for each 'name: meaning'.
        text = re.sub(r"\n {8}", " ", inspect.getdoc(function) or "")
        text = re.sub(r"^    (\w+): ", r"- `\1`: ", text, flags=re.MULTILINE).replace("\n    ", "\n")
        yield re.sub(r"^(Args|Returns|Raises):$", r"**\1**\n", text, flags=re.MULTILINE)


def _settings() -> str:
    def row(name: str, kind: Any, default: object) -> tuple[str, ...]:
        words = [word for word in get_args(kind) if isinstance(word, str)]
        values = _words(words) or ("`true`, `false`" if kind is bool else "a number")
        readers = _words(layer.name for layer in LAYERS.values() if name in layer.settings)
        shown = "none" if default is None or default != default else f"`{str(default).lower()}`"
        return f"`{name}`", values, shown, readers

    kinds = get_type_hints(Settings)
    rows = (row(each.name, kinds[each.name], each.default) for each in fields(Settings))
    return _table(("setting", "values", "default", "read by"), rows)


def _layer(layer: Layer) -> Iterator[str]:
    yield f"## {layer.name}\n\n" + "; ".join(filter(None, (layer.title, layer.edition))) + "."
    yield f"`{layer.name}_governing` is one of {_words(layer.checks)}."
    rows = (
        (f"`{layer.name}_{key}`", each.long_name, _unit(each.units) or _words(each.flags))
        for key, each in layer.values.items()
    )
    if layer.values:
        yield _table(("variable", "meaning", "unit"), rows)
    limits = ((f"`{name}`", why) for name, why in layer.reasons.items() if name not in COMMON_REASONS)
    yield _table((f"`{layer.name}_reason`", "there is no result because"), limits)


def _common_to_layers() -> Iterator[str]:
    layer = next(iter(LAYERS.values()))
    common = {key: each for key, each in layer.outputs.items() if key not in layer.values}
    yield _table(("variable", "meaning"), ((f"`<layer>_{key}`", v.long_name) for key, v in common.items()))
    reasons = ((f"`{name}`", why or "it has a result") for name, why in COMMON_REASONS.items())
    yield _table(("`<layer>_reason`", "meaning"), reasons)


PARTS: dict[str, Callable[[], Iterable[str]]] = {
    "parameters": lambda: [parameter_table()],
    "outputs": lambda: [_outputs()],
    "flags": lambda: [_flags()],
    "reasons": lambda: [_reasons()],
    "commands": _commands,
    "functions": _functions,
    "common to layers": _common_to_layers,
    "settings": lambda: [_settings()],
    "layers": lambda: (part for layer in LAYERS.values() for part in _layer(layer)),
}


def on_page_markdown(markdown: str, **_: Any) -> str:
    return re.sub(r"<!-- generated: (.+?) -->", lambda found: "\n\n".join(PARTS[found[1]]()), markdown)
