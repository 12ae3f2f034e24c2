"""How kernels are compiled.

Kernels allocate nothing: every array comes from Python. That lets them run without numba's reference
counting, which would otherwise cost more than the scheduling rules themselves.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event, types
from numba.extending import intrinsic, overload, register_jitable
from numpy.typing import NDArray

from precast_workers.engine.runtime.kernel_cache import KernelCache
from precast_workers.engine.runtime.pieces import PieceCompiler

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
#: A plan: each plant's entries (see `line/rows.py`) plus 1, and a 0 after each plant.
Permutation = Ints
#: An address inside an `Ints` array. It is indexed like one, but a negative index reaches backwards.
Pointer = Any

#: Makes a plain 64-bit integer. Numba compiles a function anew for each literal that it is passed.
as_int64 = cast("Callable[[Any], int]", np.int64)

_Function = TypeVar("_Function", bound=Callable[..., Any])
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_PIECE = {"pipeline_class": PieceCompiler, "no_cpython_wrapper": True, **_OPTIONS}


def kernel(function: _Function) -> _Function:
    """An entry point from Python: cached on disk, and running without the GIL."""
    dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)
    return cast(_Function, dispatcher)


def inlined(function: _Function) -> _Function:
    """A piece of a hot loop."""
    return cast(_Function, numba.njit(forceinline=True, **_PIECE)(function))


def called(function: _Function) -> _Function:
    """A piece of a kernel that is off the hot path."""
    return cast(_Function, numba.njit(**_PIECE)(function))


def shared(function: _Function) -> _Function:
    """A piece of a hot loop that Python calls too."""
    return cast(_Function, register_jitable(forceinline=True, **_PIECE)(function))


def by_type(*variants: Callable[..., Any]) -> Callable[..., Any]:
    """One inlined function out of several. The compiler picks by the class of the first argument."""
    functions = [cast(Any, variant).py_func for variant in variants]
    by_class = {next(iter(function.__annotations__.values())): function for function in functions}

    def chosen(first: Any, *rest: Any) -> Any:
        """Never runs, but a fingerprint finds the variants through it."""
        return by_class[type(first)](first, *rest)

    overload(chosen, jit_options={"forceinline": True, **_PIECE}, strict=False)(
        lambda first, *rest: by_class[first.instance_class]
    )
    return chosen


@contextmanager
def announcing_compilation(announce: Callable[[], None] | None) -> Iterator[None]:
    pending = [announce] if announce else []

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: Any) -> None:
            while pending:
                pending.pop()()

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:run_pass", Listener()):
        yield


def as_ints(values: object) -> Ints:
    return np.array(values, np.int64)


if TYPE_CHECKING:

    def pointer(array: Ints | Pointer, offset: int) -> Pointer: ...

    def likely(condition: bool) -> bool: ...

    def either(condition: bool, if_true: int, if_false: int) -> int: ...

    def opaque(index: int) -> int: ...

else:

    @intrinsic
    def pointer(typing_context, array, offset):
        """The address `offset` items into a contiguous array, or past another address.

        Indexing an array checks for a negative index each time; an address does not.
        """

        def generate(context, builder, signature, arguments):
            base = arguments[0]
            if isinstance(array, types.Array):
                base = context.make_array(array)(context, builder, base).data
            return cgutils.gep(builder, base, arguments[1])

        return types.CPointer(array.dtype)(array, types.intp), generate

    @intrinsic
    def likely(typing_context, condition):
        """`condition`, with a hint that lets the compiler move the other case out of the way."""

        def generate(context, builder, signature, arguments):
            bit = arguments[0].type
            expect = builder.module.declare_intrinsic("llvm.expect", [bit], ir.FunctionType(bit, [bit, bit]))
            return builder.call(expect, [arguments[0], cgutils.true_bit])

        return types.boolean(types.boolean), generate

    @intrinsic
    def either(typing_context, condition, if_true, if_false):
        """A choice without a branch, for conditions that a processor cannot guess."""

        def generate(context, builder, signature, arguments):
            choice = builder.select(*arguments)
            choice.set_metadata("unpredictable", builder.module.add_metadata([]))
            return choice

        return types.int64(types.boolean, types.int64, types.int64), generate

    @intrinsic
    def opaque(typing_context, index):
        """`index`, hidden from the compiler, which would else vectorise a loop of two or three turns."""

        def generate(context, builder, signature, arguments):
            word = arguments[0].type
            return builder.asm(ir.FunctionType(word, [word]), "", "=r,0", arguments, side_effect=False)

        return types.int64(types.int64), generate


@inlined
def copy(source: Pointer, target: Pointer, count: int) -> None:
    for index in range(count):
        target[index] = source[index]


@inlined
def of_plant(array: Ints | Floats, plant: int) -> Pointer:
    """The address of a plant's share of an array that is indexed by plant first."""
    return pointer(array, plant * (array.strides[0] >> 3))
