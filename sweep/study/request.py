"""Which layers to apply and with which settings, as the user gives them and as a store records them."""

import json
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

from platesweep.codes.layer import Layer
from platesweep.codes.registry import LAYERS
from platesweep.codes.settings import Settings
from platesweep.errors import InputError, hint, notices
from platesweep.study.settings import read_annex, read_setting, setting_name


def read_layers(names: str | Iterable[str]) -> tuple[str, ...]:
    """In a fixed order."""
    words = names.split(",") if isinstance(names, str) else names
    asked = {str(word).strip().casefold().replace("-", "_") for word in words} - {""}
    for name in sorted(asked.difference(LAYERS)):
        raise InputError(f"there is no layer {name!r}; {hint(name, LAYERS)}")
    return tuple(name for name in LAYERS if name in asked)


def _lacking(layer: Layer, given: Container[str]) -> list[str]:
    """Its settings that have no default, and are not given."""
    return [name for name in layer.settings if getattr(Settings, name) is None and name not in given]


@dataclass(frozen=True)
class Request:
    names: tuple[str, ...] = ()
    annex: str = "recommended"
    national: Mapping[str, Any] = field(default_factory=dict)  # kept, since an annex's file may be gone later
    given: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def recorded_in(cls, attrs: Mapping[Any, Any]) -> Self:
        """What the study of a dataset asked for; nothing, if it is not one of ours."""
        if "study_digest" not in attrs or "settings" not in attrs:
            return cls()
        return cls(read_layers(attrs["checks"].split()), **json.loads(attrs["settings"]))

    @property
    def attrs(self) -> dict[str, str]:
        settings = {"annex": self.annex, "national": self.national, "given": self.given}
        return {"checks": " ".join(self.names), "settings": json.dumps(settings)}

    @property
    def layers(self) -> list[Layer]:
        return [LAYERS[name] for name in self.names]

    @property
    def settings(self) -> Settings:
        return Settings(**{**self.national, **self.given})

    def with_setting(self, name: str, value: object, folder: Path = Path()) -> Self:
        """`folder` is where an annex's file is looked for."""
        name = setting_name(name)
        if name == "annex":
            annex, national = read_annex(value, folder)
            return replace(self, annex=annex, national=national)
        return replace(self, given={**self.given, name: read_setting(name, value)})

    def amended(self, layers: str | Iterable[str] | None, settings: Mapping[str, object]) -> Self:
        """With other layers and further settings. Without any layer named, all are meant."""
        given = {*self.given, *map(setting_name, settings)}
        every = tuple(name for name, layer in LAYERS.items() if not _lacking(layer, given))
        names = (self.names or every) if layers is None else read_layers(layers)
        if not names:
            raise InputError(f"no layer is named; choose from {', '.join(LAYERS)}")
        request = replace(self, names=names)
        read = {name for layer in request.layers for name in request.used_by(layer)}
        for name, value in settings.items():
            request = request.with_setting(name, value)
            if setting_name(name) not in read:
                notices.warning(f"the setting {name} has no effect on {', '.join(names)}")
        return request

    def used_by(self, layer: Layer) -> dict[str, Any]:
        """The settings that a layer's results depend on."""
        settings = self.settings
        values = {name: getattr(settings, name) for name in layer.settings}
        national = not {"gamma_m0", "gamma_m1", "eta"}.isdisjoint(values)
        return {"annex": self.annex, **values} if national else values

    def require_eigenvalues(self, present: Container[Any]) -> None:
        """Also that each setting without a default is given."""
        for layer in self.layers:
            for name in _lacking(layer, self.given):
                raise InputError(
                    f"{layer.name} needs the setting {name}, which has no default; take it from the "
                    "national annex, or find it from tests with `platesweep calibrate`"
                )
            for name in layer.eigenvalues(self.settings):
                if name not in present:
                    raise InputError(
                        f'{layer.name} needs {name}, because the setting critical is "ritz"; '
                        'run the buckling analysis, or set critical = "formula"'
                    )
