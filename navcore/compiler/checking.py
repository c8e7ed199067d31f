"""The checked build, for tests: with NAVCORE_CHECKED=1, compiled code checks each address.

A record must lie within an array that was given to `allow`, and an index within its array.
"""

import os
import threading
import weakref
from typing import Any

import numpy as np
from llvmlite import ir
from numpy.typing import NDArray

CHECKED = os.environ.get("NAVCORE_CHECKED", "0") not in ("", "0")
#: The name by which compiled code finds `RANGES`.
SYMBOL = "navcore_allowed_ranges"
_MOST_RANGES = 4096
#: Rows of a first address and the one past the last. A row of zeros ends the table.
RANGES = np.zeros((_MOST_RANGES + 1, 2), np.int64)

_FREED = -1
_WORD = ir.IntType(64)
_lock = threading.Lock()


def allow(array: NDArray[Any]) -> None:
    """Let compiled code view records in this contiguous array, for as long as the array lives."""
    if not CHECKED:
        return
    first = array.ctypes.data
    with _lock:
        if np.equal(RANGES, (first, first + array.nbytes)).all(axis=1).any():
            return
        row = np.flatnonzero(RANGES[:_MOST_RANGES, 1] <= 0)[0]
        RANGES[row] = _FREED  # Other threads are reading: the row stays empty until it is whole.
        RANGES[row, 0] = first
        RANGES[row, 1] = first + array.nbytes
    weakref.finalize(array, RANGES.__setitem__, (row, 1), _FREED)


def check_not_null(builder: Any, address: Any, name: str) -> None:
    """In a checked build, write instructions that raise IndexError if `address` is null."""
    if CHECKED:
        with builder.if_then(builder.icmp_signed("==", address, _WORD(0)), likely=False):
            builder.throw(IndexError, f"a null address was used for {name}")


def check_range(builder: Any, address: Any, size: int, name: str) -> None:
    """Likewise, unless the `size` bytes at `address` are allowed."""
    if not CHECKED:
        return
    check_not_null(builder, address, name)
    is_allowed = builder.call(_range_test(builder.module), [address, _WORD(size)])
    with builder.if_then(builder.not_(is_allowed), likely=False):
        builder.throw(IndexError, f"an address outside the arena was used for {name}")


def _range_test(module: Any) -> Any:
    if "is_allowed" in module.globals:
        return module.globals["is_allowed"]
    function = ir.Function(module, ir.FunctionType(ir.IntType(1), [_WORD, _WORD]), "is_allowed")
    function.linkage = "linkonce_odr"
    function.attributes.add("noinline")
    address, size = function.args
    entry, loop, onward, done = (function.append_basic_block() for _ in range(4))
    builder, table = ir.IRBuilder(entry), ir.GlobalVariable(module, _WORD, SYMBOL)
    builder.branch(loop)
    builder.position_at_end(loop)
    row = builder.phi(table.type)
    # The end is written last, so it is read first.
    end = builder.load_atomic(builder.gep(row, [_WORD(1)]), "acquire", 8)
    inside = builder.and_(
        builder.icmp_signed(">=", address, builder.load(row)),
        builder.icmp_signed("<=", address, builder.sub(end, size)),
    )
    builder.cbranch(builder.or_(inside, builder.icmp_signed("==", end, _WORD(0))), done, onward)
    builder.position_at_end(onward)
    row.add_incoming(table, entry)
    row.add_incoming(builder.gep(row, [_WORD(2)]), onward)
    builder.branch(loop)
    builder.position_at_end(done)
    builder.ret(inside)
    return function
