"""Starts the program. It stands outside the package, so that it need not wait for xarray to load."""

import os
import sys
from pathlib import Path


def main() -> None:
    program = Path(__file__).with_name("swathlight") / "bin/swathlight"
    os.execv(program, ["swathlight", *sys.argv[1:]])
