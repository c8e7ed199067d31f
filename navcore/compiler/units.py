"""Split a kernel into units that compile independently, and name each after what it depends on.

A function whose annotations fix every type is a unit: its callers need only its signature. Any
other is compiled within each unit that calls it, for the types that it is given there.
"""

import dis
import enum
import hashlib
import inspect
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from importlib.metadata import version
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, get_type_hints

import numpy as np

from navcore.compiler.checking import CHECKED
from navcore.compiler.kinds import Kind, TupleKind, declared_kind

_LOAD_GLOBAL = dis.opmap["LOAD_GLOBAL"]
# The files that decide what code a function becomes.
_TOOLCHAIN = ("kinds.py", "lowering.py", "pipeline.py", "entry.py", "machine.py", "units.py")


@dataclass(eq=False)
class Routine:
    """What a decorator knows of a function. The function holds it as its `routine`."""

    function: Any
    #: LLVM's attribute for it: "alwaysinline", "noinline" or none.
    inlining: str = ""
    #: For a primitive: what writes its instructions.
    generate: Callable[..., Any] | None = None

    @cached_property
    def signature(self) -> inspect.Signature:
        return inspect.signature(self.function)

    @cached_property
    def hints(self) -> dict[str, Any]:
        return get_type_hints(self.function)

    @cached_property
    def arguments(self) -> tuple[Kind, ...]:
        return tuple(declared_kind(self.hints.get(n, Any)) for n in self.signature.parameters)

    @cached_property
    def result(self) -> Kind:
        return declared_kind(self.hints.get("return", Any))

    @cached_property
    def is_unit(self) -> bool:
        is_open = any(kind is Any for kind in (*self.arguments, self.result))
        return not (is_open or self.generate or "<locals>" in self.function.__qualname__)

    @cached_property
    def symbol(self) -> str:
        return f"{self.function.__module__}.{self.function.__qualname__}"

    @cached_property
    def interface(self) -> str:
        """All that a caller of a unit depends on."""
        defaults = [(p.name, p.default) for p in self.signature.parameters.values()]
        return f"{self.symbol}{defaults}{[*map(_kind_text, (*self.arguments, self.result))]}"


def routine_of(value: Any) -> Routine | None:
    return vars(value).get("routine") if isinstance(value, FunctionType) else None


class Plan:
    """The units of a kernel, for arguments of certain kinds."""

    def __init__(self, kernel: Routine, kinds: tuple[Kind, ...]) -> None:
        self.kernel, self.kinds = kernel, kinds
        #: Every routine that the kernel reaches, and a digest of all that its code depends on.
        self.digests: dict[Routine, str] = {}
        self._waiting, self._within = [kernel], set[Any]()
        while self._waiting:
            self._digest(self._waiting.pop())
        #: By key, longest first. The kernel's own unit holds the entry that Python calls.
        self.units = {
            digest(_toolchain(), self.digests[r], self._describe(kinds) * (r is kernel)): r
            for r in sorted(self.digests, key=lambda r: -len(r.function.__code__.co_code))
            if r.is_unit or r is kernel
        }
        self.key = digest(*sorted(self.units))

    def _digest(self, routine: Routine) -> str:
        if routine not in self.digests:
            self.digests[routine] = routine.symbol  # In case it calls itself.
            body = self._body(routine.generate or routine.function)
            self.digests[routine] = digest(routine.interface, routine.inlining, body)
        return self.digests[routine]

    def _body(self, function: Any) -> str:
        """A function's code, and the values that it takes from around it."""
        if function in self._within:
            return str(function.__qualname__)
        self._within.add(function)
        codes = list(_nested(function.__code__))
        attributes = sorted({name for code in codes for name in code.co_names})
        values = [function.__globals__.get(n) for code in codes for n in _global_names(code)]
        values += [cell.cell_contents for cell in function.__closure__ or ()]
        values += [function.__defaults__, function.__kwdefaults__]
        for code in codes:
            constants = [c for c in code.co_consts if not isinstance(c, CodeType)]
            values.append((code.co_code, code.co_names, code.co_exceptiontable, constants))
        for value in values:  # It grows as we go, to follow a.b.c.
            if isinstance(value, ModuleType) and _is_ours(value.__name__):
                found = [vars(value)[name] for name in attributes if name in vars(value)]
                values += [new for new in found if not any(new is old for old in values)]
        text = digest(*map(self._describe, values))
        self._within.remove(function)
        return text

    def _describe(self, value: Any) -> str:
        if routine := routine_of(value):
            if not routine.is_unit:
                return self._digest(routine)
            self._waiting.append(routine)
            return routine.interface
        if value is None or isinstance(value, (int, float, complex, str, bytes, np.generic)):
            return repr(value)
        if isinstance(value, (tuple, list)):
            return f"{getattr(value, '_fields', '')}{[*map(self._describe, value)]}"
        if isinstance(value, frozenset):
            return str(sorted(map(self._describe, value)))
        if isinstance(value, dict):
            return self._describe(list(value.items()))
        if isinstance(value, np.ndarray):
            return digest(str((value.dtype, value.shape)), value.tobytes().hex())
        if isinstance(value, TupleKind):
            return self._describe((value.items, value.named))
        if isinstance(value, enum.EnumMeta):
            return str(list[Any](value))
        if isinstance(value, type):
            return f"{value.__qualname__}{getattr(value, '_fields', '')}"
        # What numba's own decorators and functools' wrap.
        function = getattr(value, "__dict__", {}).get("__wrapped__", value)
        if isinstance(function, FunctionType) and _is_ours(function.__module__):
            return self._body(function)
        return getattr(value, "__name__", None) or repr(value)


def digest(*parts: str) -> str:
    return hashlib.sha256("\0".join(parts).encode()).hexdigest()[:24]


@cache
def _kind_text(kind: Kind) -> str:
    return str(kind)  # NumPy is slow to print a record's dtype.


@cache
def _toolchain() -> str:
    libraries = map(version, ("numba", "llvmlite", "numpy"))
    return digest(*_SOURCES, *libraries, sys.version, sys.platform, str(CHECKED))


def _is_ours(module: str) -> bool:
    return module.partition(".")[0] == "navcore"


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _global_names(code: CodeType) -> list[str]:
    """`dis.get_instructions` would tell the same, and add a third of a second to every start."""
    names, high = dict[str, None](), 0
    for operation, low in zip(code.co_code[::2], code.co_code[1::2], strict=True):
        if operation == _LOAD_GLOBAL:
            names[code.co_names[(high | low) >> 1]] = None
        high = (high | low) << 8 if operation == dis.EXTENDED_ARG else 0
    return list(names)


# Read now, since the files may be replaced while this process runs.
_SOURCES = [(Path(__file__).parent / name).read_text("utf-8") for name in _TOOLCHAIN]
