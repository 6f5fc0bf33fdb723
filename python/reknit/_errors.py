"""Why a call failed."""

from typing import TYPE_CHECKING

from ._reports import Report, make_report

if TYPE_CHECKING:
    from ._native import _Told


class Error(Exception):
    """A call that failed or was stopped. It reads as on the command line, with the source line.

    `kind` is the name of Rust's `ErrorKind`, or "TimeLimit", or "NoResult". `report` has what was printed and counted
    before. The session can be used again.
    """

    kind: str = ""
    report: Report = Report()

    def __init__(self, message: str, kind: str = "Invalid") -> None:
        super().__init__(message.removeprefix("error: "))
        self.kind = kind


class InvalidError(Error):
    """A text or a net is not valid, or a file cannot be read. Nothing has run."""


class ReductionError(Error):
    """A fault while reducing, such as a pair without a rule."""


class HostError(ReductionError):
    """A host function has raised the exception in `__cause__`."""


class LimitError(Error):
    """The limit on interactions, memory or time was reached."""


class InterruptError(Error):
    """`Session.interrupt` has ended the call."""


class ExitError(Error):
    """The program has called `io.exit` with this `status`."""

    status: int = 0


class ProgramWarning(UserWarning):
    """A warning about a program."""


CLASSES: dict[str, type[Error]] = {
    "Io": InvalidError,
    "Invalid": InvalidError,
    "Host": HostError,
    "InteractionLimit": LimitError,
    "MemoryLimit": LimitError,
    "TimeLimit": LimitError,
    "Interrupted": InterruptError,
    "Exited": ExitError,
}


def make_error(kind: str, message: str, told: "_Told", status: int | None) -> Error:
    error = CLASSES.get(kind, ReductionError)(message, kind)
    error.report = make_report(told)
    if isinstance(error, ExitError):
        error.status = status or 0
    return error
