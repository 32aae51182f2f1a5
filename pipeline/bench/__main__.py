"""Runs the benchmark, and prints its tables as Markdown."""

import argparse
import os
import platform
from importlib.metadata import version
from pathlib import Path

from .data import Inputs
from .measure import Bench
from .sections import SECTIONS


def main() -> None:
    parser = argparse.ArgumentParser(prog="bench", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--binary", type=Path, required=True)
    parser.add_argument("--folder", type=Path, required=True, help="for inputs and outputs, some 10 GB")
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--full-precision", action="store_true", help="17 digits instead of a logger's few")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(sorted(unknown))}")

    inputs = Inputs(options.folder.resolve(), options.rows, options.full_precision)
    bench = Bench(options.binary.resolve(), inputs, options.runs)
    peers = ", ".join(f"{name} {version(name)}" for name in ("duckdb", "polars", "pyarrow", "numpy", "scipy"))
    machine = f"{os.cpu_count()} cores, {platform.machine()}"
    print(f"{options.rows:,} rows, best of {options.runs}, {machine}; {peers}")
    for name in options.sections or SECTIONS:
        print(f"\n## {name}\n")
        for number, row in enumerate(SECTIONS[name](bench)):
            print("| " + " | ".join(row) + " |", flush=True)
            if number == 0:
                print("| --- " * len(row) + "|")


main()
