"""Maturin's build of the wheel, with the `reknit` command put in first.

The command is a release build, unless the variable REKNIT names an executable.
"""

import json
import os
import shutil
import subprocess
from pathlib import Path
from typing import Any

import maturin

DATA = Path("wheel-data")


def command() -> str:
    if given := os.environ.get("REKNIT"):
        return given
    build = ["cargo", "build", "--locked", "--release", "-p", "reknit", "--message-format=json-render-diagnostics"]
    messages = subprocess.run(build, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    return str(next(path for line in messages if (path := json.loads(line).get("executable"))))


def build_wheel(
    wheel_directory: str, config_settings: dict[str, Any] | None = None, metadata_directory: str | None = None
) -> str:
    built = Path(command())
    (DATA / "scripts").mkdir(parents=True, exist_ok=True)
    try:
        shutil.copy(built, DATA / "scripts" / f"reknit{built.suffix}")
        return str(maturin.build_wheel(wheel_directory, config_settings, metadata_directory))
    finally:
        shutil.rmtree(DATA)
