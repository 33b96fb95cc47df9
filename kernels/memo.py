"""Working a thing out once for a frozen record."""

from collections.abc import Callable
from functools import wraps
from typing import TypeVar

Record = TypeVar("Record")
Result = TypeVar("Result")


def once_for_each(function: Callable[[Record], Result]) -> Callable[[Record], Result]:
    """Keeps the result with the record, as a cached property does. Callers must not change it."""

    @wraps(function)
    def remembered(record: Record) -> Result:
        if function.__qualname__ not in (known := vars(record)):
            known[function.__qualname__] = function(record)
        result: Result = known[function.__qualname__]
        return result

    return remembered
