"""LLVM's part: optimise bitcode, turn it into machine code, and load that."""

import os
import sys
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Any

import llvmlite.binding as llvm

from navcore.compiler import checking

ENTRY = "navcore_entry"
#: Held by whoever uses LLVM in this process.
LOCK = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=LOCK.acquire,
        after_in_parent=LOCK.release,
        after_in_child=LOCK._at_fork_reinit,  # type: ignore[attr-defined]
    )

# What x86-64-v3 adds to the baseline. Nearly every x86 processor since 2015 has it all.
_LEVEL_3 = ("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave")


@dataclass(frozen=True)
class Native:
    """The address of a function, which is good for as long as this object lives."""

    address: int
    owner: Any


@cache
def _host() -> tuple[str, str]:
    """The name and the features of this very processor."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system, such as Apple's.
        features = ""
    return llvm.get_host_cpu_name(), features


def processor() -> tuple[str, str]:
    """The name and the features of what we compile for.

    A family where possible, so that an image built on one machine is ready on another.
    """
    features = _host()[1].split(",")
    return ("x86-64-v3", "") if all(f"+{name}" in features for name in _LEVEL_3) else _host()


def _target(name: str, features: str) -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    placing = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(name, features, opt=2, reloc=placing, jit=True)


def _pass_builder(target: Any) -> Any:
    return llvm.create_pass_builder(target, llvm.create_pipeline_tuning_options(speed_level=2))


def simplified(module: Any) -> bytes:
    """The bitcode of a module, without the loads and stores that numba wraps each value in."""
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_instruction_combine_pass()
    passes.add_simplify_cfg_pass()
    passes.run(module, _pass_builder(_target(*processor())))
    return bytes(module.as_bitcode())


def link(units: Iterable[bytes]) -> bytes:
    """A kernel's machine code, after a line that names what it needs from outside."""
    with LOCK:
        target = _target(*processor())
        whole, *others = map(llvm.parse_bitcode, units)
        for module in others:
            whole.link_in(module)
        for value in (*whole.functions, *whole.global_variables):
            if not value.is_declaration and value.name != ENTRY:
                value.linkage = "internal"
        whole.verify()
        builder = _pass_builder(target)
        builder.getModulePassManager().run(whole, builder)
        values = (*whole.functions, *whole.global_variables)
        needs = [v.name for v in values if v.is_declaration and not v.name.startswith("llvm.")]
        return " ".join(needs).encode() + b"\n" + bytes(target.emit_object(whole))


def _supply(*, numbas_helpers: bool) -> None:
    """Tell LLVM of the functions that it would not find in the process by itself.

    Windows may have several C libraries loaded, and numba knows whose mathematics to take.
    """
    if numbas_helpers or sys.platform == "win32":
        from numba.core.registry import cpu_target

        cpu_target.target_context.refresh()


def load(linked: bytes) -> Native:
    """The entry of what `link` made."""
    needs, _, code = linked.partition(b"\n")
    _supply(numbas_helpers=b"numba" in needs or b"Py" in needs)
    with LOCK:
        llvm.add_symbol(checking.SYMBOL, checking.RANGES.ctypes.data)
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target(*processor()))
        engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        engine.finalize_object()
        return Native(engine.get_function_address(ENTRY), (engine, code))


def compile_now(module: Any, name: str) -> Native:
    """A function of a small module, as it is written, for this very processor."""
    _supply(numbas_helpers=False)
    with LOCK:
        target = _target(*_host())
        module.triple = llvm.get_process_triple()
        engine = llvm.create_mcjit_compiler(llvm.parse_assembly(str(module)), target)
        engine.finalize_object()
        return Native(engine.get_function_address(name), engine)
