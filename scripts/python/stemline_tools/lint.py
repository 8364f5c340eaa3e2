"""Run ruff and mypy on the Python, and shellcheck on the shell scripts in scripts/ and .ci/."""

import argparse
import re
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from stemline_tools.checks import Verdict, conclude
from stemline_tools.repository import ROOT

SHELL_SHEBANG = re.compile(rb"#!.*\b(ba)?sh\b")


def _shell_scripts() -> list[str]:
    files = sorted([*ROOT.glob("scripts/*"), *ROOT.glob(".ci/*")])
    return [str(f) for f in files if f.is_file() and SHELL_SHEBANG.match(f.read_bytes())]


def _check() -> Iterator[Verdict]:
    commands = {
        "ruff format": ["ruff", "format", "--diff", "--quiet"],
        "ruff check": ["ruff", "check", "--quiet"],
        "mypy": ["mypy", "--no-error-summary"],
        "shellcheck": ["shellcheck", *_shell_scripts()],
    }
    for name, (program, *arguments) in commands.items():
        command = [str(Path(sys.executable).with_name(program)), *arguments]
        result = subprocess.run(command, cwd=ROOT / "scripts" / "python", check=False)
        yield Verdict(name, passed=result.returncode == 0)


def main() -> None:
    argparse.ArgumentParser(prog="scripts/tool lint", description=__doc__).parse_args()
    conclude(_check)


if __name__ == "__main__":
    main()
