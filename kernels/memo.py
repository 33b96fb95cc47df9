"""Working a thing out once for a frozen record."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

Record = TypeVar("Record")
Result = TypeVar("Result")


def _key(function: Callable[..., object]) -> str:
    return f"{function.__module__}.{function.__qualname__}"


def once_for_each(function: Callable[[Record], Result]) -> Callable[[Record], Result]:
    """Keeps the result with the record, as a cached property does. Callers must not change it."""
    key = _key(function)

    @wraps(function)
    def remembered(record: Record) -> Result:
        if key not in (known := vars(record)):
            known[key] = function(record)
        result: Result = known[key]
        return result

    return remembered


def remember(function: Callable[[Record], Result], record: Record, result: Result) -> None:
    """Gives a function that is called `once_for_each` a result that is known already."""
    vars(record)[_key(function)] = result
