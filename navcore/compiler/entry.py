"""The C function through which Python calls a kernel: entry(arguments, result) -> error.

The arguments and the result are rows of words, as `kinds.word_format` lays them out. The error
is null, or points to the address and the length of a pickled exception.
"""

from collections.abc import Iterator
from itertools import count
from typing import Any

from llvmlite import ir
from numba import types

from navcore.compiler.machine import ENTRY

_WORD, _REAL = ir.IntType(64), ir.DoubleType()
_ROW = _WORD.as_pointer()


def entry_module(context: Any, symbol: str, signature: Any, wanted: Any) -> Any:
    module, convention = context.create_module(ENTRY), context.call_conv
    kind = convention.get_function_type(signature.return_type, signature.args)
    kernel = ir.Function(module, kind, symbol)
    entry = ir.Function(module, ir.FunctionType(_ROW, [_ROW, _ROW]), ENTRY)
    builder = ir.IRBuilder(entry.append_basic_block())
    given, results = (_words(builder, row) for row in entry.args)
    values = [_read(context, builder, given, argument) for argument in signature.args]
    status, value = convention.call_function(
        builder, kernel, signature.return_type, signature.args, values
    )
    with builder.if_then(status.is_error):
        builder.ret(builder.bitcast(status.excinfoptr, _ROW))
    _write(context, builder, results, value, signature.return_type, wanted)
    builder.ret(_ROW(None))
    return module


def _words(builder: Any, row: Any) -> Iterator[Any]:
    return (builder.gep(row, [_WORD(i)]) for i in count())


def _read(context: Any, builder: Any, words: Iterator[Any], kind: Any) -> Any:
    if isinstance(kind, types.BaseTuple):
        return context.make_tuple(builder, kind, [_read(context, builder, words, k) for k in kind])
    if isinstance(kind, types.Array):
        array = context.make_array(kind)(context, builder)
        address, *sizes = (builder.load(next(words)) for _ in range(1 + 2 * kind.ndim))
        context.populate_array(
            array,
            data=builder.inttoptr(address, array.data.type),
            shape=sizes[: kind.ndim],
            strides=sizes[kind.ndim :],
            itemsize=context.get_abi_sizeof(context.get_data_type(kind.dtype)),
            meminfo=None,
        )
        return array._getvalue()
    if kind == types.none:
        return context.get_dummy_value()
    if kind == types.complex128:
        number = context.make_complex(builder, kind)
        number.real, number.imag = (_read(context, builder, words, types.float64) for _ in "ri")
        return number._getvalue()
    word = builder.load(next(words))
    if isinstance(kind, types.Record):
        return builder.inttoptr(word, context.get_value_type(kind))
    if kind == types.float64:
        return builder.bitcast(word, _REAL)
    return context.cast(builder, word, types.int64, kind)


def _write(
    context: Any, builder: Any, words: Iterator[Any], value: Any, kind: Any, wanted: Any
) -> None:
    if isinstance(wanted, types.BaseTuple):
        for i, (part, wanted_part) in enumerate(zip(kind, wanted, strict=True)):
            _write(context, builder, words, builder.extract_value(value, i), part, wanted_part)
    elif wanted == types.complex128:
        value = context.cast(builder, value, kind, wanted)
        for i in range(2):
            builder.store(builder.bitcast(builder.extract_value(value, i), _WORD), next(words))
    elif wanted != types.none:
        value = context.cast(
            builder, value, kind, wanted if wanted == types.float64 else types.int64
        )
        builder.store(builder.bitcast(value, _WORD), next(words))
