"""Reads a result by a type hint. Only a hint can tell a text from a list of integers."""

import dataclasses
import functools
import types
import typing
from collections.abc import Generator, Iterable
from itertools import repeat
from typing import Any

from ._values import Agent

# Yields a part with its hint, and is sent what that part becomes.
Reader = Generator[tuple[Any, Any], Any, Any]


class MismatchError(TypeError):
    pass


def read(value: Any, hint: Any) -> Any:
    """The readers are on a stack of their own, so a value may be of any depth."""
    if hint is Any:
        return value
    stack = [reader(value, hint)]
    answer: Any = None
    mismatch: MismatchError | None = None
    while stack:
        try:
            part = stack[-1].throw(mismatch) if mismatch else stack[-1].send(answer)
            stack.append(reader(*part))
            answer, mismatch = None, None
        except StopIteration as done:
            stack.pop()
            answer, mismatch = done.value, None
        except MismatchError as error:
            stack.pop()
            mismatch = error.with_traceback(None)
    if mismatch:
        raise TypeError(*mismatch.args)
    return answer


@functools.cache
def field_hints(kind: type) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    return {field.name: hints[field.name] for field in dataclasses.fields(kind)}


def stands_for(kind: type, agent: Agent) -> bool:
    """A module's agent has the module's name in front."""
    is_namesake = dataclasses.is_dataclass(kind) and agent.name.rpartition(".")[2] == kind.__name__
    return is_namesake and len(agent.ports) == len(field_hints(kind))


def each(values: Iterable[Any], hints: Iterable[Any]) -> Reader:
    results = []
    for value, hint in zip(values, hints, strict=False):
        results.append(value if hint is Any or hint is type(value) else (yield value, hint))
    return results


def reader(value: Any, hint: Any) -> Reader:
    # An alias that `type` has made may be recursive.
    hint = getattr(hint, "__value__", hint)
    kind, parts = typing.get_origin(hint) or hint, typing.get_args(hint)
    if kind is None:
        kind = types.NoneType
    if kind in (Any, object):
        return value
    if kind in (typing.Union, types.UnionType):
        for part in parts:
            try:
                return (yield value, part)
            except MismatchError:
                continue
    elif kind in (str, bytes) and isinstance(value, list) and set(map(type, value)) <= {int}:
        try:
            return "".join(map(chr, value)) if kind is str else bytes(value)
        except (ValueError, OverflowError):
            pass
    elif kind in (float, bool) and type(value) is int and (kind is float or value in (0, 1)):
        return kind(value)
    elif kind is list and (isinstance(value, list) or hasattr(value, "tolist")):
        items = value if isinstance(value, list) else value.tolist()
        return (yield from each(items, repeat(parts[0] if parts else Any)))
    elif kind is dict and isinstance(value, list):
        return dict((yield from each(value, repeat(types.GenericAlias(tuple, parts or (Any, Any))))))
    elif kind is tuple and parts and isinstance(value, tuple):
        if parts[-1] is ... or len(parts) == len(value):
            return tuple((yield from each(value, repeat(parts[0]) if parts[-1] is ... else parts)))
    elif not isinstance(kind, type):
        raise TypeError(f"a result cannot be read as {hint}")
    elif isinstance(value, kind):
        return value
    elif isinstance(value, Agent) and stands_for(kind, value):
        ports = yield from each(value.ports, field_hints(kind).values())
        return kind(**dict(zip(field_hints(kind), ports, strict=True)))
    found = f"the agent `{value.name}`" if isinstance(value, Agent) else f"a value of the type {type(value).__name__}"
    raise MismatchError(f"expected {hint.__name__ if type(hint) is type else hint}, but Reknit gave {found}")
