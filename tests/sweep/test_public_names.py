"""What scripts, studies and readers of stores rely on. A name may be added, but never removed or changed."""

import inspect
import tomllib
from pathlib import Path

import pytest
import typer.main

import platesweep
from platesweep.cli.commands import app
from platesweep.codes.registry import LAYERS
from platesweep.schema.outputs import MODE_COLUMNS, OUTPUTS, SPELT_OUT, layer_outputs
from platesweep.schema.vocabulary import PARAMETERS
from platesweep.store.template import template
from platesweep.study.document import Outline
from platesweep.study.loading import load_study
from platesweep.study.settings import read_annex, read_setting, setting_name

PINNED = tomllib.loads(Path(__file__).with_name("public_names.toml").read_text(encoding="utf-8"))


def missing(names, present):
    return [name for name in names.split() if name not in present]


def test_the_package_exports_its_names():
    assert missing(" ".join(["InputError", "__version__", *PINNED["functions"]]), platesweep.__all__) == []
    assert issubclass(platesweep.InputError, ValueError)


@pytest.mark.parametrize("name", PINNED["functions"])
def test_a_function_takes_the_calls_that_it_took(name):
    pinned, signature = PINNED["functions"][name], inspect.signature(getattr(platesweep, name))
    positional, parameters = pinned.get("positional", "").split(), signature.parameters
    assert list(parameters)[: len(positional)] == positional
    assert missing(pinned["keywords"], parameters) == []
    assert pinned.get("any_keyword", False) <= any(p.kind == p.VAR_KEYWORD for p in parameters.values())
    # Each raises a TypeError if that way of calling is gone, or if more is required.
    signature.bind(*positional[: pinned["required"]])
    signature.bind(*positional, **dict.fromkeys(pinned["keywords"].split()))


@pytest.mark.parametrize("name", PINNED["commands"])
def test_a_command_takes_the_arguments_and_flags_that_it_took(name):
    pinned, program = PINNED["commands"][name], typer.main.get_command(app)
    parameters = (program if name == "platesweep" else program.commands[name]).params
    arguments = [p.name for p in parameters if p.param_type_name == "argument"]
    assert arguments[: len(wanted := pinned["arguments"].split())] == wanted
    assert missing(pinned["flags"], [flag for p in parameters for flag in p.opts]) == []
    assert {p.name for p in parameters if p.required} <= set(pinned["required"].split())


def test_a_study_has_its_keys():
    assert missing(PINNED["study"]["keys"], Outline.model_fields) == []


@pytest.mark.parametrize("method", PINNED["study"]["methods"].split())
def test_a_study_that_uses_every_inner_key_gives_a_store_with_its_attributes(method):
    study = PINNED["study"]["example"]
    found = template(load_study({**study, "sampling": {**study["sampling"], "method": method}}), "cpu")
    assert dict(found.sizes) == {"a": 2, "b": 3, "sample": 2, "load_case": 1, "mode": 3, "point": 32}
    assert missing(PINNED["store"]["attributes"], found.attrs) == []


@pytest.mark.parametrize("single", ["s1_", "s30_"])
def test_parameters_keep_their_names_units_and_words(single):
    for unit, names in PINNED["numbers"].items():
        present = [name for name, p in PARAMETERS.items() if p.unit == unit]
        assert missing(names.replace("s1_", single), present) == []
    for name, words in PINNED["words"].items():
        assert [PARAMETERS[name.replace("s1_", single)].read(word) for word in words.split()] == words.split()


def test_settings_keep_their_names_and_values():
    for name, values in PINNED["settings"].items():
        assert setting_name(name) == name
        for value in values:
            assert (read_annex(value, Path())[0] if name == "annex" else read_setting(name, value)) == value


def test_results_keep_their_names_and_flags_their_numbers():
    assert missing(PINNED["store"]["variables"], OUTPUTS) == []
    assert missing(PINNED["store"]["mode_columns"], MODE_COLUMNS) == []
    assert missing(PINNED["store"]["curve_columns"], set().union(*SPELT_OUT.values())) == []
    assert missing(PINNED["store"]["reasons"], OUTPUTS["reason"].flags) == []
    for name, flags in PINNED["flags"].items():
        assert flags.items() <= OUTPUTS[name].flags.items()


def test_functions_return_their_variables(toy):
    plates = {"a": 2000, "b": 1000, "t": [10, 12], "fy": 355}
    solved = platesweep.run({"parameters": plates, "load_cases": {"one": {"sigma_x": 100}}, "checks": "dnv"})
    tees = {"n_stiffeners": 2, "hw": 100, "tw": 10, "bf": 60, "tf": 10, "ends": "sniped", "sigma_x": 50}
    returned = {
        "run": solved,
        "optimize": platesweep.optimize(solved),
        "calibrate": platesweep.calibrate(solved),
        "fields": platesweep.fields(solved, 0, x=3, y=3),
        "lighten": platesweep.lighten({"parameters": plates | tees}),
    }
    for name, variables in PINNED["returned"].items():
        assert missing(variables, returned[name].variables) == []


@pytest.mark.parametrize("name", PINNED["layers"])
def test_a_layer_keeps_its_variables(name):
    present = [variable.removeprefix(f"{name}_") for variable in layer_outputs(LAYERS[name])]
    assert missing(PINNED["layers"][name], present) == []
