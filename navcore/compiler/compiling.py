"""How the engine is compiled: decorators, and records that live at an address.

Records give compiled code named fields. A search allocates them from one block of memory and
links them by address, so a call passes one pointer and counts no references.
"""

import ctypes
import hashlib
from collections.abc import Callable
from functools import partial, wraps
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding as llvm
import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import caching, cgutils
from numba.core.compiler_lock import global_compiler_lock
from numba.extending import intrinsic, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])
Record = TypeVar("Record")

_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract"}}
_FOLDERS = (Path(__file__).parent, Path(__file__).parents[1] / "search" / "engine")
_SOURCES = b"".join(p.read_bytes() for folder in _FOLDERS for p in sorted(folder.glob("*.py")))
_DIGEST = hashlib.sha256(_SOURCES).hexdigest()[:12]
_PLAIN = {float: np.float64, complex: np.complex128, int: np.int64, bool: np.bool_}

_unlinked: list[tuple[ctypes.c_void_p, Callable[..., Any], Any]] = []
_linked: list[Any] = []  # Machine code lives as long as its owner.


class _Locator(caching.UserWideCacheLocator):  # type: ignore[misc]
    """One cache for every copy of navcore with these sources, wherever it is installed."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return f"navcore_{_DIGEST}"

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> Any:
        is_ours = py_func.__qualname__.endswith(_DIGEST)
        return super().from_function(py_func, py_file) if is_ours else None


caching.CacheImpl._locator_classes.insert(0, _Locator)


def compiled(function: Function) -> Function:
    """For functions that only compiled code calls."""
    return cast(Function, register_jitable(no_cfunc_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """`compiled`, for the small functions of the hot loop."""
    options = {"no_cfunc_wrapper": True, "forceinline": True, **_OPTIONS}
    return cast(Function, register_jitable(**options)(function))


def separate(function: Function) -> Function:
    """`compiled`, for large functions with many callers.

    numba optimises a callee again inside each caller. This one is compiled once, and called
    through a pointer.
    """
    *arguments, result = map(_numba_type, function.__annotations__.values())
    symbol, slot = f"navcore_{function.__name__}_{_DIGEST}", ctypes.c_void_p()
    llvm.add_symbol(symbol, ctypes.addressof(slot))
    _unlinked.append((slot, function, result(*arguments)))

    def generate(context: Any, builder: Any, signature: Any, packed: Any) -> Any:
        values = cgutils.unpack_tuple(builder, packed[0])
        kind = ir.FunctionType(context.get_value_type(result), [value.type for value in values])
        module = builder.module
        pointer = module.globals.get(symbol) or ir.GlobalVariable(module, kind.as_pointer(), symbol)
        return builder.call(builder.load(pointer), values)

    def call(_: Any, *given: Any) -> Any:
        return result(types.StarArgTuple.from_types(arguments)), generate

    return cast(Function, intrinsic(call))


def kernel(function: Function) -> Function:
    """For functions that Python calls. They are compiled on first use, and release the GIL."""
    dispatcher = _cached(partial(numba.njit, nogil=True), function)

    @wraps(function)
    def call(*arguments: Any) -> Any:
        if _unlinked:
            _link()
        return dispatcher(*arguments)

    return cast(Function, call)


def _cached(compiler: Callable[..., Any], function: Callable[..., Any]) -> Any:
    # numba only watches the function's own file, so name the cache after all of the engine.
    function.__qualname__ = f"{function.__name__}_{_DIGEST}"
    try:
        return compiler(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # No folder can be written, not even the user's cache.
        return compiler(**_OPTIONS)(function)


def _link() -> None:
    with global_compiler_lock:
        while _unlinked:
            slot, function, signature = _unlinked[0]
            code = _cached(partial(numba.cfunc, signature), function)
            slot.value = code.address
            _linked.append((slot, code))
            del _unlinked[0]


def _numba_type(annotation: type | None) -> Any:
    if annotation is None:
        return types.void
    return numba.from_dtype(_PLAIN.get(annotation) or dtype_of(annotation))


def dtype_of(record: type) -> np.dtype[np.void]:
    """The memory layout of a class whose annotations are numbers or such classes."""
    fields = [(n, _PLAIN.get(kind) or dtype_of(kind)) for n, kind in record.__annotations__.items()]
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
