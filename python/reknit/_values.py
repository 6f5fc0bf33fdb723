"""The terms that Python has no value for, and the rarer cases of the extension's conversions."""

import dataclasses
import sys
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from . import _native

CONSTANTS = {"True": True, "False": False, "None": None}
EXACT_IN_A_FLOAT = 2**53


class Agent:
    """An agent and what its auxiliary ports hold: `Agent("S", Agent("Z"))` is `S(Z)`, and prints so."""

    __slots__ = __match_args__ = ("name", "ports")
    name: str
    ports: tuple[Any, ...]

    def __init__(self, name: str, *ports: object) -> None:
        object.__setattr__(self, "name", name)
        object.__setattr__(self, "ports", ports)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("an Agent cannot be changed")

    def __reduce__(self) -> tuple[Any, ...]:
        return Agent, (self.name, *self.ports)

    def __eq__(self, other: object) -> bool:
        return _native.same(self, other) if isinstance(other, Agent) else NotImplemented

    def __hash__(self) -> int:
        return _native.digest(self)

    def __repr__(self) -> str:
        try:
            return _native.show(self)
        except (TypeError, ValueError, OverflowError):
            return f"Agent({', '.join(map(repr, (self.name, *self.ports)))})"


@dataclass(frozen=True)
class Name:
    """One end of a wire. Twice in one net it is a wire; once, it is a name of the session."""

    name: str


@dataclass(frozen=True)
class Function:
    """`%name`: an agent as a function, as `list.map` takes it."""

    name: str


@dataclass(frozen=True)
class OpenList:
    """`a:b:tail`, where the tail is no list."""

    items: tuple[Any, ...]
    tail: Any


def take_apart(value: Any) -> tuple[str, str, Iterable[object]]:
    """The kind, the name and the parts of a value. A tuple of one part stands for that part."""
    match value:
        case Agent():
            return "agent", value.name, value.ports
        case None | True | False:
            return "agent", str(value), ()
        case Name():
            return "name", value.name, ()
        case Function():
            return "function", value.name, ()
        case OpenList():
            return "open list", "", (*value.items, value.tail)
        case int():
            return "tuple", "", (int(value),)
        case float():
            return "tuple", "", (float(value),)
        case str():
            return "list", "", map(ord, value)
        case tuple():
            return "tuple", "", value
        case list() | range() | bytes() | bytearray():
            return "list", "", value
        case Mapping():
            return "list", "", value.items()
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return "agent", type(value).__name__, [getattr(value, field.name) for field in dataclasses.fields(value)]
    # A program that has not imported numpy has no arrays, and need not wait for it.
    numpy = sys.modules.get("numpy")
    if numpy and isinstance(value, numpy.ndarray | numpy.generic) and value.dtype.kind in "biufUSO":
        plain = numpy.asarray(value)
        if plain.dtype.kind == "f":
            plain = plain.astype(float, copy=False)
        if plain.ndim == 0:
            return "tuple", "", (plain.item(),)
        return "array", "", plain.tolist() if plain.ndim == 1 else plain
    raise TypeError(f"Reknit has no term for a value of the type {type(value).__name__}")


def make_agent(name: str, ports: list[object]) -> object:
    return Agent(name, *ports) if ports or name not in CONSTANTS else CONSTANTS[name]


def make_array(items: list[Any]) -> Any:
    """An array of numbers if that loses nothing, with one more dimension for equal rows, and else of objects."""
    import numpy

    kinds = set(map(type, items))
    if kinds == {int} or kinds == {bool}:
        return numpy.array(items, dtype=numpy.int64 if int in kinds else bool)
    if kinds <= {int, float} and (
        int not in kinds or all(type(x) is float or abs(x) <= EXACT_IN_A_FLOAT for x in items)
    ):
        return numpy.array(items, dtype=float)
    is_block = kinds == {numpy.ndarray} and len({(row.shape, row.dtype) for row in items}) == 1
    # No numpy has fewer dimensions to give.
    if is_block and items[0].ndim < 32:
        return numpy.stack(items)
    return numpy.fromiter(items, dtype=object, count=len(items))
