"""The table of parameters in the manual's reference."""

from platesweep.schema.vocabulary import CROSS, EDGES, PARAMETERS, SINGLES, Number, Parameter, in_use


def _row(parameter: Parameter) -> str:
    if isinstance(parameter, Number):
        values, default = parameter.allowed, "required" if parameter.required else f"{parameter.default:g}"
    else:
        words = [f"`{word}`" for word in (*parameter.choices, *parameter.examples)] + ["…"] * bool(
            parameter.examples
        )
        values, default = ", ".join(words), f"`{parameter.default}`"
    meaning = "; ".join(filter(None, (parameter.long_name, parameter.note)))
    return f"| `{parameter.name}` | {meaning} | {values} | {parameter.when_blank or default} |"


def _repeats(parameter: Parameter) -> bool:
    """Whether another row stands for it: the same key without a prefix, or at the first edge."""
    name = parameter.name
    key = name.removeprefix(CROSS).removeprefix(SINGLES[0])
    if name.startswith(("edge_", "spring_")):
        return name.split("_")[1] != next(iter(EDGES))
    return key != name and key in PARAMETERS and key not in ("fy", "steel")


def parameter_table() -> str:
    rows = (_row(parameter) for parameter in in_use([f"{SINGLES[0]}y"]) if not _repeats(parameter))
    return "\n".join(["| name | meaning | values | default |", "|---|---|---|---|", *rows])
