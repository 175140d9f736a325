"""The decorators that compile kernels.

Kernels never allocate: Python hands them their arrays. That lets numba's reference counting be switched off, which
would otherwise cost more than the work in a small helper, and it halves the compile time.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable

from dueline.solver.compiling.cache import KernelCache
from dueline.solver.compiling.linking import HelperCompiler, KernelCompiler, OutlinedCompiler
from dueline.solver.compiling.records import Row, Table

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """An entry point, called from Python. It is cached on disk and runs without the GIL."""
    dispatcher: Any = numba.njit(nogil=True, pipeline_class=KernelCompiler, **_OPTIONS)(function)
    dispatcher._cache = KernelCache(function)  # What `cache=True` does, with numba's own class.
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """A function for kernels to call. Called from Python, it runs as plain Python."""
    return register_jitable(pipeline_class=HelperCompiler, **_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """A helper for inner loops, where passing a tuple of arrays would cost more than the work."""
    return register_jitable(forceinline=True, pipeline_class=HelperCompiler, **_OPTIONS)(function)


def outlined(function: Function) -> Function:
    """A large helper, of which a kernel gets one small copy. It takes tuples of arrays `by_reference`."""
    return register_jitable(forceinline=False, pipeline_class=OutlinedCompiler, **_OPTIONS)(function)


@inlined
def at(table: Table[Row], index: int) -> Row:
    """`table[index]` for an inner loop, without the check for an index that counts from the end."""
    return table[np.uint64(index)]
