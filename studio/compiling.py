"""numba's compiler, without the work that kernels don't need.

Left alone, it optimises each function three times and makes machine code of it, and then again inside each caller.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any

import llvmlite.binding as llvm
from numba.core import compiler
from numba.core.codegen import JITCodeLibrary
from numba.core.cpu import FastMathOptions
from numba.extending import intrinsic

# Sums may be reordered, so that they vectorise, but NaN keeps its meaning.
FAST_MATH = {"reassoc", "contract", "nsz"}


class _Whole(JITCodeLibrary):
    """A kernel, with its own copy of all that it calls: it then rounds alike whether fresh or from the cache."""

    def add_ir_module(self, ir_module: Any) -> None:
        for function in ir_module.functions:
            if function.name.startswith("_ZN7cpython") and not function.is_declaration:  # it only unpacks the arguments
                function.attributes.add("noinline")
                function.attributes.add("optnone")
        super().add_ir_module(ir_module)

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = "internal"
        self._optimise()

    def _optimise(self) -> None:
        super()._optimize_final_module()


class _Lean(_Whole):
    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimise(self) -> None:
        tuning = llvm.create_pipeline_tuning_options(speed_level=2)
        tuning.loop_vectorization = tuning.loop_unrolling = True
        tuning.loop_interleaving = tuning.slp_vectorization = False  # a short row would be mostly remainder
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)


class _Inner(_Lean):
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class KernelCompiler(compiler.Compiler):
    def compile_extra(self, func: Any) -> Any:
        kind = _Whole if self.state.flags.nrt else _Lean
        self.state.library = kind(self.state.targetctx.codegen(), func.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(func)


def inner(function: Callable[..., Any]) -> Any:
    """A function that only kernels call, and that is compiled only as a part of them. It can't make arrays."""

    @wraps(function)
    def typed(typing: Any, *arguments: Any) -> Any:
        from numba.core.registry import cpu_target

        flags: Any = compiler.Flags()
        flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
        flags.nrt, flags.error_model, flags.fastmath = False, "numpy", FastMathOptions(FAST_MATH)
        target = cpu_target.target_context
        library = _Inner(target.codegen(), function.__qualname__)
        made = compiler.compile_extra(typing, target, function, arguments, None, flags, {}, library)

        def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            context.add_linking_libs([library])
            return context.call_internal(builder, made.fndesc, signature, values)

        return made.signature, call

    names = "typing", *inspect.signature(function).parameters
    own = [inspect.Parameter(name, inspect.Parameter.POSITIONAL_OR_KEYWORD) for name in names]
    typed.__signature__ = inspect.Signature(own)  # type: ignore[attr-defined]
    return intrinsic(typed)
