"""Records for kernels. A class lists the fields, so that mypy and editors see them; numba gets a structured array."""

import functools
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Protocol, Self, TypeVar, cast, overload

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_FORMATS = {int: "i8", float: "f8", bool: "?"}


class Record:
    """Never instantiated. A kernel reads a row's field as `row.due`, and Python as `row["due"]`."""

    if TYPE_CHECKING:

        def __getitem__(self, field: str) -> Any: ...

        def __setitem__(self, field: str, value: Any) -> None: ...


Row = TypeVar("Row", bound=Record, covariant=True)


class Table(Protocol[Row]):
    """A one-dimensional array of records. A name picks a column."""

    @overload
    def __getitem__(self, index: int | np.uint64) -> Row: ...

    @overload
    def __getitem__(self, index: str) -> NDArray[Any]: ...

    @overload
    def __getitem__(self, index: slice | NDArray[Any]) -> Self: ...

    def __setitem__(self, index: Any, value: Any) -> None: ...

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[Row]: ...

    def copy(self) -> Self: ...


@functools.cache
def _cached_dtype(record: Any) -> np.dtype[Any]:
    fields = record.__annotations__.items()
    return np.dtype([(name, _FORMATS.get(kind) or dtype_of(kind)) for name, kind in fields], align=True)


def dtype_of(record: type[Record]) -> np.dtype[Any]:
    """A field can be a record itself."""
    return _cached_dtype(cast(Any, record))


def new_table(record: type[Row], size: int, **columns: Any) -> Table[Row]:
    """The fields that are not given are zero."""
    table = np.zeros(size, dtype_of(record))
    for name, values in columns.items():
        table[name] = values
    return cast(Table[Row], table)


def table_of(record: type[Row], rows: list[tuple[Any, ...]]) -> Table[Row]:
    """Each row has all the fields, in order."""
    return cast(Table[Row], np.array(rows, dtype_of(record)))
