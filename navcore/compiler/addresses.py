"""Addresses whose type says what they point to. They are plain integers at run time."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, TypeVar, cast

from navcore.compiler import compiling

Record = TypeVar("Record")

if TYPE_CHECKING:

    class Address(int, Generic[Record]):
        """The address of a record, or of the first in a row; or NULL."""

        def __add__(self, size: int) -> "Address[Record]": ...

else:

    class Address:
        def __class_getitem__(cls, _):
            return int


class Code:
    """What the address of a native function points to."""


NULL = cast(Address[Any], 0)

if TYPE_CHECKING:

    def address_of(record: Record) -> Address[Record]: ...

else:
    address_of = compiling.address_of


def viewer(record: type[Record]) -> Callable[[Address[Record]], Record]:
    """A compiled function that gives the record at an address."""
    return compiling.viewer(record)
