"""The decorators that mark code for compilation, and records that live at an address.

Compiled code is numba's subset of Python, without allocation. Annotations give its types.
Records give it named fields. A search allocates them from one block of memory and links them by
address, so a call passes one pointer and counts no references.
"""

import ctypes
import inspect
import pickle
import struct
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, TypeVar, cast

from navcore.compiler.building import build
from navcore.compiler.checking import check_range
from navcore.compiler.kinds import (
    Kind,
    TupleKind,
    dtype_of,
    from_words,
    kind_of,
    result_kind,
    to_words,
    word_format,
)
from navcore.compiler.units import Plan, Routine

__all__ = [
    "address_of",
    "compiled",
    "dtype_of",
    "inlined",
    "kernel",
    "prepare",
    "primitive",
    "separate",
    "viewer",
]

Function = TypeVar("Function", bound=Callable[..., Any])
Record = TypeVar("Record")


def _marked(function: Function, inlining: str = "", generate: Any = None) -> Function:
    vars(function)["routine"] = Routine(function, inlining, generate)
    return function


def compiled(function: Function) -> Function:
    """For functions that compiled code calls. To Python they stay as they are."""
    return _marked(function)


def inlined(function: Function) -> Function:
    """`compiled`, for the small functions of the hot loop."""
    return _marked(function, "alwaysinline")


def separate(function: Function) -> Function:
    """`compiled`, for large functions that should not be copied into their callers."""
    return _marked(function, "noinline")


def kernel(function: Function) -> Function:
    """For functions that Python calls. They are compiled on first use, and release the GIL.

    They take numbers, arrays, records and tuples, and return numbers or tuples of them.
    """
    versions = _Kernel(Routine(function))

    @wraps(function)
    def call(*arguments: Any) -> Any:
        return versions.entry_for(arguments)(arguments)

    vars(call)["kernel"] = versions
    return cast(Function, call)


def prepare(function: Callable[..., Any], *examples: Any) -> None:
    """Compile or load a kernel now. One that takes arrays needs examples of its arguments."""
    versions = vars(function)["kernel"]
    versions.entry_for(examples or [None] * len(versions.routine.arguments))


class _Kernel:
    """A kernel's machine code, for each combination of kinds that it has been given."""

    def __init__(self, routine: Routine) -> None:
        self.routine = routine
        self.entries: dict[tuple[Kind, ...], _Entry] = {}

    def entry_for(self, arguments: Sequence[Any]) -> "_Entry":
        declared = self.routine.arguments
        if len(arguments) != len(declared):
            raise TypeError(f"{self.routine.symbol} takes {len(declared)} arguments.")
        kinds = tuple(map(kind_of, arguments, declared))
        if kinds not in self.entries:
            self.entries.setdefault(kinds, _Entry(self.routine, kinds))
        return self.entries[kinds]


class _Pickle(ctypes.Structure):
    _fields_ = (("address", ctypes.c_void_p), ("size", ctypes.c_int32))


class _Entry:
    def __init__(self, routine: Routine, kinds: tuple[Kind, ...]) -> None:
        self.given, self.result = TupleKind(kinds), result_kind(routine.hints["return"])
        self.given_words = struct.Struct(word_format(self.given))
        self.result_words = struct.Struct(word_format(self.result))
        self.buffer = ctypes.c_int64 * (self.result_words.size // 8)
        self.code = build(Plan(routine, kinds))
        prototype = ctypes.CFUNCTYPE(ctypes.POINTER(_Pickle), ctypes.c_char_p, ctypes.c_void_p)
        self.function = prototype(self.code.address)

    def __call__(self, arguments: Sequence[Any]) -> Any:
        out = self.buffer()
        error = self.function(self.given_words.pack(*to_words(arguments, self.given)), out)
        if error:
            exception, details, _ = pickle.loads(ctypes.string_at(error[0].address, error[0].size))
            raise exception(*details or ())
        return from_words(iter(self.result_words.unpack(out)), self.result)


def primitive(generate: Callable[..., Any], arguments: Sequence[Any], result: Any) -> Any:
    """A function for compiled code, whose instructions `generate` writes with llvmlite.

    `arguments` and `result` are annotations. `generate` gets the builder, the LLVM type of the
    result and the arguments' values, and returns the result's value.
    """

    def function(*_: Any) -> Any:
        raise TypeError("only compiled code can call a primitive.")

    names = [f"argument{i}" for i in range(len(arguments))]
    parameters = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY) for name in names]
    vars(function)["__signature__"] = inspect.Signature(parameters)
    function.__annotations__ = {**dict(zip(names, arguments, strict=True)), "return": result}
    return _marked(function, generate=generate)


def viewer(record: type[Record]) -> Callable[[int], Record]:
    """A compiled function that gives the record at an address."""
    size, name = dtype_of(cast(Any, record)).itemsize, record.__name__

    def view(builder: Any, kind: Any, address: Any) -> Any:
        check_range(builder, address, size, name)
        return builder.inttoptr(address, kind)

    return cast(Callable[[int], Record], primitive(view, [int], record))


address_of: Callable[[Any], int] = primitive(
    lambda builder, kind, record: builder.ptrtoint(record, kind), [Any], int
)
