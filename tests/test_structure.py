"""Includes point one way, and no files call each other in a circle."""

import graphlib
import re
import subprocess
from pathlib import Path

from conftest import PROGRAM, ROOT

# From the top down, as in docs/development.md. Folders on one level do not see each other.
LEVELS = [
    *([f"host/{name}"] for name in ("cli", "maps", "validate", "tools", "simulate", "pictures", "pipeline")),
    ["device/cpu", "device/cuda"],
    ["device"],
    [f"device/pixel/{path.name}" for path in (ROOT / "device/pixel").iterdir() if path.name != "common"],
    ["device/pixel/common"],
    *([f"io/{name}"] for name in ("output", "swath", "formats", "storage")),
    *([name] for name in ("nets/training", "nets", "luts/builders", "luts/physics", "luts", "core", "include")),
]
DEPTHS = {ROOT / folder: depth for depth, folders in enumerate(LEVELS) for folder in folders}
SOURCES = [
    path
    for top in ("host", "device", "io", "nets", "luts", "core", "include")
    for path in (ROOT / top).rglob("*")
    if path.suffix in (".c", ".h", ".cu", ".def")
]


def included_by(source):
    for name in re.findall(
        r'^#include "(?!all_products|fused_sets|fused_kernels)(.+)"', source.read_text(), re.MULTILINE
    ):
        beside = source.parent / name
        found = [beside] if beside.exists() else [path for path in SOURCES if path.match(name)]
        assert found, f"{source} includes {name}"
        yield from found


def test_includes_point_down():
    for source in SOURCES:
        for header in included_by(source):
            assert header.parent == source.parent or DEPTHS[header.parent] > DEPTHS[source.parent], (
                f"{source} includes {header}"
            )
            assert source.parent.name != "cli" or header.parent.name in ("cli", "include")
    assert (
        len(list(graphlib.TopologicalSorter({source: set(included_by(source)) for source in SOURCES}).static_order()))
        > 200
    )


def test_no_files_call_each_other_in_a_circle():
    build = Path(PROGRAM).parent
    listed = subprocess.check_output(["ninja", "-C", build, "-t", "inputs", "swathlight"], text=True).split()
    objects = [name for name in listed if name.endswith(".o")]
    homes, wanted = {}, {name: set() for name in objects}
    for line in subprocess.check_output(["nm", "-gAP", *objects], cwd=build, text=True).splitlines():
        name, symbol, kind = line.split()[:3]
        if kind == "U":
            wanted[name[:-1]].add(symbol)
        else:
            homes[symbol] = name[:-1]
    callees = {name: {homes[symbol] for symbol in symbols if symbol in homes} for name, symbols in wanted.items()}
    assert len(list(graphlib.TopologicalSorter(callees).static_order())) > 120
