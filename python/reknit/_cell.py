"""The cell `%%reknit`."""

import argparse
import shlex
import sys
import warnings
from typing import Any, NoReturn

from IPython.core.error import UsageError
from IPython.display import display

from ._errors import Error, ExitError, ProgramWarning
from ._reports import Report
from ._session import Session

VIEWS = {
    "draw": "show the rules and the nets",
    "steps": "show each step of the last net",
    "trace": "play the steps of the last net",
    "explain": "tell what each rule reuses",
    "prove": "show which functions are in place",
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}\n{self.format_usage()}")


PARSER = Parser(prog="%%reknit", description="Runs a Reknit program in a new session.", add_help=False)
PARSER.add_argument("--as", dest="keep", metavar="NAME", help="keep the session in this variable")
PARSER.add_argument("--in", dest="within", metavar="NAME", help="run in the session that this variable holds")
for view, meaning in VIEWS.items():
    PARSER.add_argument(f"--{view}", action="append_const", const=view, dest="views", help=meaning)


def tell(report: Report) -> None:
    print(report.output, end="")
    for warning in report.warnings:
        print(warning, file=sys.stderr)


def run(variables: dict[str, Any], line: str, cell: str) -> None:
    options = PARSER.parse_args(shlex.split(line))
    session = variables.get(options.within) if options.within else Session(effects=True)
    if not isinstance(session, Session):
        raise UsageError(f"`{options.within}` is no reknit.Session; `%%reknit --as {options.within}` makes one")
    if options.keep:
        variables[options.keep] = session
    with warnings.catch_warnings(action="ignore", category=ProgramWarning):
        try:
            tell(session.load(cell))
        except Error as error:
            tell(error.report)
            if not isinstance(error, ExitError) or error.status != 0:
                raise
    for view in options.views or ():
        display(getattr(session.program, view)())


def register(shell: Any) -> None:
    def reknit(line: str, cell: str) -> None:
        try:
            run(shell.user_ns, line, cell)
        except Error as error:
            # IPython shows this in place of a traceback, whose frames say nothing about the program.
            lines = f"error: {error}".splitlines()
            error._render_traceback_ = lambda: lines  # type: ignore[attr-defined]
            raise

    reknit.__doc__ = PARSER.format_help()
    shell.register_magic_function(reknit, "cell")
