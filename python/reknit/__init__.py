"""Interaction nets, compiled to machine code that rewrites them in place.

>>> session = Session()
>>> _ = session.load("use list;")
>>> session.call("list.sort", [3, 1.5, 2])
[1.5, 2, 3]

In Jupyter, `%load_ext reknit` adds the cell `%%reknit`.
"""

from typing import Any

from ._errors import (
    Error,
    ExitError,
    HostError,
    InterruptError,
    InvalidError,
    LimitError,
    ProgramWarning,
    ReductionError,
)
from ._native import __version__, show
from ._program import Program
from ._reports import MemoryStats, Report, Stats
from ._session import Session
from ._shown import Explanation, Page, Picture, Proof
from ._values import Agent, Function, Name, OpenList

__all__ = [
    "Agent",
    "Error",
    "ExitError",
    "Explanation",
    "Function",
    "HostError",
    "InterruptError",
    "InvalidError",
    "LimitError",
    "MemoryStats",
    "Name",
    "OpenList",
    "Page",
    "Picture",
    "Program",
    "ProgramWarning",
    "Proof",
    "ReductionError",
    "Report",
    "Session",
    "Stats",
    "__version__",
    "show",
]


# Tracebacks and pickles then have the public names.
for _name in __all__:
    if isinstance(_class := globals()[_name], type):
        _class.__module__ = __name__


def load_ipython_extension(shell: Any) -> None:
    """What `%load_ext reknit` calls."""
    from ._cell import register

    register(shell)
