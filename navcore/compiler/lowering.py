"""Turn one unit into LLVM bitcode, with numba's type inference and none of its back end.

Left to itself numba optimises each function again within every caller, and generates machine
code for each. Here a call is only a reference, and `machine.link` optimises the whole once.
"""

from dataclasses import dataclass
from functools import cache
from typing import Any

import llvmlite.binding as llvm
import numba
import numpy as np
from numba import types
from numba.core import cgutils, compiler, cpu, errors
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.imputils import lower_builtin
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, fold_arguments, infer_global

from navcore.compiler import machine
from navcore.compiler.checking import CHECKED
from navcore.compiler.entry import entry_module
from navcore.compiler.kinds import ArrayKind, Kind, TupleKind, result_kind
from navcore.compiler.pipeline import Pipeline
from navcore.compiler.units import Plan, Routine, digest

_NUMBERS = {
    None: types.none,
    bool: types.boolean,
    int: types.int64,
    float: types.float64,
    complex: types.complex128,
}


class _Library(JITCodeLibrary):  # type: ignore[misc]
    """Collects what numba writes, and optimises nothing."""

    inlining = ""

    def add_ir_module(self, module: Any) -> None:
        if self.inlining:  # Once the module is parsed, llvmlite 0.45 would put this on the result.
            next(f for f in module.functions if f.blocks).attributes.add(self.inlining)
        self._final_module.link_in(llvm.parse_assembly(str(module)))

    def gathered(self) -> Any:
        """Its module, with those of the helpers that it calls."""
        for library in dict.fromkeys(self._linking_libraries):
            self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        self._finalized = True
        return self._final_module


@dataclass
class _Lowered:
    library: _Library
    symbol: str
    result: Any


_digests: dict[Routine, str] = {}
_specialised: dict[tuple[Routine, tuple[Any, ...]], _Lowered] = {}


def lower(plan: Plan, key: str) -> bytes:
    """The bitcode of one of the plan's units."""
    routine = plan.units[key]
    with global_compiler_lock, machine.LOCK:
        for reached in plan.digests.keys() - _digests.keys():
            _introduce(reached)
        _digests.update(plan.digests)
        is_kernel = routine is plan.kernel
        arguments = tuple(map(_numba_type, plan.kinds if is_kernel else routine.arguments))
        lowered = _lower(routine, arguments, routine.symbol)
        module = lowered.library._final_module
        if is_kernel:
            wanted = _numba_type(result_kind(routine.hints["return"]))
            signature = lowered.result(*arguments)
            context = cpu_target.target_context
            with context.push_code_library(lowered.library):
                entry = entry_module(context, routine.symbol, signature, wanted)
            module.link_in(llvm.parse_assembly(str(entry)))
        return machine.simplified(module)


def _lower(routine: Routine, arguments: tuple[Any, ...], symbol: str) -> _Lowered:
    flags = compiler.Flags()
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    flags.nrt, flags.error_model, flags.boundscheck = False, "numpy", CHECKED
    flags.fastmath = cpu.FastMathOptions({"contract"})
    library = _Library(cpu_target.target_context.codegen(), symbol)
    library.inlining = routine.inlining
    result = None if routine.result is Any else _numba_type(routine.result)
    pipeline = Pipeline(library, arguments, result, flags)
    description = pipeline.compile_extra(routine.function).fndesc
    for block in pipeline.state.func_ir.blocks.values():
        for cast in block.find_exprs("cast"):
            _refuse_loss(pipeline.state.typemap[cast.value.name], result, f"{symbol}'s result")
    module = library.gathered()
    if any(variable.name.startswith("numba.dynamic") for variable in module.global_variables):
        raise TypeError(f"{symbol} uses a global that lives at an address: pass it as an argument.")
    # numba numbers its names as it goes, so in another process they would mean something else.
    for value in (*module.functions, *module.global_variables):
        is_named_by_us = value.name.startswith("specialised.") or value.name == "is_allowed"
        if not (value.is_declaration or is_named_by_us or value.name == description.mangled_name):
            value.linkage = "internal"
    module.get_function(description.mangled_name).name = symbol
    return _Lowered(library, symbol, description.restype)


def _specialise(routine: Routine, arguments: tuple[Any, ...]) -> _Lowered:
    if (routine, arguments) not in _specialised:
        symbol = f"specialised.{routine.symbol}.{digest(_digests[routine], str(arguments))}"
        _specialised[routine, arguments] = _lower(routine, arguments, symbol)
    return _specialised[routine, arguments]


def _introduce(routine: Routine) -> None:
    """Teach numba how to type a call of the routine, and how to make it."""

    class Template(AbstractTemplate):  # type: ignore[misc]
        key = routine.function

        def generic(self, positional: Any, keywords: Any) -> Any:
            return _type_call(self.context, routine, positional, keywords)

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if routine.generate:
            builder.throw = lambda error, text: context.call_conv.return_user_exc(
                builder, error, (text,)
            )
            kind = context.get_value_type(signature.return_type)
            value = routine.generate(builder, kind, *values)
            return context.get_dummy_value() if value is None else value
        symbol, convention = routine.symbol, context.call_conv
        if not routine.is_unit:
            lowered = _specialise(routine, signature.args)
            context.add_linking_libs([lowered.library])
            symbol = lowered.symbol
        kind = convention.get_function_type(signature.return_type, signature.args)
        callee = cgutils.get_or_insert_function(builder.module, kind, symbol)
        status, value = convention.call_function(
            builder, callee, signature.return_type, signature.args, values
        )
        with cgutils.if_unlikely(builder, status.is_error):
            convention.return_status_propagate(builder, status)
        return value

    infer_global(routine.function, types.Function(Template))
    lower_builtin(routine.function, types.VarArg(types.Any))(call)


def _type_call(context: Any, routine: Routine, positional: Any, keywords: Any) -> Any:
    def refuse_star(*_: Any) -> None:
        raise errors.TypingError(f"{routine.symbol} must name each of its parameters.")

    given = fold_arguments(
        routine.signature,
        positional,
        keywords,
        lambda _, __, value: types.unliteral(value),
        lambda _, __, default: numba.typeof(default),
        refuse_star,
    )
    arguments = tuple(
        actual if kind is Any else _numba_type(kind)
        for actual, kind in zip(given, routine.arguments, strict=True)
    )
    for name, actual, wanted in zip(routine.signature.parameters, given, arguments, strict=True):
        if context.can_convert(actual, wanted) is None:
            raise errors.TypingError(f"{routine.symbol}'s {name} is {wanted}, not {actual}.")
        _refuse_loss(actual, wanted, f"{routine.symbol}'s {name}")
    if routine.is_unit or routine.generate:
        result = _numba_type(routine.result)
    else:
        result = _specialise(routine, arguments).result
    return result(*arguments).replace(pysig=routine.signature)


def _refuse_loss(actual: Any, wanted: Any, what: str) -> None:
    """numba would drop the fraction without a word."""
    if isinstance(actual, types.Float) and isinstance(wanted, (types.Integer, types.Boolean)):
        raise errors.TypingError(f"{what} is annotated as {wanted}, but is {actual}.")
    if isinstance(actual, types.BaseTuple) and isinstance(wanted, types.BaseTuple):
        for pair in zip(actual, wanted, strict=False):
            _refuse_loss(pair[0], pair[1], what)


@cache  # numba is slow to read a record's dtype.
def _numba_type(kind: Kind) -> Any:
    if isinstance(kind, np.dtype):
        return numba.from_dtype(kind)
    if isinstance(kind, ArrayKind):
        return types.Array(numba.from_dtype(kind.dtype), kind.ndim, "C" if kind.contiguous else "A")
    if isinstance(kind, TupleKind):
        return types.BaseTuple.from_types([*map(_numba_type, kind.items)], kind.named)
    return _NUMBERS[kind]
