"""The kinds of value that compiled code handles, read from annotations or from values.

A kind is int, float, complex, bool, None, a record's dtype, an `ArrayKind` or a `TupleKind`.
`Any` stands for one that an annotation leaves open.
"""

from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, get_args, get_origin, get_type_hints

import numpy as np

Kind = Any
#: For a field of a record that there are very many of: an int, and a float, in half the room.
Small = Annotated[int, np.int32]
Single = Annotated[float, np.float32]

# bool comes first, since it is an int too.
_NUMBERS: dict[type, type] = {
    bool: np.bool_,
    int: np.int64,
    float: np.float64,
    complex: np.complex128,
}
_PLAIN_KINDS = {"b": bool, "i": int, "u": int, "f": float, "c": complex}


@dataclass(frozen=True)
class ArrayKind:
    dtype: np.dtype[Any]
    ndim: int
    contiguous: bool


@dataclass(frozen=True)
class TupleKind:
    items: tuple[Kind, ...]
    #: The NamedTuple's class, if it is one.
    named: type | None = None


@cache
def declared_kind(annotation: Any) -> Kind:
    """What an annotation fixes. An array's leaves its dimensions open."""
    if annotation is None or annotation is type(None):
        return None
    if isinstance(annotation, np.dtype):
        return annotation
    if hasattr(annotation, "__supertype__"):  # A NewType.
        return declared_kind(annotation.__supertype__)
    origin = get_origin(annotation) or annotation
    if origin is tuple:
        items = tuple(map(declared_kind, get_args(annotation)))
        return TupleKind(items) if items and not any(item is Any for item in items) else Any
    if not isinstance(origin, type) or issubclass(origin, tuple):
        return Any
    for number in _NUMBERS:
        if issubclass(origin, number):
            return number
    record: Any = origin
    return dtype_of(record) if getattr(record, "__annotations__", None) else Any


@cache
def dtype_of(record: Any) -> np.dtype[np.void]:
    """The memory layout of a class whose annotations are numbers or such classes."""
    fields = []
    for name, annotation in record.__annotations__.items():
        is_half = annotation in (Small, Single)
        kind = np.dtype(get_args(annotation)[1]) if is_half else declared_kind(annotation)
        if not (isinstance(kind, np.dtype) or kind in _NUMBERS):
            raise TypeError(f"{record.__name__}.{name} is neither a number nor a record.")
        fields.append((name, kind if isinstance(kind, np.dtype) else _NUMBERS[kind]))
    return np.dtype(fields, align=True)


def kind_of(value: Any, declared: Kind = Any) -> Kind:
    """The kind of a kernel's argument."""
    if declared is not Any:
        return declared
    if isinstance(value, np.ndarray):
        return ArrayKind(value.dtype, value.ndim, value.flags.c_contiguous)
    if isinstance(value, tuple):
        if hasattr(value, "_fields"):
            return TupleKind(tuple(map(kind_of, value, _fields(type(value)))), type(value))
        return TupleKind(tuple(map(kind_of, value)))
    if isinstance(value, np.void):
        return value.dtype
    if isinstance(value, (int, float, complex, np.number, np.bool_)):
        return _PLAIN_KINDS[np.result_type(value).kind]
    raise TypeError(f"a kernel takes numbers, arrays, records and tuples, not {value!r}.")


@cache
def _fields(named: Any) -> tuple[Kind, ...]:
    hints = get_type_hints(named)
    return tuple(declared_kind(hints.get(name, Any)) for name in named._fields)


def word_format(kind: Kind) -> str:
    """How a value travels to or from a kernel: as eight-byte words, in `struct`'s notation."""
    if isinstance(kind, TupleKind):
        return "".join(map(word_format, kind.items))
    if isinstance(kind, ArrayKind):
        return "q" * (1 + 2 * kind.ndim)
    return "" if kind is None else "d" if kind is float else "dd" if kind is complex else "q"


def to_words(value: Any, kind: Kind) -> tuple[Any, ...]:
    if kind is int or kind is float:
        return (value,)
    if kind is bool:
        return (bool(value),)
    if kind is complex:
        return value.real, value.imag
    if isinstance(kind, ArrayKind):
        return value.ctypes.data, *value.shape, *value.strides
    if isinstance(kind, TupleKind):
        words: tuple[Any, ...] = ()
        for item, item_kind in zip(value, kind.items, strict=True):
            words += to_words(item, item_kind)
        return words
    if kind is None:
        return ()
    if value.dtype != kind:
        raise TypeError(f"expected a record of {kind}, not of {value.dtype}.")
    return (np.frombuffer(value, np.uint8).ctypes.data,)


def from_words(words: Any, kind: Kind) -> Any:
    """A kernel's result, from an iterator over its words."""
    if isinstance(kind, TupleKind):
        items = [from_words(words, item) for item in kind.items]
        return kind.named(*items) if kind.named else tuple(items)
    if kind is complex:
        return complex(next(words), next(words))
    return None if kind is None else kind(next(words))


def result_kind(annotation: Any) -> Kind:
    """What a kernel returns: nothing, a number, or a tuple of such."""
    if hasattr(annotation, "_fields"):
        return TupleKind(tuple(map(result_kind, get_type_hints(annotation).values())), annotation)
    if get_origin(annotation) is tuple:
        return TupleKind(tuple(map(result_kind, get_args(annotation))))
    kind = declared_kind(annotation)
    if kind is Any or isinstance(kind, np.dtype):
        raise TypeError(f"a kernel returns numbers or tuples of them, not {annotation}.")
    return kind
