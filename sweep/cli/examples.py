"""The example studies that ship with the package."""

import tomllib
from importlib.resources import files
from pathlib import Path

from platesweep.errors import InputError
from platesweep.quoting import quoted


def _examples() -> dict[str, bytes]:
    shipped = sorted(files("platesweep.configs").iterdir(), key=lambda file: file.name)
    return {file.name: file.read_bytes() for file in shipped if file.name.endswith((".toml", ".csv"))}


def list_examples() -> list[str]:
    studies = {name: data for name, data in _examples().items() if name.endswith(".toml")}
    lines = [f"{name:<26} {tomllib.loads(data.decode())['title']}" for name, data in studies.items()]
    return [*lines, "Copy them with: platesweep examples FOLDER"]


def copy_examples(folder: Path) -> list[str]:
    targets = {folder / name: data for name, data in _examples().items()}
    try:
        for path, data in targets.items():
            if path.exists() and path.read_bytes() != data:
                raise InputError(
                    f"{path}: already exists and differs from the example; choose another folder"
                )
        folder.mkdir(parents=True, exist_ok=True)
        for path, data in targets.items():
            path.write_bytes(data)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
    return [
        f"Copied {len(targets)} files to {folder}",
        f"Try: platesweep run {quoted(str(folder / 'quickstart.toml'))} -o quickstart.zarr",
    ]
