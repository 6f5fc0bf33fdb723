"""Pictures and proofs of a text. The wheel's own `reknit` command makes them."""

import functools
import importlib.metadata
import json
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from ._errors import Error, InvalidError, LimitError, ReductionError
from ._shown import Explanation, Page, Picture, Proof

STATUS_OF_A_LIMIT = 3


@functools.cache
def command() -> str:
    """It is not looked for on the path, which may have another version or none."""
    for file in importlib.metadata.files("reknit") or ():
        if file.name in ("reknit", "reknit.exe"):
            return str(file.locate())
    raise FileNotFoundError("the package `reknit` was installed without its command")


def flags(options: Mapping[str, object]) -> list[str]:
    """`max_steps=9` is `--max-steps=9`, True is a flag alone, a list repeats it, and a dict gives `KEY=VALUE`s."""
    words = []
    for name, given in options.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(given, Mapping):
            given = [f"{key}={value}" for key, value in given.items()]
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is not None and value is not False:
                words.append(flag if value is True else f"{flag}={value}")
    return words


class Program:
    """A text, to look at. Each method takes the flags of its subcommand as keywords, as in `draw(rule="A><S")`."""

    def __init__(self, text: str, constants: Mapping[str, int | float] | None = None) -> None:
        self.text = text
        self.constants = dict(constants or {})

    def draw(self, **options: object) -> Picture:
        """The rules and the nets, as `reknit draw` shows them."""
        return Picture(lambda suffix: self._file("draw", suffix, options))

    def steps(self, **options: object) -> Picture:
        """One picture for each step of the last net, as `reknit trace` makes them."""
        return Picture(lambda suffix: self._file("trace", suffix, options))

    def trace(self, **options: object) -> Page:
        """The page of `reknit trace`, which plays the steps of the last net."""
        return Page(self._file("trace", ".html", options))

    def explain(self, **options: object) -> Explanation:
        """What each rule reuses, as `reknit explain` tells it. `match=True` adds the paper's scores."""
        return Explanation(self._text("explain", options), self._json("explain", options)["rules"])

    def prove(self, *, layout: Literal["sized", "fixed"] = "sized", details: bool = False) -> Proof:
        """The verdict on each function, as `reknit check --in-place` gives it."""
        options = {"in_place": True, "layout": layout}
        lines = self._text("check", {**options, "details": details}).splitlines(keepends=True)
        text = "".join(line for line in lines if not line.startswith("`--entry"))
        return Proof(text, self._json("check", options)["agents"])

    def _run(self, subcommand: str, options: Mapping[str, object]) -> subprocess.CompletedProcess[str]:
        constants = [f"-d{name}={value}" for name, value in self.constants.items()]
        words = [command(), subcommand, "-", *constants, *flags(options)]
        return subprocess.run(words, input=self.text, capture_output=True, encoding="utf-8", check=False)

    def _text(self, subcommand: str, options: Mapping[str, object]) -> str:
        done = self._run(subcommand, options)
        if done.returncode != 0:
            raise failure(done)
        return done.stdout.replace("<stdin>:", "line ")

    def _json(self, subcommand: str, options: Mapping[str, object]) -> Any:
        return json.loads(self._text(subcommand, {**options, "json": True}))

    def _file(self, subcommand: str, suffix: str, options: Mapping[str, object]) -> str:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "picture" + suffix)
            done = self._run(subcommand, {**options, "output": path})
            # The trace of a net that fails shows how it came to that.
            if not path.exists() or done.returncode not in (0, 1):
                raise failure(done)
            return path.read_text(encoding="utf-8")


def failure(done: subprocess.CompletedProcess[str]) -> Error:
    message = done.stderr.replace("<stdin>", "<text>").strip()
    if done.returncode == STATUS_OF_A_LIMIT:
        return LimitError(message, "MemoryLimit" if "out of memory" in message else "InteractionLimit")
    return ReductionError(message, "NoResult") if "while reducing" in message else InvalidError(message)
