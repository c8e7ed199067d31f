"""How the engine is compiled: decorators, and records that live at an address.

Records give compiled code named fields. A search allocates them from one block of memory and
links them by address, so a call passes one pointer and counts no references.
"""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba import types
from numba.extending import intrinsic, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
Record = TypeVar("Record")

_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))


def compiled(function: Function) -> Function:
    """For functions that only compiled code calls."""
    return cast(Function, register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """`compiled`, for the small functions of the hot loop."""
    options = {"no_cfunc_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, register_jitable(**options)(function))


def kernel(function: Function) -> Function:
    """For functions that Python calls. They are cached on disk, and release the GIL."""
    # numba only watches the function's own file, so name the cache after all of the engine.
    function.__qualname__ += "_" + hashlib.sha256(_SOURCES).hexdigest()[:12]
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder can be written, not even the user's cache.
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))


def dtype_of(record: type) -> np.dtype[np.void]:
    """The memory layout of a class whose annotations are numbers or such classes."""
    plain = {float: np.float64, complex: np.complex128, int: np.int64, bool: np.bool_}
    fields = [(n, plain.get(kind) or dtype_of(kind)) for n, kind in record.__annotations__.items()]
    return np.dtype(fields, align=True)


def viewer(record: type[Record]) -> Callable[[int], Record]:
    """A compiled function that gives the record at an address."""
    kind = numba.from_dtype(dtype_of(record))

    def view(_: Any, address: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return builder.inttoptr(arguments[0], context.get_value_type(kind))

        return kind(types.int64), generate

    return cast(Callable[[int], Record], intrinsic(view))


def _address_of(_: Any, record: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.ptrtoint(arguments[0], context.get_value_type(types.int64))

    return types.int64(record), generate


address_of: Callable[[Any], int] = intrinsic(_address_of)
