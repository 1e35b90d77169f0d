"""Handing a NamedTuple of arrays from a kernel to its helpers by address.

Numba passes each array as seven or more numbers, so a call with fifty arrays has hundreds of
arguments, and most of the compile time goes to them. The helpers are merged into the kernel, so
the machine code is the same either way.
"""

from collections.abc import Callable
from typing import Any, TypeVar

from numba import extending, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate

Named = TypeVar("Named", bound=tuple)


def by_address(arrays: Named) -> Named:
    """In a kernel, a stand-in with the same attributes. It cannot be unpacked or returned."""
    return arrays


class _Address(types.Type):
    def __init__(self, of: Any) -> None:
        self.of = of
        super().__init__(f"&{of.instance_class.__name__}")

    @property
    def key(self) -> Any:
        return self.of

    def member(self, name: str) -> Any:
        member = self.of[self.of.fields.index(name)]
        return _Address(member) if isinstance(member, types.NamedTuple) else member


@extending.register_model(_Address)
class _Pointer(extending.models.PrimitiveModel):
    def __init__(self, models: Any, address: _Address) -> None:
        super().__init__(models, address, models.lookup(address.of).get_value_type().as_pointer())


@extending.infer_getattr
class _Members(AttributeTemplate):
    key = _Address

    def generic_resolve(self, address: _Address, name: str) -> Any:
        return address.member(name) if name in address.of.fields else None


@extending.lower_getattr_generic(_Address)
def _member(context: Any, builder: Any, address: _Address, pointer: Any, name: str) -> Any:
    place = cgutils.gep_inbounds(builder, pointer, 0, address.of.fields.index(name))
    return place if isinstance(address.member(name), _Address) else builder.load(place)


@extending.type_callable(by_address)
def _type_of_call(context: Any) -> Callable[[Any], _Address]:
    return lambda arrays: _Address(arrays)


@extending.lower_builtin(by_address, types.BaseNamedTuple)
def _stored(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return cgutils.alloca_once_value(builder, arguments[0])
