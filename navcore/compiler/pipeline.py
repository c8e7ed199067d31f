"""The few of numba's passes that compiled code needs, run without the work that slows them."""

from typing import Any

from numba import types
from numba.core import cgutils, compiler, ir, typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager
from numba.core.lowering import Lower
from numba.core.registry import cpu_target


class _CopyingWholeRecords(Lower):  # type: ignore[misc]
    """numba's own copy becomes a load and a store for each byte, which LLVM is slow to merge."""

    def lower_inst(self, statement: Any) -> Any:
        if isinstance(statement, ir.SetAttr):
            owner, kind = self.typeof(statement.target.name), self.typeof(statement.value.name)
            if isinstance(kind, types.Record) and owner.typeof(statement.attr) == kind:
                return self._copy(statement, owner.offset(statement.attr), kind.size)
        return super().lower_inst(statement)

    def _copy(self, statement: Any, offset: int, size: int) -> None:
        owner, record = self.loadvar(statement.target.name), self.loadvar(statement.value.name)
        field = cgutils.get_record_member(self.builder, owner, offset, cgutils.int8_t)
        cgutils.raw_memmove(self.builder, field, record, cgutils.intp_t(size), 1)


class _Lowering(typed_passes.NativeLowering):  # type: ignore[misc]
    lowering_class = _CopyingWholeRecords


# numba's usual passes, less those for array expressions, `with`, closures and inlining.
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.RewriteSemanticConstants,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    typed_passes.NopythonTypeInference,
    typed_passes.PreLowerStripPhis,
    typed_passes.IRLegalization,
    _Lowering,
)


class _Passes(PassManager):  # type: ignore[misc]
    """Round each pass, numba would print every record's type and analyse the code anew."""

    def run(self, state: Any) -> None:
        for step in _PASSES:
            step().run_pass(state)


class _Typing:
    """numba's typing context, with a memory of the calls that it has typed: most recur often."""

    def __init__(self) -> None:
        self._signatures: dict[tuple[Any, ...], Any] = {}

    def __getattr__(self, name: str) -> Any:
        return getattr(cpu_target.typing_context, name)

    def resolve_function_type(self, function: Any, positional: Any, keywords: Any) -> Any:
        call = (function, *positional, *dict(keywords).items())
        if not self._signatures.get(call):
            resolve = cpu_target.typing_context.resolve_function_type
            self._signatures[call] = resolve(function, positional, keywords)
        return self._signatures[call]


_typing = _Typing()


class Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    """Types one function, and writes its code into `library`. A `result` of None is inferred."""

    def __init__(self, library: Any, arguments: tuple[Any, ...], result: Any, flags: Any) -> None:
        super().__init__(_typing, cpu_target.target_context, library, arguments, result, flags, {})

    def define_pipelines(self) -> list[Any]:
        return [_Passes("navcore")]
