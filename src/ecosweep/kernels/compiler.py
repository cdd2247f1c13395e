"""Drives numba, and spares it the work that a kernel has no use for.

Left to itself, numba would take every helper through some twenty passes, optimise it and make
machine code of it, all to be thrown away once the helper is inlined. All that depends on
numba's internals is here and in the two modules on lanes. Without those passes, a variable
must keep one type throughout its function.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from numba import njit, types
from numba.core import compiler, config, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_machinery import PassManager
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin

from ecosweep.errors import InputError

_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    untyped_passes.DeadBranchPrune,  # what a model does not have is not typed
    untyped_passes.GenericRewrites,  # constant indices into tuples
    typed_passes.NopythonTypeInference,
    typed_passes.IRLegalization,
    typed_passes.AnnotateTypes,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


class _FewPasses(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        manager = PassManager("kernel")
        for each in _PASSES:
            manager.add_pass(each, each.name())
        manager.finalize()
        return [manager]


class _ForInlining(JITCodeLibrary):
    """Stays LLVM's intermediate code, to be optimised as part of its caller."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


# Marks an entry point. It cannot allocate, which spares it all reference counting.
compiled = njit(
    cache=True,
    nogil=True,
    pipeline_class=_FewPasses,
    error_model="numpy",
    no_cfunc_wrapper=True,
    _nrt=False,
)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a helper, which compiled code may call with positional arguments."""
    return _helper(function, inline=True)


def outlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """Mark a large helper that is seldom called, and so is compiled once for all its callers."""
    return _helper(function, inline=False)


def _helper(function: Callable[..., Any], *, inline: bool) -> Callable[..., Any]:
    @cache
    def specialised(kinds: tuple[Any, ...]) -> Any:
        flags = compiler.Flags()
        flags.forceinline, flags.no_compile = inline, True
        flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.error_model = "numpy"
        contexts = cpu_target.typing_context, cpu_target.target_context
        library = _ForInlining(contexts[1].codegen(), function.__name__)
        return compiler.compile_extra(
            *contexts, function, kinds, None, flags, {}, library, _FewPasses
        )

    class Typing(AbstractTemplate):
        key = staticmethod(function)

        def generic(self, kinds: Any, _: Any) -> Any:
            return specialised(tuple(map(types.unliteral, kinds))).signature

    @lower_builtin(function, types.VarArg(types.Any))
    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        result = specialised(tuple(signature.args))
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, values)

    infer_global(function, types.Function(Typing))
    return function


@contextmanager
def cached_beside_source() -> Iterator[None]:
    """Entry points that are defined within keep their machine code where it has a checksum,
    whatever NUMBA_CACHE_DIR says."""
    if config.DISABLE_JIT:
        raise InputError("ecosweep cannot run without numba's compiler. Unset NUMBA_DISABLE_JIT.")
    chosen, config.CACHE_DIR = config.CACHE_DIR, ""
    try:
        yield
    finally:
        config.CACHE_DIR = chosen


def load_or_compile(entry: Any, signature: tuple[Any, ...]) -> bool:
    """Make an entry point callable with these types, and say whether it had to be compiled."""
    # numba's own way to its cache first imports all that it can compile, for half a second a job.
    stored = entry._cache._load_overload(signature, entry.targetctx)
    if stored is not None:
        entry.add_overload(stored)
    else:
        # The compiler makes so many objects that the collector would scan the heap over and over.
        collecting = gc.isenabled()
        gc.disable()
        try:
            entry.compile(signature)
        finally:
            if collecting:
                gc.enable()
    entry.disable_compile()
    return stored is None
