# mypy: disallow-subclassing-any=False, disallow-untyped-calls=False, disallow-untyped-decorators=False
"""Lets kernels pass a named tuple of arrays as one pointer.

numba passes such a tuple as seven words for each array. LLVM then finds every call dearer than its callee, inlines them
all, and can take hours over the result.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.datamodel import models
from numba.core.typing.templates import AttributeTemplate
from numba.extending import infer_getattr, lower_builtin, lower_getattr_generic, register_model, type_callable

Arrays = TypeVar("Arrays")


def by_reference(arrays: Arrays) -> Arrays:
    """It reads like the tuple, and is good until the function that made it returns."""
    return arrays


class _Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"reference({target})")

    @property
    def key(self) -> Any:
        return self.target

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.target.instance_class.__name__, ()

    def field(self, name: str) -> Any:
        kind = self.target[self.target.fields.index(name)]
        return _Reference(kind) if isinstance(kind, types.BaseNamedTuple) else kind


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:  # type: ignore[override]
        return kind.field(name)


@lower_getattr_generic(_Reference)
def _read_field(_: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name))
    return field if isinstance(kind.field(name), _Reference) else builder.load(field)


@type_callable(by_reference)
def _type_reference(_: Any) -> Callable[[Any], _Reference]:
    return lambda arrays: _Reference(arrays)


@lower_builtin(by_reference, types.BaseNamedTuple)
def _make_reference(_: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])
