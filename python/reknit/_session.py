"""Rules, names and a net that live from call to call."""

import inspect
import json
import os
import warnings
import weakref
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeVar, overload

from . import _native
from ._errors import Error, InvalidError, ProgramWarning, ReductionError
from ._hints import read
from ._program import Program
from ._reports import Report, Stats, make_report, make_stats
from ._values import Agent, Name

if TYPE_CHECKING:
    from ._native import _Told

T = TypeVar("T")
Host = TypeVar("Host", bound=Callable[..., object])


class Session:
    """Rules, names and a net, with an engine of their own. The defaults are those of `reknit run`, without effects.

    `max_interactions` and `max_seconds` hold for each call, and may be changed between calls. `threads=0` is all
    cores, and `max_memory` is in bytes. A session serves one call at a time, and releases Python's lock for it.
    """

    def __init__(
        self,
        *,
        engine: Literal["native", "reference"] = "native",
        strategy: Literal["fast", "space", "weak"] = "fast",
        threads: int = 0,
        seed: int = 0,
        max_interactions: int | None = None,
        max_seconds: float | None = None,
        max_memory: int | None = None,
        count_memory: bool = False,
        wrap_overflow: bool = False,
        effects: bool = False,
        arguments: Sequence[str] = (),
    ) -> None:
        self._native = _native.Session(
            {
                "engine": engine,
                "strategy": strategy,
                "threads": threads,
                "seed": seed,
                "max_memory": max_memory,
                "count_memory": count_memory,
                "wrap_overflow": wrap_overflow,
                "effects": effects,
                "arguments": arguments,
            }
        )
        self.max_interactions = max_interactions
        self.max_seconds = max_seconds
        self.stats = Stats(0, 0.0, None)
        """The counts of the last net, also if it was stopped."""
        self._texts: list[str] = []
        self._constants: dict[str, int | float] = {}
        # The extension holds them weakly, so that the collector sees a function that refers to its session.
        self._hosts: list[object] = []

    def load(self, text: str) -> Report:
        """Checks a text and runs its statements: rules, nets and commands."""
        return self._load(text, lambda: self._native.load(text, self._limits))

    def load_file(self, path: str | os.PathLike[str]) -> Report:
        """The same as `load`, for a file."""
        use = f"use {json.dumps(os.path.abspath(path), ensure_ascii=False)};"
        return self._load(use, lambda: self._native.load_file(path, self._limits))

    @overload
    def call(self, name: str, *inputs: object, outputs: int = 1, returns: type[T]) -> T: ...
    @overload
    def call(self, name: str, *inputs: object, outputs: int = 1, returns: object = Any) -> Any: ...
    def call(self, name: str, *inputs: object, outputs: int = 1, returns: object = Any) -> Any:
        """Reduces `r << name(inputs)`, and gives `r`, read by the hint `returns`. Several outputs make a tuple."""
        if not inputs or outputs < 0:
            raise TypeError("a call has at least one input, and no fewer than 0 outputs")
        names = [f"output'{number}" for number in range(outputs)]
        *ports, principal = inputs
        if name == "Append":
            principal, *ports = inputs
        elif name == "Merger":
            principal, ports = inputs, []
        results = self._reduce([(Agent(name, *map(Name, names), *ports), principal)], names)
        if len(results) < outputs:
            raise ReductionError(f"the call of `{name}` has ended, and nothing has reached its output", "NoResult")
        return read(results[0] if outputs == 1 else tuple(results), returns)

    def reduce(self, *equations: tuple[object, object]) -> Stats:
        """Adds the net of these pairs `(left, right)`, and reduces. A `Name` that occurs once is the session's."""
        self._reduce(equations, [])
        return self.stats

    @overload
    def get(self, name: str, returns: type[T]) -> T: ...
    @overload
    def get(self, name: str, returns: object = Any) -> Any: ...
    def get(self, name: str, returns: object = Any) -> Any:
        """A copy of what a name holds. It is a `KeyError` if there is no such name, or nothing has reached it."""
        return read(self._native.get(name, False), returns)

    @overload
    def take(self, name: str, returns: type[T]) -> T: ...
    @overload
    def take(self, name: str, returns: object = Any) -> Any: ...
    def take(self, name: str, returns: object = Any) -> Any:
        """The same as `get`, but the name and its term are freed."""
        return read(self._native.get(name, True), returns)

    def put(self, name: str, value: object) -> None:
        """Reduces `name ~ value`, so that a later text can use the value."""
        self.reduce((Name(name), value))

    @property
    def names(self) -> list[str]:
        """The live names, oldest first."""
        return self._native.names()

    def set_constant(self, name: str, value: int) -> None:
        """Sets a constant for the texts loaded from now on. It wins over a `const`."""
        self._native.set_constant(name, value)
        self._constants[name] = value

    def define(self, function: Host, name: str | None = None, inputs: int | None = None) -> Host:
        """Makes an agent of a function, and serves as a decorator. Its inputs are read by its type hints.

        The inputs are the positional parameters without a default, unless `inputs` counts them. It may be called on
        any of the session's threads, in any order.
        """
        try:
            parameters = list(inspect.signature(function, eval_str=True).parameters.values())
        except ValueError:
            if inputs is None:
                raise TypeError(f"{function!r} has no signature: say how many `inputs` it takes") from None
            parameters = []
        positional = [one for one in parameters if one.kind in (one.POSITIONAL_ONLY, one.POSITIONAL_OR_KEYWORD)]
        count = sum(one.default is one.empty for one in positional) if inputs is None else inputs
        hints = [Any if one.annotation is one.empty else one.annotation for one in positional] + [Any] * count

        def host(values: list[Any]) -> object:
            return function(*map(read, values, hints))

        self._native.define(name or function.__name__, count, weakref.proxy(host))
        self._hosts.append(host)
        return function

    def interrupt(self) -> None:
        """From another thread, ends the running call with `InterruptError`, or else the next one."""
        self._native.interrupt()

    @property
    def program(self) -> Program:
        """The texts loaded so far, to draw, trace, explain or prove."""
        return Program("\n".join(self._texts), self._constants)

    @property
    def _limits(self) -> tuple[int | None, float | None]:
        return self.max_interactions, self.max_seconds

    def _note(self, report: Report) -> None:
        self.stats = report.nets[-1] if report.nets else self.stats

    def _load(self, text: str, run: Callable[[], "_Told"]) -> Report:
        try:
            report = make_report(run())
        except Error as error:
            self._note(error.report)
            if not isinstance(error, InvalidError):
                self._texts.append(text)
            raise
        self._note(report)
        self._texts.append(text)
        for warning in report.warnings:
            warnings.warn(warning.removeprefix("warning: ").rstrip(), ProgramWarning, stacklevel=3)
        return report

    def _reduce(self, equations: Sequence[tuple[object, object]], outputs: list[str]) -> list[Any]:
        try:
            counts, results = self._native.reduce(equations, outputs, self._limits)
        except Error as error:
            self._note(error.report)
            raise
        self.stats = make_stats(counts)
        return results
